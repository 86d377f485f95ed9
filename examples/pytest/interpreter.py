"""An interpreter for bfae, as a student might write it. `run` is all that bigstep needs."""

from collections import namedtuple

Closure = namedtuple("Closure", "parameter body env")
Box = namedtuple("Box", "address")


def parse(text):
    stack = [[]]
    for token in text.replace("{", " { ").replace("}", " } ").split():
        if token == "{":
            stack.append([])
        elif token == "}":
            group = stack.pop()
            stack[-1].append(group)
        else:
            stack[-1].append(int(token) if token.lstrip("-").isdigit() else token)
    return stack[0][0]


def expect(kind, value):
    if not isinstance(value, kind):
        raise TypeError(f"not a {kind.__name__}")
    return value


def interp(expr, env, store):
    match expr:
        case int():
            return expr, store
        case str():
            return env[expr], store
        case ["fun", [parameter], body]:
            return Closure(parameter, body, env), store
        case ["+" | "-" as sign, left, right]:
            m, store = interp(left, env, store)
            n, store = interp(right, env, store)
            m, n = expect(int, m), expect(int, n)
            return (m + n if sign == "+" else m - n), store
        case ["seqn", first, second]:
            _, store = interp(first, env, store)
            return interp(second, env, store)
        case ["newbox", operand]:
            value, store = interp(operand, env, store)
            return Box(len(store)), store | {len(store): value}
        case ["setbox", target, operand]:
            box, store = interp(target, env, store)
            value, store = interp(operand, env, store)
            return value, store | {expect(Box, box).address: value}
        case ["openbox", operand]:
            box, after = interp(operand, env, store)
            return after[expect(Box, box).address], after
        case [function, argument]:
            closure, store = interp(function, env, store)
            value, store = interp(argument, env, store)
            return interp(expect(Closure, closure).body, closure.env | {closure.parameter: value}, store)
    raise SyntaxError(expr)


def run(text):
    """An integer, "box" or "function". Any exception counts as the answer "error"."""
    value, _ = interp(parse(text), {}, {})
    return {Box: "box", Closure: "function"}.get(type(value), value)
