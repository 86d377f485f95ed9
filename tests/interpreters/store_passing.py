"""BFAE with records: dataclasses, a dictionary for a store, addresses from 1."""

import re
from dataclasses import dataclass


@dataclass
class NumV:
    n: int


@dataclass
class ClosureV:
    param: str
    body: object
    env: dict


@dataclass
class BoxV:
    address: int


@dataclass
class RecV:
    fields: dict


def parse(text):
    stack = [[]]
    for token in re.findall(r"[{}]|[^\s{}]+", text):
        if token == "{":
            stack.append([])
        else:
            item = stack.pop() if token == "}" else int(token) if re.fullmatch(r"-?\d+", token) else token
            stack[-1].append(item)
    return stack[0][0]


def malloc(store):
    return max(store, default=0) + 1


def update(store, address, value):
    return {**store, address: value}


def expect(kind, expr, env, store):
    value, store = interp(expr, env, store)
    if not isinstance(value, kind):
        raise TypeError(f"not a {kind.__name__}")
    return value, store


def interp(expr, env, store):
    match expr:
        case int():
            return NumV(expr), store
        case str():
            return env[expr], store
        case ["+", left, right]:
            a, s1 = expect(NumV, left, env, store)
            b, s2 = expect(NumV, right, env, s1)
            return NumV(a.n + b.n), s2
        case ["-", left, right]:
            a, s1 = expect(NumV, left, env, store)
            b, s2 = expect(NumV, right, env, s1)
            return NumV(a.n - b.n), s2
        case ["fun", [param], body]:
            return ClosureV(param, body, env), store
        case ["newbox", initial]:
            value, s1 = interp(initial, env, store)
            address = malloc(s1)
            return BoxV(address), update(s1, address, value)
        case ["openbox", target]:
            box, s1 = expect(BoxV, target, env, store)
            return s1[box.address], s1
        case ["setbox", target, new]:
            box, s1 = expect(BoxV, target, env, store)
            value, s2 = interp(new, env, s1)
            return value, update(s2, box.address, value)
        case ["seqn", first, second]:
            _, s1 = interp(first, env, store)
            return interp(second, env, s1)
        case ["record" | "rec", *fields]:
            addresses = {}
            for name, initial in fields:
                value, store = interp(initial, env, store)
                addresses[name] = malloc(store)
                store = update(store, addresses[name], value)
            return RecV(addresses), store
        case ["get", target, name]:
            record, s1 = expect(RecV, target, env, store)
            return s1[record.fields[name]], s1
        case ["set", target, name, new]:
            record, s1 = expect(RecV, target, env, store)
            address = record.fields[name]
            value, s2 = interp(new, env, s1)
            return value, update(s2, address, value)
        case [function, argument]:
            f, s1 = expect(ClosureV, function, env, store)
            value, s2 = interp(argument, env, s1)
            return interp(f.body, {**f.env, f.param: value}, s2)
    raise SyntaxError(f"bad syntax: {expr}")
