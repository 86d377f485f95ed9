"""The fixed vocabulary of side conditions and of the functions that rules compute with.

An ordered list is a chain of nodes: the empty list has no operands, and `rest, key = value` has
those three. Its rightmost entry for a key is the one that counts.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

from semantics.numbers import bounded
from semantics.terms import EMPTY, Address, Map, Node, Term, equal

TRUE, FALSE = Node("true"), Node("false")


class UndefinedError(Exception):
    """A function has no result here, so the rule that uses it does not apply."""


def links(chain: Node) -> Iterator[Node]:
    """The entries of an ordered list, rightmost first."""
    while chain.args:
        yield chain
        chain = chain.args[0]


def entries(table: Map | Node) -> list[tuple[Any, Any]]:
    """The keys and values of a map or an ordered list, without shadowed ones."""
    if type(table) is Map:
        return table.items()
    assert isinstance(table, Node)
    return list({link.args[1]: link.args[2] for link in reversed(list(links(table)))}.items())


def contains(key: Term, table: Any) -> bool:
    if type(table) is Map:
        return key in table.entries
    return any(equal(link.args[1], key) for link in links(table))


def lookup(table: Any, key: Term) -> Any:
    if type(table) is Map:
        value = table.entries.get(key)
    else:
        value = next((link.args[2] for link in links(table) if equal(link.args[1], key)), None)
    if value is None:
        raise UndefinedError
    return value


def update(table: Any, key: Term, value: Term) -> Term:
    """A map gains or changes an entry. An ordered list only changes one, in its place."""
    if type(table) is Map:
        return table.set(key, value)
    later: list[Node] = []
    for link in links(table):
        if equal(link.args[1], key):
            chain = Node(link.con, (link.args[0], key, value))
            for kept in reversed(later):
                chain = Node(kept.con, (chain, *kept.args[1:]))
            return chain
        later.append(link)
    raise UndefinedError


def override(under: Map, over: Map) -> Map:
    for key, value in over.items():
        if under.entries.get(key) is not value:
            under = under.set(key, value)
    return under


def remove(table: Map, key: Term) -> Map:
    if key not in table.entries:
        return table
    rest = table.entries.delete(key)
    return Map.of(rest.items()) if type(key) is Address and key.number == table.top else Map(rest, table.top)


def fresh(store: Any) -> Address:
    """One past the highest address."""
    number = 1 + (store.top if type(store) is Map else max((link.args[1].number for link in links(store)), default=0))
    while contains(address := Address(f"@{number}", number), store):
        number += 1
    return address


def _dividing(divide: Callable[[int, int], int]) -> Callable[[int, int], int]:
    def partial(m: int, n: int) -> int:
        if n == 0:
            raise UndefinedError
        return divide(m, n)

    return partial


def _truth(test: Callable[[Any, Any], bool]) -> Callable[[Any, Any], Node]:
    return lambda m, n: TRUE if test(m, n) else FALSE


COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": equal,
    "≠": lambda x, y: not equal(x, y),
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
}

# The second operand of a sort test is the set of heads that the sort admits.
RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    **COMPARISONS,
    "∈": contains,
    "∉": lambda key, table: not contains(key, table),
    "is": lambda term, heads: getattr(term, "con", "<integer>") in heads,
    "is not": lambda term, heads: getattr(term, "con", "<integer>") not in heads,
}

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": lambda m, n: bounded(m + n),
    "-": lambda m, n: bounded(m - n),
    "*": lambda m, n: bounded(m * n),
    "div": _dividing(operator.floordiv),
    "mod": _dividing(operator.mod),
    **{name: _truth(test) for name, test in COMPARISONS.items()},
    "∅": lambda: EMPTY,
    "lookup": lookup,
    "update": update,
    "⊕": override,
    "remove": remove,
}
