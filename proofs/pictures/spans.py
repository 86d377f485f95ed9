"""Styled text, which every format sets in its own way."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from semantics.notation.printer import Piece

STORE_COLOURS = ("blue", "green", "purple", "teal", "olive")
"""Successive stores take these in turn, so that the eye can follow one through the tree."""
INKS = {
    "": "000000",
    "blue": "1558c0",
    "green": "1a7f37",
    "purple": "9130b8",
    "teal": "00808c",
    "olive": "6e6e00",
    "wrong": "d1121f",
    "hole": "d26400",
}
_METAVARIABLE = re.compile(r"(.+?)(?:_([^\W_]+)|([0-9]*))(['′]*)([0-9]*)")
_HYPHENATED = re.compile(r"`[^\W\d]\w*(?:-\w+)+[?!]?`")
"""A name such as new-loc needs no quotes in a picture, where a subtraction has spaces."""
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Span(NamedTuple):
    role: str
    """A role of the printer's, or `label` for a rule's name, `subtree` or `prose`."""
    text: str
    subscript: str = ""
    colour: str = ""
    changed: bool = False
    """Whether it is a store or an environment that was made just here."""

    @property
    def plain(self) -> str:
        if not self.subscript:
            return self.text
        return self.text + (self.subscript.translate(_SUBSCRIPTS) if self.subscript.isdigit() else f"_{self.subscript}")


Line: TypeAlias = list[Span]
Measure: TypeAlias = Callable[[Span], int]
SPACE = Span("space", " ")
GAP = Span("space", "    ")
"""Between premises that share a line."""


def visible(text: str) -> str:
    """Control characters in a name would move a terminal's cursor, or break a file."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@lru_cache(maxsize=4096)
def span_of(piece: Piece, ascii: bool) -> Span:
    if piece.role == "metavariable" and not ascii and (found := _METAVARIABLE.fullmatch(piece.text)):
        stem, word, number, primes, last = found.groups("")
        return Span(piece.role, stem + primes, word + number + last)
    if piece.role == "name" and _HYPHENATED.fullmatch(piece.text):
        return Span("name", piece.text[1:-1])
    return Span(piece.role, visible(piece.text))


def prose(text: str, colour: str = "") -> Line:
    return joined(([Span("prose", visible(word), colour=colour)] for word in text.split()), SPACE)


def joined(lines: Iterable[Line], separator: Span) -> Line:
    return [span for line in lines for span in (separator, *line)][1:]


def plain(line: Line) -> str:
    return "".join([span.plain for span in line])


def wrapped(line: Line, width: int, measure: Measure) -> list[Line]:
    """Broken between premises if that is enough, else at spaces, else anywhere."""
    if sum(map(measure, line)) <= width:
        return [line]
    separator = GAP if GAP in line else SPACE if SPACE in line else None
    words: list[Line] = [[]]
    for span in line:
        if span == separator:
            words.append([])
        elif separator:
            words[-1].append(span)
        else:
            words += (
                [[span]]
                if span.subscript or span.role == "subtree"
                else [[span._replace(text=letter)] for letter in span.text]
            )
    between = [separator] if separator else []
    lines: list[Line] = [[]]
    used = 0
    for word in filter(None, words):
        needed = sum(map(measure, between + word))
        if lines[-1] and used + needed <= width:
            lines[-1] += between + word
            used += needed
        else:
            lines += wrapped(word, width, measure) if separator else [word]
            used = sum(map(measure, lines[-1]))
    return lines[1:] or [[]]
