"""MFAE in continuation-passing style, with addresses from a counter that is never reset."""

import itertools

addresses = itertools.count(100)
EMPTY_ENV = ()


def parse(sexp):
    match sexp:
        case int():
            return ("num", sexp)
        case str():
            return ("id", sexp)
        case ["fun", [param], body]:
            return ("fun", param, parse(body))
        case ["setvar", str(name), new]:
            return ("set", name, parse(new))
        case ["+" | "-" | "seqn" as operator, left, right]:
            return (operator, parse(left), parse(right))
        case [function, argument]:
            return ("app", parse(function), parse(argument))
    raise SyntaxError(f"bad syntax: {sexp}")


def lookup(name, env):
    return dict(env)[name]


def interp(expr, env, store, k):
    def both(left, right, kind, finish):
        def after_left(a, s1):
            if not kind(a):
                raise TypeError("wrong operand")
            return interp(right, env, s1, lambda b, s2: finish(a, b, s2))

        return interp(left, env, store, after_left)

    def is_number(value):
        return isinstance(value, int)

    match expr:
        case ("num", n):
            return k(n, store)
        case ("id", name):
            return k(store[lookup(name, env)], store)
        case ("+", left, right):
            return both(left, right, is_number, lambda a, b, s: k(a + b, s))
        case ("-", left, right):
            return both(left, right, is_number, lambda a, b, s: k(a - b, s))
        case ("seqn", first, second):
            return interp(first, env, store, lambda _, s: interp(second, env, s, k))
        case ("set", name, new):
            address = lookup(name, env)
            return interp(new, env, store, lambda value, s: k(value, s | {address: value}))
        case ("fun", param, body):

            def closure(argument, s, k):
                address = next(addresses)
                return interp(body, (*env, (param, address)), s | {address: argument}, k)

            return k(closure, store)
        case ("app", function, argument):
            return both(function, argument, callable, lambda f, value, s: f(value, s, k))
