"""Saying what is wrong with the steps that the kernel has rejected."""

from proofs.checking import Finding
from proofs.derivation import Step
from proofs.kernel import Report
from semantics.language import Language
from semantics.terms import Node


def findings(
    language: Language, root: Step, report: Report, missed_goal: Node | None, *, hints: bool
) -> tuple[list[Finding], list[Finding]]:
    """The mistakes and the holes."""
    mistakes = [Finding(s.at, f"this step is no instance of {s.rule or 'any rule'}", s.rule, s) for s in report.wrong]
    if missed_goal is not None and root not in report.wrong:
        mistakes.insert(0, Finding(root.at, f"the goal is {language.printer().brief(missed_goal)}", root.rule, root))
    return mistakes, [Finding(s.at, "this step is not derived yet", None, s) for s in report.open if s.rule is None]
