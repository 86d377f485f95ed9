"""Writing rules as a rule file has them."""

import re

from semantics.language import Language
from semantics.notation.grammar import PLAIN
from semantics.rulefile.productions import ITEM
from semantics.rules import Rule

_GAP = "    "


def rule_lines(
    language: Language, rule: Rule, *, ascii: bool = False, width: int = 90, source: bool = False
) -> list[str]:
    """The premises, the bar with the name, and the conclusion. `source` adds what only a rule file needs."""
    printer = language.printer(ascii=ascii)
    rows: list[str] = []
    for premise in rule.premises:
        text = printer.show(premise)
        if source and premise in rule.complaints:
            text += f'  else "{rule.complaints[premise]}"'
        if rows and len(rows[-1] + _GAP + text) <= width:
            rows[-1] += _GAP + text
        else:
            rows.append(text)
    conclusion = printer.show(rule.conclusion)
    span = max(map(len, [*rows, conclusion]))
    also = f" (also {', '.join(rule.aliases)})" if source and rule.aliases else ""
    bar = f"{('-' if ascii else '─') * max(span, 3)} {rule.name}{also}"
    return [*(row.center(span).rstrip() for row in rows), bar, conclusion.center(span).rstrip()]


def write_language(language: Language, *, ascii: bool = False) -> str:
    """One rule file that needs no other."""
    rules = ["\n".join(rule_lines(language, rule, ascii=ascii, source=True)) for rule in language.rules]
    declarations = language.declarations
    if ascii:
        declarations = _in_ascii(language, declarations)
    return "\n\n".join([f"// {' '.join(language.name.split())}\n{declarations}", "rules", *rules]) + "\n"


def _in_ascii(language: Language, declarations: str) -> str:
    printer = language.printer(ascii=True)

    def plain(found: re.Match[str]) -> str:
        word = found[0].translate(PLAIN)
        if word[0] == '"':
            return found[0]
        return printer.metavariable(word) if language.grammar.sort_of(word) else language.grammar.ascii_twin(word)

    # The spelling `(λ (x) e)` is a keyword, not a symbol with a twin.
    lines = [re.sub(r"\s*\(λ \(.*?\) [^()]*\)", "", line) for line in declarations.split("\n")]
    return re.sub(rf'"[^"\n]*"|{ITEM}', plain, "\n".join(lines))
