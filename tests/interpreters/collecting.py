"""BFAE as a machine with an explicit continuation, whose collector frees addresses for reuse."""

from itertools import count


def parse(text):
    stack = [[]]
    for word in text.replace("{", " { ").replace("}", " } ").split():
        if word == "{":
            stack.append([])
        else:
            item = stack.pop() if word == "}" else int(word) if word.lstrip("-").isdigit() else word
            stack[-1].append(item)
    return stack[0][0]


def collect(store, roots):
    live = {}
    while roots:
        match roots.pop():
            case ("box", address) if address not in live:
                live[address] = store[address]
                roots.append(store[address])
            case ("closure", _, _, env):
                roots.extend(env.values())
    return live


def field(tag, value):
    if value[0] != tag:
        raise TypeError(f"not a {tag}")
    return value[1]


FIRST_OPERAND = {"+": "num", "-": "num", "setbox": "box", "call": "closure"}


def interp(expr):
    store, values, work = {}, [], [("eval", expr, {})]
    while work:
        match work.pop():
            case ("eval", int(n), _):
                values.append(("num", n))
            case ("eval", str(name), env):
                values.append(env[name])
            case ("eval", ["fun", [param], body], env):
                values.append(("closure", param, body, env))
            case ("eval", ["newbox" | "openbox" as operator, operand], env):
                work += [(operator,), ("eval", operand, env)]
            case ("eval", ["+" | "-" | "setbox" | "seqn" as operator, first, second], env):
                work += [(operator,), ("eval", second, env), ("check", operator), ("eval", first, env)]
            case ("eval", [first, second], env):
                work += [("call",), ("eval", second, env), ("check", "call"), ("eval", first, env)]
            case ("check", operator):
                field(FIRST_OPERAND.get(operator, values[-1][0]), values[-1])
            case ("+" | "-" as operator,):
                right, left = field("num", values.pop()), field("num", values.pop())
                values.append(("num", left + right if operator == "+" else left - right))
            case ("newbox",):
                waiting = [value for task in work if task[0] == "eval" for value in task[2].values()]
                store = collect(store, values + waiting)
                address = next(address for address in count() if address not in store)
                store[address] = values.pop()
                values.append(("box", address))
            case ("openbox",):
                values.append(store[field("box", values.pop())])
            case ("setbox",):
                store[field("box", values.pop(-2))] = values[-1]
            case ("seqn",):
                del values[-2]
            case ("call",):
                _, param, body, env = values.pop(-2)
                work.append(("eval", body, env | {param: values.pop()}))
            case _:
                raise SyntaxError("bad syntax")
    return values.pop(), store
