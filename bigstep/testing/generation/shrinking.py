"""Making a failing program small. Greedy edits of the tree are quicker than Hypothesis, and get further."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from bigstep.testing.generation.edits import cost, key, positions, replace, stock_terms
from semantics.language import Language
from semantics.rules import Sort
from semantics.terms import Name, Node, Term, head

_BATCH = 30
_MOST_TRIES = 4_000


def _substitute(term: Any, name: Name, new: Term, language: Language) -> Any:
    if not isinstance(term, Node):
        return new if type(term) is Name and term == name else term
    operands = language.grammar.productions[term.con].operands
    pairs = zip(term.args, operands, strict=True)
    return Node(
        term.con, tuple(_substitute(a, name, new, language) if head(new) in v.sort.heads else a for a, v in pairs)
    )


def _simpler(language: Language, term: Any, sort: Sort, names: list[Name]) -> Iterator[Term]:
    if isinstance(term, int):
        yield from (0, 1, 2, -1, term // 2, abs(term), term - 1)
    yield from names
    if not isinstance(term, Node):
        return
    inner = positions(language, term)[1:]
    yield from (part for path, part, place in inner if len(path) <= 4 and place.kind != "name")
    yield from (*stock_terms(language), 2, -1)
    # A binding that is used once can go, if its use becomes what was bound.
    for path, part, _ in [((), term, sort), *inner]:
        if isinstance(part, Node) and len(path) <= 1:
            for name, scope in language.grammar.productions[part.con].binds:
                bound = [
                    arg
                    for arg in term.args
                    if head(arg) in sort.heads and arg is not part and arg is not part.args[scope]
                ]
                yield from (_substitute(part.args[scope], part.args[name], new, language) for new in bound)
    # Another construct around some of the same operands, such as a sequence in place of a binding.
    parts = [part for path, part, place in inner if len(path) <= 2 and place is sort][:4]
    for model in stock_terms(language):
        operands = language.grammar.productions[model.con].operands if isinstance(model, Node) else ()
        if isinstance(model, Node) and operands and all(var.sort is sort for var in operands):
            if len(operands) == 1:
                yield from (Node(model.con, (part,)) for part in parts)
            elif len(operands) == 2:
                yield from (Node(model.con, (a, b)) for a in parts for b in parts if a is not b)


def _candidates(language: Language, program: Term, first: int) -> Iterator[tuple[int, Term]]:
    """For each place from the `first` on, and then the ones before it, the programs that are simpler there."""
    places = list(enumerate(positions(language, program)))
    names = list(dict.fromkeys(term for _, (_, term, _) in places if type(term) is Name))
    for index, (path, term, sort) in places[first:] + places[:first]:
        options = [(cost(new), new) for new in _simpler(language, term, sort, names) if head(new) in sort.heads]
        dearest = cost(term)
        for price, new in sorted(options, key=lambda option: option[0]):
            if price < dearest:
                yield index, replace(program, path, new)


def shrink(language: Language, program: Term, first_failing: Callable[[list[Term]], int | None]) -> Term:
    """`first_failing` is given simpler programs in batches, and says which is the first that still fails."""
    tried: set[object] = set()
    candidates = _candidates(language, program, 0)
    while len(tried) < _MOST_TRIES:
        keyed = ((key(candidate), place, candidate) for place, candidate in candidates)
        batch = list(islice((item for item in keyed if item[0] not in tried), _BATCH))
        if not batch:
            break
        found = first_failing([candidate for _, _, candidate in batch])
        tried.update(identity for identity, _, _ in batch[:found])
        if found is not None:
            _, place, program = batch[found]
            candidates = _candidates(language, program, place)
    return program


def shrink_while(language: Language, program: Term, fails: Callable[[Term], object]) -> Term:
    return shrink(language, program, lambda batch: next((i for i, p in enumerate(batch) if fails(p)), None))
