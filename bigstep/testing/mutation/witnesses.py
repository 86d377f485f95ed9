"""Finding, for each mutant, a small program that exposes it."""

from collections.abc import Callable, Iterable, Iterator

from attrs import frozen

from bigstep.testing.answers import Answer
from bigstep.testing.generation.sample import Sample
from bigstep.testing.generation.shrinking import shrink_while
from bigstep.testing.mutation.mutants import mutants
from bigstep.testing.mutation.surgery import Mutant
from bigstep.testing.outcomes import Outcome, agrees, evaluate
from semantics.language import Language
from semantics.terms import Term

_FOCUSED = 8
"""A mutant that a run's programs miss meets this many times as many more, which favour its rule."""


@frozen
class Fate:
    mutant: Mutant
    witness: Outcome | None = None
    got: Answer | None = None
    by_store: bool = False
    """Whether only the final store shows it."""

    @property
    def status(self) -> str:
        return "killed" if self.witness else "equivalent" if self.mutant.equivalent else "survived"


def answer_of_mutant(mutant: Mutant, outcome: Outcome) -> Answer:
    """A program that ends without meeting a changed rule needs no second run."""
    if outcome.answer.kind != "error" and not mutant.changed & outcome.considered:
        return outcome.answer
    return evaluate(mutant.language, outcome.program).answer


def exposes(mutant: Mutant, outcome: Outcome | None, *, stores: bool = False) -> bool:
    """A mutant that runs into the step limit on a stuck program may just be slow to find that out."""
    if outcome is None:
        return False
    got = answer_of_mutant(mutant, outcome)
    return not (got.failed and outcome.answer.kind == "error") and not agrees(outcome.answer, got, stores=stores)


def fates(language: Language, seed: int, programs: int, progress: Callable[[str], None] = lambda _: None) -> Iterator[Fate]:
    sample = Sample(language, seed)
    focused: dict[frozenset[str], Sample] = {}
    every = mutants(language)
    for number, mutant in enumerate(every):
        progress(f"mutant {number + 1} of {len(every)}: {mutant.name}")
        if mutant.equivalent:
            yield Fate(mutant)
            continue
        extra = focused.setdefault(mutant.changed, Sample(language, seed + 1, focus=mutant.changed))
        searches = [(sample, programs, False), (extra, _FOCUSED * programs, False), (sample, programs, True)]
        found = (_witness(mutant, sample, source.take(count), stores) for source, count, stores in searches)
        yield next(filter(None, found), Fate(mutant))


def _witness(mutant: Mutant, sample: Sample, outcomes: Iterable[Outcome], stores: bool) -> Fate | None:
    found = next((outcome for outcome in outcomes if exposes(mutant, outcome, stores=stores)), None)
    if found is None:
        return None

    def still_exposes(program: Term) -> bool:
        return exposes(mutant, sample.admit(program), stores=stores)

    witness = evaluate(sample.language, shrink_while(sample.language, found.program, still_exposes))
    return Fate(mutant, witness, answer_of_mutant(mutant, witness), stores)
