"""Renaming addresses, and telling whether two results are the same up to a renaming."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from semantics.terms import Address, Map, Node, Term, children, subterms

Renaming = dict[Address, Address]


def fold(root: Term, combine: Callable[[Any, list[Any]], Any], done: dict[int, Any]) -> Any:
    """Compute a result for a term from those of its children. `done` keeps them, by identity."""

    def result(term: Any) -> Any:
        return done[id(term)] if isinstance(term, Node | Map) else combine(term, [])

    todo = [root]
    while todo:
        term = todo[-1]
        if not isinstance(term, Node | Map) or id(term) in done:
            todo.pop()
        elif waiting := [c for c in children(term) if isinstance(c, Node | Map) and id(c) not in done]:
            todo += waiting
        else:
            done[id(term)] = combine(term, [result(child) for child in children(term)])
    return result(root)


def renamer(renaming: Mapping[Address, Address]) -> Callable[[Term], Any]:
    """A function that renames terms and keeps their sharing. They must outlive it."""
    done: dict[int, Any] = {}

    def combine(term: Any, parts: list[Any]) -> Any:
        if type(term) is Map:
            return Map.of(zip(parts[::2], parts[1::2], strict=True))
        if type(term) is Node and parts:
            return Node(term.con, tuple(parts), term.at)
        return renaming.get(term, term) if type(term) is Address else term

    return lambda term: fold(term, combine, done)


def addresses(*terms: Term) -> list[Address]:
    return list(dict.fromkeys(part for part in subterms(*terms) if type(part) is Address))


def find_renaming(left: Sequence[Term], right: Sequence[Term], fixed: Iterable[Address] = ()) -> Renaming | None:
    """A one-to-one renaming that turns the left terms into the right ones and keeps the `fixed` addresses.

    Cells that something points to are paired by following the pointers. The rest are told apart by
    their contents and by what points to them; those that stay alike are taken to be interchangeable.
    """
    pairing = _Pairing({address: address for address in fixed})
    if len(left) != len(right) or not pairing.extend(list(zip(left, right, strict=True))):
        return None
    for ours, theirs in pairing.stores:
        if all(address in pairing.forth for address in ours.entries):
            continue
        our_colours, their_colours = _colours(ours, theirs, pairing.forth)
        alike: dict[int, list[Address]] = {}
        for address, colour in their_colours.items():
            alike.setdefault(colour, []).append(address)
        for address, colour in our_colours.items():
            others = alike.get(colour, [])
            while others and others[-1] in pairing.back:
                others.pop()
            if address not in pairing.forth and not any(pairing.extend([(address, o)]) for o in reversed(others)):
                return None
    return pairing.forth


class _Pairing:
    def __init__(self, forth: Renaming) -> None:
        self.forth, self.back = forth, dict(forth)
        self.stores: list[tuple[Map, Map]] = []

    def extend(self, todo: list[tuple[Any, Any]]) -> bool:
        """Pair these terms and all that follows from that, or else change nothing."""
        known, stores = len(self.forth), len(self.stores)
        seen = set()
        while todo:
            x, y = todo.pop()
            if type(x) is not type(y):
                break
            if type(x) is Address:
                if x not in self.forth and y not in self.back:
                    self.forth[x], self.back[y] = y, x
                    todo += [(a.entries.get(x), b.entries.get(y)) for a, b in self.stores]
                elif self.forth.get(x) != y:
                    break
            elif not isinstance(x, Node | Map):
                if x != y:
                    break
            elif (id(x), id(y)) not in seen:
                seen.add((id(x), id(y)))
                if not self._open(x, y, todo):
                    break
        else:
            return True
        while len(self.forth) > known:
            del self.back[self.forth.popitem()[1]]
        del self.stores[stores:]
        return False

    def _open(self, x: Any, y: Any, todo: list[tuple[Any, Any]]) -> bool:
        if type(x) is Node:
            todo += zip(x.args, y.args, strict=False)
            return bool(x.con == y.con)
        if any(type(key) is Address for key in x.entries):
            self.stores.append((x, y))
            todo += [(x.entries.get(a), y.entries.get(b)) for a, b in self.forth.items()]
        else:
            todo += [(value, y.entries.get(key)) for key, value in x.items()]
        return len(x.entries) == len(y.entries)


_ROUNDS = 12


def _colours(ours: Map, theirs: Map, paired: Renaming) -> list[dict[Address, int]]:
    """For the cells of each store, numbers that are equal for cells that a renaming could pair."""
    results = []
    for store, named in (ours, list(paired)), (theirs, list(paired.values())):
        known = {address: number for number, address in enumerate(named, 1)}
        cells = store.items()
        sources: dict[Address, list[Address]] = {}
        for address, content in cells:
            for target in addresses(content):
                sources.setdefault(target, []).append(address)
        colours = dict(known)

        def combine(term: Any, parts: list[Any], colours: dict[Address, int] = colours) -> int:
            if type(term) is Address:
                return hash((0, colours.get(term, 0)))
            if type(term) is Map:
                return hash(frozenset(zip(parts[::2], parts[1::2], strict=True)))
            return hash((term.con, *parts) if type(term) is Node else term)

        for _ in range(min(_ROUNDS, len(cells))):
            done: dict[int, Any] = {}
            colours |= {
                address: hash(
                    (
                        fold(content, combine, done),
                        *sorted(colours.get(s, 0) for s in sources.get(address, ())),
                    )
                )
                for address, content in cells
                if address not in known
            }
        results.append({address: colours[address] for address, _ in cells if address not in known})
    return results
