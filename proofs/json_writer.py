"""Writing a derivation as JSON: flat tables whose entries refer back to earlier ones, so sharing is kept."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from proofs.derivation import Step, tour
from semantics.errors import InputError
from semantics.language import Language
from semantics.numbers import show_integer
from semantics.terms import UNKNOWN, Address, Map, Name, Node, children

FORMAT, VERSION = "bigstep-derivation", 1


def write_json(language: Language, root: Step, extra: Mapping[str, object] | None = None) -> Iterator[str]:
    """One JSON object, in lines that may be joined with or without line ends."""
    terms = _Terms()
    forms = {con: index for index, con in enumerate(language.judgments)}
    rules: dict[str | None, str] = {}
    rows: list[str] = []
    finished: list[int] = []
    for step, _, entering in tour(root):
        if entering:
            continue
        if not step.form:
            raise InputError("this step cannot be read, so it cannot be written as JSON", step.at)
        first = len(finished) - len(step.premises)
        rule = rules.get(step.rule) or rules.setdefault(step.rule, json.dumps(step.rule))
        row = [rule, forms[step.form], [terms.index(term) for term in step.terms], finished[first:]]
        if step.conditions:
            conditions = [[c.relation, c.sort and c.sort.name, *map(terms.index, c.args)] for c in step.conditions]
            row.append(json.dumps(conditions))
        finished[first:] = [len(rows)]
        rows.append(f"[{','.join(map(str, row))}]".replace(", ", ","))
    header = {
        **(extra or {}),
        "format": FORMAT,
        "version": VERSION,
        "language": language.name,
        "judgments": list(forms),
    }
    yield json.dumps(header)[:-1] + ', "terms": ['
    yield from _separated(terms.rows)
    yield '], "derivation": ['
    yield from _separated(rows)
    yield "]}"


def _separated(rows: list[str]) -> Iterator[str]:
    yield from (row + "," for row in rows[:-1])
    yield from rows[-1:]


class _Terms:
    def __init__(self) -> None:
        self.rows: list[str] = []
        self._by_identity: dict[int, int] = {}
        self._by_row: dict[str, int] = {}

    def index(self, root: Any) -> int:
        known = self._by_identity
        if id(root) in known:
            return known[id(root)]
        todo = [root]
        while todo:
            term = todo[-1]
            is_update = type(term) is Map and term.base is not None
            parts = (term.base, term.key, term.entries[term.key]) if is_update else children(term)
            if waiting := [part for part in parts if id(part) not in known]:
                todo += waiting[::-1]
                continue
            todo.pop()
            row = json.dumps([*_tag(term, is_update), *(known[id(part)] for part in parts)], separators=(",", ":"))
            known[id(term)] = self._by_row.setdefault(row, len(self.rows))
            if known[id(term)] == len(self.rows):
                self.rows.append(row)
        return known[id(root)]


def _tag(term: Any, is_update: bool) -> list[str]:
    match term:
        case Node():
            return ["unknown"] if term is UNKNOWN else ["node", term.con]
        case Map():
            return ["update" if is_update else "map"]
        case Name():
            return ["name", term]
        case Address():
            return ["address", term]
    return ["integer", show_integer(term)]
