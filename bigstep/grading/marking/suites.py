"""Marking a test suite by the mutants that it kills."""

from fractions import Fraction
from functools import cache

from bigstep.grading.problems import Job, Mark, Rules, counted, nothing
from bigstep.testing.generation.sample import PROGRAMS
from bigstep.testing.mutation.fates import fates, score_suite
from bigstep.testing.outcomes import MOST_STEPS, agrees, evaluate
from bigstep.testing.suites import Expectation, read_suite
from semantics import limits
from semantics.errors import BigstepError, Source
from semantics.language import Language
from semantics.programs import read_goal

_MOST_LONG = 20
_LONG = MOST_STEPS // 2
"""Mutants run under a step limit, so a test that comes near it would kill them by its length alone."""


@cache
def killable(rules: Rules, seed: int) -> frozenset[str]:
    """The mutants that some program is known to tell from the rules by its answer, which is all that a test sees."""
    language = rules.load()
    found = fates(language, language.printer(), seed, PROGRAMS)
    return frozenset(fate.name for fate in found if fate.status == "killed" and fate.reason is None)


def mark(job: Job) -> Mark:
    problem, language = job.problem, job.problem.language.load()
    suite = list({(test.program, test.expected.text): test for test in reversed(read_suite(job.source()))}.values())
    suite.reverse()
    scored, long, idle = [], 0, 0
    for test in suite:
        if _answer(language, test, problem.syntax, _LONG) != "long":
            scored.append(test)
        elif (long := long + 1) > _MOST_LONG:
            said = f"more than {_MOST_LONG} tests take over {_LONG} steps each, so the suite was not run"
            return nothing(said, "tests that do not end", note=said)
        elif _answer(language, test, problem.syntax, limits.current().steps) == "right":
            idle += 1
        else:
            scored.append(test)
    score, wanted = score_suite(language, scored, problem.syntax), killable(problem.language, problem.seed)
    missed = [fate for fate in score.mutants if fate.name in wanted and fate.status != "killed"]
    killed, wrong = len(wanted) - len(missed), sorted(score.wrong, key=lambda test: (test.line, test.column))
    lines = [
        f"{counted(len(suite), 'test')}, {len(wrong)} wrong; they kill {killed} of {counted(len(wanted), 'mutant')}",
        *(f"{job.file}:{test.line}:{test.column}: this test is wrong: {test.message}" for test in wrong[:50]),
        *([f"{counted(idle, 'test')} of over {_LONG} steps: right, but not put to the mutants"] if idle else []),
        *(["No test would fail if:"] if missed else []),
        *(f"  {fate.message}" for fate in missed),
    ]
    mistakes = ["a test that expects the wrong answer"] * bool(wrong) + [f"untested: {f.message}" for f in missed]
    return Mark(Fraction(max(killed - len(wrong), 0), len(wanted) or 1), "\n".join(lines), tuple(mistakes))


def _answer(language: Language, test: Expectation, syntax: str | None, most_steps: int) -> str:
    """`long`, `right` or `wrong`."""
    try:
        outcome = evaluate(language, read_goal(language, Source("test", test.program), syntax), most_steps)
    except BigstepError:
        return "wrong"
    return "long" if outcome.root is None else "right" if agrees(outcome.answer, test.expected) else "wrong"
