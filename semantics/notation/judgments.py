"""Reading judgments about particular terms, as goals and derivations write them."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from semantics.errors import Source
from semantics.notation.grammar import TWINS, Grammar
from semantics.notation.parser import Found, Parser, Reading
from semantics.notation.sexpr import read_data
from semantics.notation.spellings import Elaborator, atoms
from semantics.notation.tokens import ABBREVIATION, Tokens, without_comments
from semantics.rules import Sort
from semantics.terms import NAME

if TYPE_CHECKING:
    from semantics.language import Language

_HYPHENATED = re.compile(r"\{\s*(?:\[\s*)?([^\W\d]\w*(?:-\w+)+[?!]?)[\s}]")
_MOST_RETRIES = 20


def uncommented(grammar: Grammar, text: str) -> str:
    return without_comments(text, star_is_prefix=any("*" in table.prefix for table in grammar.tables.values()))


class JudgmentParser(Parser):
    """An expression may be in curly notation, and a result may be `?`."""

    reads_unknowns = True
    special = frozenset("{")

    def __init__(self, language: "Language", source: Source, abbreviations: Iterable[str] = ()) -> None:
        grammar = language.grammar
        self.language = language
        text = uncommented(grammar, source.text)
        defined = set(abbreviations)
        symbols = grammar.literals(grammar.forms).union(*(group for group in TWINS if group[0] in "↦≠≤≥"))
        # A name such as `new-loc` that a curly expression binds is one name in environments too.
        names = set(_HYPHENATED.findall(text)) if language.spellings.every else set()

        def classify(word: str) -> str:
            return word if word in grammar.reserved else ABBREVIATION if word in defined or word[0] == "$" else NAME

        super().__init__(grammar, Tokens(source, text, symbols, classify, names=sorted(names)[:200]))
        self._spelt = set(language.spellings.printed("curly"))
        own = grammar.literals(grammar.sorts)
        self._stand_ins = {group[1]: group[0] for group in TWINS if group[0] in grammar.marks and group[1] in own}

    def judgment(self, start: int) -> Found:
        """Where `=>` is both an operator and the ASCII for the judgment's `⇒`, each one is tried as that."""
        self.forget()
        found = self.read(self.grammar.judgment, start)
        if found or not self._stand_ins:
            return found
        failure = self.farthest, self.expected
        doubtful = [i for i in range(self.farthest, start, -1) if self.texts[i] in self._stand_ins]
        for position in doubtful[:_MOST_RETRIES]:
            written = self.texts[position]
            self.forget()
            self.kinds[position] = self.texts[position] = self._stand_ins[written]
            found = self.read(self.grammar.judgment, start)
            self.kinds[position] = self.texts[position] = written
            if found:
                return found
            if self.farthest > failure[0]:
                failure = self.farthest, self.expected
        self.farthest, self.expected = failure
        return None

    def unusual(self, sort: Sort, start: int) -> Reading:
        tokens = self.tokens
        if (
            self.kinds[start] != "{"
            or sort.kind != "syntax"
            or not sort.heads & self._spelt
            or self.texts[start + 1] == "}"
        ):
            return None
        data, end = read_data(tokens.source, tokens.starts[start], one=True)
        after = tokens.index(end)
        abbreviations = {}
        if ABBREVIATION in self.kinds[start:after]:
            assert self.language.main is not None
            program = self.language.main.sorts[self.language.main.subject]
            for atom in atoms(data):
                index = tokens.index(atom.offset)
                if self.kinds[index] == ABBREVIATION and self.texts[index] == atom.text:
                    found = yield from self.unusual(program, index)
                    if found and found[1] == index + 1:
                        abbreviations[atom.text] = found[0]
        elaborator = Elaborator(
            self.grammar,
            self.language.spellings,
            tokens.source,
            abbreviations=abbreviations,
            node=self.make_node,
        )
        return elaborator.program(data, sort), after
