"""Making a failing program small. Greedy edits of the tree are quicker than Hypothesis, and get further."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from bigstep.testing.generation.edits import cost, key, positions, replace, stock_terms
from semantics.language import Language
from semantics.rules import Sort
from semantics.terms import Name, Node, Term, head

_BATCH = 40


def _substitute(term: Any, name: Name, new: Term, language: Language) -> Any:
    if not isinstance(term, Node):
        return new if type(term) is Name and term == name else term
    operands = language.grammar.productions[term.con].operands
    pairs = zip(term.args, operands, strict=True)
    return Node(term.con, tuple(_substitute(a, name, new, language) if head(new) in v.sort.heads else a for a, v in pairs))


def _simpler(language: Language, term: Any, sort: Sort, names: list[Name]) -> Iterator[Term]:
    if isinstance(term, int):
        yield from (0, 1, 2, -1, term // 2, abs(term), term - 1)
    yield from names
    if not isinstance(term, Node):
        return
    inner = positions(language, term)[1:]
    yield from (part for path, part, place in inner if len(path) <= 4 and place.kind != "name")
    yield from stock_terms(language)
    # A binding that is used once can go, if its use becomes what was bound.
    for path, part, _ in [((), term, sort), *inner]:
        if isinstance(part, Node) and len(path) <= 1:
            for name, scope in language.grammar.productions[part.con].binds:
                bound = [arg for arg in term.args if head(arg) in sort.heads and arg is not part and arg is not part.args[scope]]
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


def shrink(
    language: Language, program: Term, first_failing: Callable[[Sequence[Term]], Term | None], most_tries: int = 6000
) -> Term:
    """Greedily take simpler programs. `first_failing` is given them in batches, and picks one that still fails."""
    tried = {key(program)}
    skip = 0
    improved = False
    while len(tried) < most_tries:
        places = positions(language, program)
        if skip >= len(places):
            if not improved:
                break
            skip, improved = 0, False
        names = list(dict.fromkeys(term for _, term, _ in places if type(term) is Name))
        path, term, sort = places[skip]
        dearest = cost(term)
        options = [(cost(new), new) for new in _simpler(language, term, sort, names) if head(new) in sort.heads]
        simpler = (replace(program, path, new) for price, new in sorted(options, key=lambda o: o[0]) if price < dearest)
        fresh = (p for p in simpler if (k := key(p)) not in tried and not tried.add(k))  # type: ignore[func-returns-value]
        while batch := list(islice(fresh, _BATCH)):
            if (found := first_failing(batch)) is not None:
                program, improved = found, True
                # What came after it in the batch was not looked at, and may be wanted again.
                tried -= {key(later) for later in batch[next(i for i, p in enumerate(batch) if p is found) + 1 :]}
                break
        else:
            skip += 1
    return program


def shrink_while(language: Language, program: Term, fails: Callable[[Term], object]) -> Term:
    return shrink(language, program, lambda batch: next(filter(fails, batch), None))
