import re


def parse(tokens):
    token = next(tokens)
    if token == "{":
        return list(iter(lambda: parse(tokens), "}"))
    return int(token) if re.fullmatch(r"-?\d+", token) else token


def expect(kind, expr, env, store):
    value, store = interp(expr, env, store)
    if value[0] != kind:
        raise TypeError(f"not a {kind}")
    return value[1], store


def interp(expr, env, store):
    match expr:
        case int():
            return ("number", expr), store
        case str():
            return env[expr], store
        case ["+", left, right]:
            a, store1 = expect("number", left, env, store)
            b, store2 = expect("number", right, env, store1)
            return ("number", a + b), store2
        case ["-", left, right]:
            a, store1 = expect("number", left, env, store)
            b, store2 = expect("number", right, env, store1)
            return ("number", a - b), store2
        case ["fun", [param], body]:
            return ("function", (param, body, env)), store
        case ["newbox", initial]:
            value, store1 = interp(initial, env, store)
            return ("box", len(store1)), store1 | {len(store1): value}
        case ["openbox", box]:
            address, store1 = expect("box", box, env, store)
            return store1[address], store1
        case ["setbox", box, new]:
            address, store1 = expect("box", box, env, store)
            value, store2 = interp(new, env, store1)
            return value, store2 | {address: value}
        case ["seqn", first, second]:
            return interp(second, env, interp(first, env, store)[1])
        case [function, argument]:
            (param, body, _), store1 = expect("function", function, env, store)
            value, store2 = interp(argument, env, store1)
            return interp(body, env | {param: value}, store2)


def run(text):
    (kind, content), _ = interp(parse(iter(re.findall(r"[{}]|[^\s{}]+", text))), {}, {})
    return content if kind == "number" else kind
