"""BFAE by substitution, with a Python list for a heap. It answers in words."""

import re
from dataclasses import dataclass


@dataclass
class Function:
    param: str
    body: object


@dataclass
class Location:
    index: int


def read(text):
    stack = [[]]
    for token in re.findall(r"[{}]|[^\s{}]+", text):
        if token == "{":
            stack.append([])
        else:
            item = stack.pop() if token == "}" else int(token) if re.fullmatch(r"-?\d+", token) else token
            stack[-1].append(item)
    return stack[0][0]


def subst(expr, name, value):
    match expr:
        case str():
            return value if expr == name else expr
        case ["fun", [param], body]:
            return expr if param == name else ["fun", [param], subst(body, name, value)]
        case ["+" | "-" | "newbox" | "openbox" | "setbox" | "seqn" as keyword, *operands]:
            return [keyword, *(subst(operand, name, value) for operand in operands)]
        case list():
            return [subst(part, name, value) for part in expr]
    return expr  # A value is closed already.


def reduce(expr, heap, kind=object):
    match expr:
        case str():
            raise NameError(f"free identifier: {expr}")
        case ["+", left, right]:
            value = reduce(left, heap, int) + reduce(right, heap, int)
        case ["-", left, right]:
            value = reduce(left, heap, int) - reduce(right, heap, int)
        case ["fun", [param], body]:
            value = Function(param, body)
        case ["newbox", initial]:
            heap.append(reduce(initial, heap))
            value = Location(len(heap) - 1)
        case ["openbox", target]:
            value = heap[reduce(target, heap, Location).index]
        case ["setbox", target, new]:
            box = reduce(target, heap, Location)
            value = heap[box.index] = reduce(new, heap)
        case ["seqn", first, second]:
            reduce(first, heap)
            value = reduce(second, heap)
        case [function, argument]:
            f = reduce(function, heap, Function)
            value = reduce(subst(f.body, f.param, reduce(argument, heap)), heap)
        case list():
            raise SyntaxError("bad syntax")
        case _:
            value = expr
    if not isinstance(value, kind):
        raise TypeError(f"not a {kind.__name__}")
    return value


def run(text):
    value = reduce(read(text), [])
    return "<function>" if isinstance(value, Function) else "<box>" if isinstance(value, Location) else value


if __name__ == "__main__":
    while True:
        print(run(input("> ")))
