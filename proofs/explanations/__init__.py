"""Saying what is wrong with the steps that the kernel has rejected, and what is missing from holes.

The kernel's verdict is final, and nothing here changes it. All is computed from the rules as data:

- `attempts` holds a step against a rule and finds its flaws, and `choices` picks the rule;
- `faults` and `mismatches` name the misconception behind each flaw, in the phrases of `wording`;
- `mistakes` makes one finding of a step's faults, and sees whether it only follows from another;
- `goals` and `holes` are about the conclusion and about unfinished steps.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from attrs import evolve

from proofs.checking import Finding
from proofs.derivation import Step
from proofs.explanations.choices import rule_name
from proofs.explanations.differences import Comparer
from proofs.explanations.goals import goal_faults
from proofs.explanations.holes import hint, is_hole, lack
from proofs.explanations.mistakes import Mistakes, compose, in_one_line
from proofs.kernel import Report
from semantics.language import Language
from semantics.terms import Map, Node, Term

T = TypeVar("T")
MOST_EXPLAINED = 300
_MOST_WORK = 1_000_000
"""Counted in parts of terms, so that fewer steps are explained in full where they are huge."""


def findings(
    language: Language, root: Step, report: Report, missed_goal: Node | None, *, hints: bool, written_for: str = ""
) -> tuple[list[Finding], list[Finding]]:
    """The mistakes and the holes. `written_for` is the language that the file says it is in, if it says."""
    mistakes = _mistakes(Comparer(language), root, report.wrong, missed_goal)
    if report.wrong and written_for not in ("", language.name) and written_for.isprintable():
        remark = f"the file was written for {written_for} and is being checked as {language.name}"
        mistakes[0] = _with(mistakes[0], [f"  {remark}; if it should not be, add `-l {written_for}`"])
    return mistakes, _holes(Comparer(language), [step for step in report.open if is_hole(step)], hints)


def _mistakes(comparer: Comparer, root: Step, wrong: Sequence[Step], goal: Node | None) -> list[Finding]:
    language, explainer = comparer.language, Mistakes(comparer, wrong)
    off_goal = [] if goal is None else goal_faults(comparer, root, goal)
    found = []
    if off_goal and root not in wrong[:1]:
        found.append(compose(comparer, root, rule_name(language, root), off_goal, None))
    for count, step in enumerate(wrong):
        if _can_afford(comparer, step, count):
            explain = partial(explainer.explain, step, off_goal if step is root else ())
            found.append(_or_else(explain, in_one_line(step, rule_name(language, step))))
        else:
            found.append(in_one_line(step, rule_name(language, step), "; mend the earlier ones to see why"))
    return found


def _holes(comparer: Comparer, holes: Sequence[Step], hints: bool) -> list[Finding]:
    found = [Finding(step.at, lack(comparer.language, step), None, step, "an unfinished step") for step in holes]
    if not hints:
        return [_with(first, ["  --hint says which rule applies and what it asks for"]) for first in found[:1]] + found[
            1:
        ]
    for count, step in enumerate(holes):
        if _can_afford(comparer, step, count):
            found[count] = _with(found[count], _or_else(partial(hint, comparer, step), []))
    return found


def _can_afford(comparer: Comparer, step: Step, count: int) -> bool:
    if count >= MOST_EXPLAINED or comparer.work > _MOST_WORK:
        return False
    comparer.work += sum(_weight(term) for part in (step, *step.premises[:10]) for term in part.terms)
    return True


def _weight(term: Term) -> int:
    """Printing even the start of a term visits all of a map, and the whole left edge of anything else."""
    depth = 0
    while type(term) is Node and term.args:
        term, depth = term.args[0], depth + 1
    return depth + (len(term.entries) if type(term) is Map else 0)


def _or_else(explain: Callable[[], T], plain: T) -> T:
    """Users write rules that nobody foresaw, and failing to explain a verdict must not lose it."""
    try:
        return explain()
    except Exception:
        return plain


def _with(finding: Finding, lines: Sequence[str]) -> Finding:
    return evolve(finding, message="\n".join([finding.message, *lines]))
