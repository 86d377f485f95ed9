"""BFAE as a script that takes the program as its argument: mutable objects, Python's closures, no store."""

import sys


class Box:
    def __init__(self, contents):
        self.contents = contents


def take(words):
    word = next(words)
    if word == "{":
        return list(iter(lambda: take(words), "}"))
    return int(word) if word.lstrip("-").isdigit() else word


def number(value):
    if not isinstance(value, int):
        sys.exit("error: not a number")
    return value


def value_of(expr, env):
    match expr:
        case int():
            return expr
        case str():
            return env[expr]
        case ["+", left, right]:
            return number(value_of(left, env)) + number(value_of(right, env))
        case ["-", left, right]:
            return number(value_of(left, env)) - number(value_of(right, env))
        case ["fun", [param], body]:
            return lambda argument: value_of(body, env | {param: argument})
        case ["newbox", initial]:
            return Box(value_of(initial, env))
        case ["openbox", target]:
            return value_of(target, env).contents
        case ["setbox", target, new]:
            box = value_of(target, env)
            if not isinstance(box, Box):
                sys.exit("error: not a box")
            box.contents = value_of(new, env)
            return box.contents
        case ["seqn", first, second]:
            value_of(first, env)
            return value_of(second, env)
        case [function, argument]:
            f = value_of(function, env)
            if not callable(f):
                sys.exit("error: not a function")
            return f(value_of(argument, env))
    sys.exit("error: bad syntax")


program = take(iter(sys.argv[1].replace("{", " { ").replace("}", " } ").split()))
result = value_of(program, {})
print("box" if isinstance(result, Box) else "function" if callable(result) else result)
