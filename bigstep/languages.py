"""Languages, as users of the library see them."""

import os
from typing import TypeAlias

from attrs import field, frozen

from bigstep import formats
from semantics import language as internal
from semantics.rulefile import loading


@frozen(eq=False)
class Language:
    """A loaded language. Wherever one is wanted, its name or a rule file's path will do."""

    _definition: internal.Language = field(alias="_definition")

    @property
    def name(self) -> str:
        return self._definition.name

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of its rules, in order."""
        return tuple(rule.name for rule in self._definition.rules)

    def render(self, format: str = "text", *, width: int | None = None, fragment: bool = False) -> str | bytes:
        """Its rules, in a format of `bigstep rules`: bytes for pdf and png, and otherwise text."""
        style = formats.Style(width=width, fragment=fragment)
        return formats.whole(formats.draw_rules(self._definition, format, style))

    def _repr_html_(self) -> str:
        return str(self.render("html", fragment=True))


LanguageLike: TypeAlias = "Language | str | os.PathLike[str]"


def load_language(name: "str | os.PathLike[str]") -> Language:
    """A shipped language, a rule file, or several joined by `+`."""
    return Language(definition(name))


def definition(language: LanguageLike) -> internal.Language:
    return language._definition if isinstance(language, Language) else loading.load_language(os.fspath(language))
