"""Cutting a rule file into directives, the lines of its sections, and its rules."""

import re
from difflib import get_close_matches

from attrs import Factory, define, frozen

from semantics.errors import InputError, Place, Source
from semantics.notation.tokens import blank

FORMAT = "1"
DIRECTIVES = ("format", "extends", "syntax from", "needs", "provides", "without", "program")
SECTIONS = ("syntax", "judgment", "sugar", "s-expressions", "rules")
_HEADING = re.compile(rf"({'|'.join(DIRECTIVES + SECTIONS)})s?:?(?:\s+|$)")
_COMMENT = re.compile(r'"[^"\n]*"|(//.*|^[ \t]*#(?:#| |$).*)', re.MULTILINE)
_BAR = re.compile(r"[-─━═=_]{3,}\s*")
_TITLE = re.compile(r"[(\[]?([^\s(){}\[\];?]+)[)\]]?\s*(?:\(also ([^()]+)\))?")
_ATTRIBUTE = re.compile(
    r'\s(?:(left|right|nonassoc|open)\s+(?=\d)|(else)\s+(?=")|(binds|kind|called|gives|means|spells)\s|(checked only))'
    r'|"[^"]*"'
)


@frozen
class Span:
    """A stretch of a rule file, without white space at its ends. `source` has its comments blanked."""

    source: Source
    original: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def place(self) -> Place:
        return self.original.place(self.start)

    def cut(self, start: int, end: int | None = None) -> "Span":
        text = self.text[start:end]
        start += self.start + len(text) - len(text.lstrip())
        return Span(self.source, self.original, start, start + len(text.strip()))

    def words(self, pattern: str = r"[^\s,]+") -> list["Span"]:
        return [self.cut(*found.span()) for found in re.finditer(pattern, self.text)]

    def attributes(self, allowed: str) -> tuple["Span", list[tuple[str, "Span"]]]:
        """Split a line into what it declares and the attributes after that, such as `left 5`."""
        marks = [mark for mark in _ATTRIBUTE.finditer(self.text) if mark.lastindex]
        ends = [*(mark.start() for mark in marks), None]
        found = []
        for mark, end in zip(marks, ends[1:], strict=True):
            word = mark[mark.lastindex or 0]
            if word.split()[0] not in allowed.split():
                raise InputError(f"`{word}` has no meaning on this line", self.cut(mark.start()).place)
            found.append((word, self.cut(mark.end(), end)))
        return self.cut(0, ends[0]), found


@frozen
class RuleText:
    name: str
    aliases: tuple[str, ...]
    place: Place
    premises: Span
    conclusion: Span


@define
class RuleFile:
    name: str
    description: str = ""
    directives: dict[str, list[Span]] = Factory(lambda: {word: [] for word in DIRECTIVES})
    sections: dict[str, list[Span]] = Factory(lambda: {word: [] for word in SECTIONS})
    rules: list[RuleText] = Factory(list)


def read_layout(original: Source, name: str) -> RuleFile:
    comments = [found.span(1) for found in _COMMENT.finditer(original.text) if found[1]]
    source = Source(original.name, blank(original.text, comments))
    whole = Span(source, original, 0, len(source.text))
    file = RuleFile(name, original.text[slice(*comments[0])].strip("/# \t") if comments else "")
    section: str | None = None
    paragraph: list[Span] = []
    for found in re.finditer(r".*", source.text + "\n"):
        if found.start() and source.text[found.start() - 1 : found.start()] != "\n":
            continue
        line = Span(source, original, found.start(), min(found.end(), whole.end)).cut(0)
        heading = _HEADING.match(line.text)
        if line.text and not heading:
            paragraph.append(line)
            continue
        if not line.text and original.text[found.start() : found.end()].strip():
            continue
        _file_paragraph(file, section, paragraph)
        paragraph = []
        if heading and heading[1] in DIRECTIVES:
            named = line.cut(heading.end()).words(r"[^\s,+](?:[^,+]*[^\s,+])?" if "." in line.text else r"[^\s,+]+")
            if not named:
                raise InputError(f"`{heading[1]}` needs a name after it", line.place)
            file.directives[heading[1]] += named
            section = section or ""
        elif heading:
            section = heading[1]
            if (rest := line.cut(heading.end())).text:
                _file_paragraph(file, section, [rest])
    for version in file.directives["format"]:
        if version.text != FORMAT:
            raise InputError(
                f"this is rule-file format {version.text}, and this bigstep reads format {FORMAT}; upgrade bigstep",
                version.place,
            )
    if section is None and not file.rules:
        raise InputError("this is no rule file: it has no `extends`, no `syntax` and no rule", whole.place)
    return file


def _file_paragraph(file: RuleFile, section: str | None, lines: list[Span]) -> None:
    bars = [index for index, line in enumerate(lines) if _BAR.match(line.text)]
    if bars and not (section is None and _BAR.fullmatch(lines[-1].text)):
        _file_rules(file, lines, bars)
        return
    for line in lines:
        first = line.text.split()[0]
        meant = get_close_matches(first, [*DIRECTIVES, *SECTIONS], 1, 0.8) if first.islower() else []
        if meant and (not section or first == line.text):
            raise InputError(f"unknown word `{first}`; did you mean `{meant[0]}`?", line.place)
        if section and section != "rules":
            file.sections[section].append(line)
        elif "::=" in line.text:
            raise InputError("a production belongs under the heading `syntax`", line.place)
        elif section is not None or re.search(r"⊢|\|-|⇒", line.text):
            raise InputError(
                "this line is in no section and in no rule; a rule is its premises, a bar with its name "
                "(`──── Name` or `---- Name`) and its conclusion, with no blank line between them",
                line.place,
            )


def _file_rules(file: RuleFile, lines: list[Span], bars: list[int]) -> None:
    """Where rules follow each other without a blank line, each conclusion is one line."""
    first = 0
    for bar in bars:
        line = lines[bar]
        last = bar + 1 if bar != bars[-1] else len(lines) - 1
        if last == bar or last in bars:
            raise InputError("expected the rule's conclusion on the line under this bar", line.place)
        title = line.cut(len(_BAR.findall(line.text)[0]))
        if not (named := _TITLE.fullmatch(title.text)):
            raise InputError("expected the rule's name, one word, after its bar", title.place)
        for earlier in file.rules:
            if earlier.name.casefold() == named[1].casefold():
                raise InputError(
                    f"there are two rules called {named[1]}: this one and the one on line {earlier.place.line}; "
                    "give each its own name",
                    title.place,
                )
        premises = Span(
            line.source, line.original, lines[first].start, lines[bar - 1].end if bar > first else line.start
        )
        conclusion = Span(line.source, line.original, lines[bar + 1].start, lines[last].end)
        aliases = tuple((named[2] or "").replace(",", " ").split())
        file.rules.append(RuleText(named[1], aliases, title.place, premises, conclusion))
        first = last + 1
