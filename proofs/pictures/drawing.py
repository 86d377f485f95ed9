"""Each picture format, from a language or a checked derivation. A format's module is imported when it is used."""

from collections.abc import Callable, Iterable
from html import escape

from proofs.pictures.content import Content
from proofs.pictures.layout import Medium, Sheet, derivation_sheet, rule_line, rules_sheet
from proofs.pictures.spans import Line, prose
from semantics.language import Language
from semantics.notation.printer import Printer

_WIDTHS = {"tree": 100, "table": 140, "latex": 102, "pdf": 104, "svg": 130, "png": 130, "html": 120}
"""In characters: A4 for documents, and a slide for images."""


def derivation_picture(
    content: Content, format: str, *, title: str, width: int | None, split: bool, fragment: bool, colour: bool
) -> bytes | Iterable[str]:
    width = width or _WIDTHS.get(format, 0)
    if format == "tree":
        from proofs.pictures.terminal import tree_lines

        return tree_lines(content, width=width, split=split, colour=colour)
    if format in ("table", "csv", "markdown"):
        from proofs.pictures import table

        if format == "table":
            return table.table_lines(content, width=width, colour=colour)
        return table.csv_lines(content) if format == "csv" else table.markdown_lines(content)
    if format == "html" and not fragment:
        from proofs.pictures.page import page_html

        return [page_html(content, title)]
    return _sheet_picture(
        lambda medium: derivation_sheet(content, medium), content.lines(), format, title, width, split, fragment
    )


def rules_picture(
    language: Language, printer: Printer, format: str, *, width: int | None, fragment: bool
) -> bytes | Iterable[str]:
    lines = [rule_line(printer, part) for rule in language.rules for part in (*rule.premises, rule.conclusion)]
    lines += [prose(rule.name) for rule in language.rules]
    title, width = f"The rules of {language.name}", width or _WIDTHS[format]
    return _sheet_picture(lambda m: rules_sheet(language, printer, m), lines, format, title, width, True, fragment)


def _sheet_picture(
    sheet: Callable[[Medium], Sheet],
    lines: Iterable[Line],
    format: str,
    title: str,
    width: int,
    split: bool,
    fragment: bool,
) -> bytes | Iterable[str]:
    if format == "latex":
        from proofs.pictures import latex

        medium = latex.medium_of(width, split=split)
        return latex.latex_lines(sheet(medium), medium, fragment=fragment)
    if format == "html":
        from proofs.pictures import markup

        style, body = markup.styles("trees.css"), markup.sheet_html(sheet(markup.medium_of(width)))
        if fragment:
            return [f'<div class="bigstep">{style}{body}</div>']
        return [markup.document(title, style, f"<h1>{escape(title)}</h1>{body}")]
    from proofs.pictures.typeset import Typesetter

    typesetter = Typesetter(lines, width, split=split)
    drawn = typesetter.draw(sheet(typesetter.medium), format, cropped=fragment or format != "pdf")
    return [drawn.decode()] if format == "svg" else drawn
