"""Boxes, variables and refun: parameters in cells, and linked lists in which new cells shadow old."""

import re
from collections import namedtuple

NumV = namedtuple("NumV", "n")
BoxV = namedtuple("BoxV", "address")
ClosureV = namedtuple("ClosureV", "param body env by_reference")
ASub = namedtuple("ASub", "name address rest")
ASto = namedtuple("ASto", "address value rest")
ValueStore = namedtuple("ValueStore", "value store")


def parse(tokens):
    token = tokens.pop(0)
    if token != "{":
        return int(token) if re.fullmatch(r"-?\d+", token) else token
    items = []
    while tokens[0] != "}":
        items.append(parse(tokens))
    tokens.pop(0)
    return items


def links(chain):
    while chain is not None:
        yield chain
        chain = chain.rest


def lookup(name, env):
    for binding in links(env):
        if binding.name == name:
            return binding.address
    raise NameError(f"free identifier: {name}")


def fetch(address, store):
    return next(cell.value for cell in links(store) if cell.address == address)


def malloc(store):
    return max((cell.address for cell in links(store)), default=0) + 1


def expect(kind, expr, env, store):
    result = interp(expr, env, store)
    if type(result.value) is not kind:
        raise TypeError(f"not a {kind.__name__}")
    return result


def interp(expr, env, store):
    match expr:
        case int():
            return ValueStore(NumV(expr), store)
        case str():
            return ValueStore(fetch(lookup(expr, env), store), store)
        case ["+" | "-" as operator, left, right]:
            a, s1 = expect(NumV, left, env, store)
            b, s2 = expect(NumV, right, env, s1)
            return ValueStore(NumV(a.n + b.n if operator == "+" else a.n - b.n), s2)
        case ["if0", test, then, otherwise]:
            n, s1 = expect(NumV, test, env, store)
            return interp(then if n.n == 0 else otherwise, env, s1)
        case ["fun" | "refun" as keyword, [param], body]:
            return ValueStore(ClosureV(param, body, env, keyword == "refun"), store)
        case ["newbox", initial]:
            value, s1 = interp(initial, env, store)
            return ValueStore(BoxV(malloc(s1)), ASto(malloc(s1), value, s1))
        case ["openbox", target]:
            box, s1 = expect(BoxV, target, env, store)
            return ValueStore(fetch(box.address, s1), s1)
        case ["setbox", target, new]:
            box, s1 = expect(BoxV, target, env, store)
            value, s2 = interp(new, env, s1)
            return ValueStore(value, ASto(box.address, value, s2))
        case ["set", str(name), new]:
            address = lookup(name, env)
            value, s1 = interp(new, env, store)
            return ValueStore(value, ASto(address, value, s1))
        case ["seqn", first, second]:
            return interp(second, env, interp(first, env, store).store)
        case [function, argument]:
            f, s1 = expect(ClosureV, function, env, store)
            if f.by_reference:
                return interp(f.body, ASub(f.param, lookup(argument, env), f.env), s1)
            value, s2 = interp(argument, env, s1)
            address = malloc(s2)
            return interp(f.body, ASub(f.param, address, f.env), ASto(address, value, s2))
    raise SyntaxError(f"bad syntax: {expr}")


def run(text):
    return interp(parse(re.findall(r"[{}]|[^\s{}]+", text)), None, None)
