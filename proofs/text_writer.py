"""Writing a derivation as text that `check` reads: with braces, or as an outline."""

from collections.abc import Iterator

from proofs.derivation import Step, steps, tour
from proofs.legend import Legend
from semantics.language import Language
from semantics.notation.printer import SPACE, Operand, Printer

_LONG = 2_000
"""With more steps than this, a derivation is for a machine to read, and is written more tightly."""


def write_text(
    language: Language, root: Step, printer: Printer, *, outline: bool = False, abbreviate: bool = True
) -> Iterator[str]:
    """The lines, without line ends.

    Indenting a deep derivation would take space quadratic in its depth. So past a certain depth the
    indentation stays as it is, and an outline goes on with braces.
    """
    is_long = any(count >= _LONG for count, _ in enumerate(steps(root)))
    width, deepest = (24, 4) if is_long else (100, 60)
    legend = Legend.of(language, printer, root, width) if abbreviate else Legend(language, printer, (), 0)
    for entry in legend.definitions:
        yield f"def {entry.name} = {legend.text(legend.body(entry))};"
    if legend.definitions:
        yield ""
    shown: dict[int, str] = {}
    unwritten: list[int] = []
    for step, depth, entering in tour(root):
        braces = not outline or depth >= deepest
        indent = "  " * min(depth, deepest)
        has_body = bool(step.premises or step.conditions)
        if entering:
            if unwritten:
                unwritten[-1] -= 1
            line = indent + _judgment(step, legend, shown)
            if step.rule is None:
                line += " ?"
            else:
                line += f"{' ' if braces else '   '}by {step.rule}" if step.rule else ""
                line += "" if not braces else " {" if has_body else " {}"
            if has_body:
                unwritten.append(len(step.premises) + len(step.conditions))
            yield line + (";" if not has_body and not outline and unwritten and unwritten[-1] else "")
        elif has_body:
            for condition in step.conditions:
                yield "  " * min(depth + 1, deepest) + legend.text([Operand(condition)])
            unwritten.pop()
            if braces:
                yield indent + ("};" if not outline and unwritten and unwritten[-1] else "}")


def _judgment(step: Step, legend: Legend, shown: dict[int, str]) -> str:
    """`shown` keeps the text of operands, most of which recur."""
    texts: list[str] = []
    for part in legend.printer.parts(step.judgment):
        if part is SPACE:
            texts.append(" " if texts and texts[-1] not in ("", " ") else "")
        elif not isinstance(part, Operand):
            texts.append(part.text)
        elif part.slot and part.slot.level:
            texts.append(legend.text([part]))
        else:
            if id(part.term) not in shown:
                shown[id(part.term)] = legend.name(part.term) or legend.text([part])
            texts.append(shown[id(part.term)])
    return "".join(texts).rstrip()
