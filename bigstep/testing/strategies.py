"""Generated programs as a Hypothesis strategy.

The generator backtracks, so its choices would make a long and shapeless draw that shrinks badly.
Hypothesis therefore draws a seed, and then one number for each part of the program. Nearly every
number keeps the part; the smallest, which shrinking tends to, put something simpler in its place.
"""

from typing import Any

from hypothesis import assume
from hypothesis import strategies as st

from bigstep.testing.generation.edits import cost, positions, stock_terms
from bigstep.testing.generation.sample import SIZES, Sample
from bigstep.testing.outcomes import Outcome
from semantics.language import Language
from semantics.rules import Sort
from semantics.terms import Node, head

_EDIT = st.sampled_from(range(4000))


def outcomes(language: Language, without: frozenset[str] = frozenset()) -> st.SearchStrategy[Outcome]:
    @st.composite
    def outcome(draw: st.DrawFn) -> Outcome:
        seed = draw(st.integers(0, 2**40))
        sample = Sample(language, seed, without)
        made = next(filter(None, (sample.generate(SIZES[(seed + n) % len(SIZES)]) for n in range(5))), None)
        assume(made)
        assert made is not None
        made = (sample.spoilt(made) or made) if seed % 5 == 4 else sample.varied(made)

        def edited(term: Any, sort: Sort) -> Any:
            if sort.kind == "name" or (isinstance(term, Node) and term.con == "?"):
                return term
            inner = [
                part for path, part, place in positions(language, term) if 0 < len(path) <= 2 and place.kind != "name"
            ]
            simpler = [new for new in [*stock_terms(language)[:2], *inner] if head(new) in sort.heads]
            if (choice := draw(_EDIT)) < len(simpler) and cost(simpler[choice]) < cost(term):
                return edited(simpler[choice], sort) if isinstance(simpler[choice], Node) else simpler[choice]
            if not isinstance(term, Node):
                return term
            operands = language.grammar.productions[term.con].operands
            return Node(term.con, tuple(edited(arg, var.sort) for arg, var in zip(term.args, operands, strict=True)))

        return sample.admit(edited(made.program, positions(language, made.program)[0][2])) or made

    return outcome()
