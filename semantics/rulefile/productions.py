"""Reading productions, and working out from their precedence where brackets are needed."""

import re
from collections import Counter
from itertools import combinations, pairwise

from attrs import evolve

from semantics.errors import InputError
from semantics.notation import builtin
from semantics.notation.grammar import (
    CLOSED,
    PLAIN,
    TWINS,
    WORD,
    Form,
    Grammar,
    Literal,
    Production,
    Slot,
    Table,
    is_word,
)
from semantics.rulefile.layout import Span
from semantics.rulefile.sorts import Declaration, unknown_metavariable
from semantics.rules import Compound, Sort, Var

ITEM = rf""""[^"\s]+"|{WORD}|[0-9]+|\]\?|[()\[\]{{}}⟨⟩,;λ\\]|[^\w\s()\[\]{{}}⟨⟩,;"\\]+|\S"""
GROUPINGS = ("left", "right", "nonassoc", "open")
_LONGEST = 60
Items = list[Literal | Slot]
Attributes = list[tuple[str, Span]]


class Productions:
    """Fills a grammar with productions and sugar."""

    def __init__(self, grammar: Grammar, declarations: list[Declaration]) -> None:
        self.grammar = grammar
        self._own: dict[Sort, dict[str, tuple[Form, ...]]] = {sort: {} for sort in grammar.sorts}
        self._included: dict[Sort, list[Sort]] = {sort: [sort] for sort in grammar.sorts}
        self._ranked: dict[str, tuple[Sort, Form]] = {}
        self._cons: dict[str, str] = {}
        for declaration in {d.sort: d for d in declarations if d.sort.kind == "list"}.values():
            self._list(declaration)
        for declaration in declarations:
            if declaration.sort.kind == "syntax":
                self._alternatives(declaration)
        for included in self._included.values():
            for inner in included:
                included += [s for s in self._included[inner] if s not in included]
        leaves = {sort: sort.heads.union(self._own[sort]) for sort in grammar.sorts}
        for sort, included in self._included.items():
            sort.heads = frozenset().union(*(leaves[inner] for inner in included))
            if not sort.heads:
                raise InputError(f"`{sort.name}` has no productions", sort.place)
        for sort, form in self._ranked.values():
            _rank(sort, form)

    def items(self, words: list[Span]) -> tuple[Items, list[range]]:
        """The literals and slots that these words stand for, and the stretches marked `[...]?`."""
        items: Items = []
        optional: list[range] = []
        if len(words) > _LONGEST:
            raise InputError(f"a production has at most {_LONGEST} symbols", words[0].place)
        spaced = False
        for before, word in zip([words[0], *words], words, strict=False):
            spaced = spaced or word.start > before.end
            text = word.text.translate(PLAIN)
            if text == "]?":
                openers = [i for i, item in enumerate(items) if isinstance(item, Literal) and item.text == "["]
                if not openers or openers[-1] == len(items) - 1 or len(optional) > 3:
                    raise InputError("`]?` closes a part that may be left out, as in `[/ S]?`", word.place)
                bracket = items.pop(openers[-1])
                items[openers[-1]].spaced = bracket.spaced
                optional.append(range(openers[-1], len(items)))
                continue
            if sort := self.grammar.sort_of(text):
                items.append(Slot(Var(text, sort, word.place), spaced))
            elif re.fullmatch(r"[^\W\d_A-Z][0-9']*|[A-Z][0-9']+", text) and text != "λ":
                message = unknown_metavariable(self.grammar, word.text)
                raise InputError(f'{message}; to make it a keyword, write "{word.text}"', word.place)
            elif text.strip('"').isdigit():
                raise InputError("a number cannot be a keyword", word.place)
            else:
                items.append(Literal(text[1:-1] if len(text) > 2 and text[0] == '"' else text, spaced))
            spaced = False
        return items, optional

    def production(self, words: list[Span], attributes: Attributes, first: Items | None = None) -> Production:
        items, optional = self.items(words)
        if first:
            items[0].spaced = True
            items, optional = [*first, *items], [range(len(first))]
        slots = [item for item in items if isinstance(item, Slot)]
        written = [slot.var.name for slot in slots]
        stems = [evolve(i, var=Var(i.var.sort.name, i.var.sort)) if isinstance(i, Slot) else i for i in items]
        con = repr(Form(tuple(stems), 0))
        con = self._cons.setdefault(" ".join(repr(Form((item,), 0)) for item in stems), con)
        repeated = Counter(written)
        for number, slot in enumerate(slots, 1):
            if repeated[slot.var.name] > 1:
                slot.var = evolve(slot.var, name=f"{slot.var.name}_{number}")
        operands = tuple(slot.var for slot in slots)
        forms = []
        for count in range(len(optional), -1, -1):
            for left_out in combinations(optional, count):
                kept = [item for i, item in enumerate(items) if not any(i in part for part in left_out)]
                args = [slot.var if slot in kept else self._empty(slot) for slot in slots]
                forms.append(Form(tuple(kept), Compound(con, tuple(args)), place=words[0].place))
        self.set_level(forms[-1], attributes)
        binds = [pair for word, span in attributes if word == "binds" for pair in _binds(span, written, operands)]
        said = {word: span.text.strip('"') for word, span in attributes}
        production = Production(con, operands, tuple(forms), tuple(binds), said.get("kind", ""), said.get("else", ""))
        self.grammar.productions[con] = production
        return production

    def _empty(self, slot: Slot) -> Compound:
        if slot.var.sort.kind != "list":
            raise InputError("only a list can be left out, which means that it is empty", slot.var.at)
        return Compound(self.grammar.empty(slot.var.sort))

    def _list(self, declaration: Declaration) -> None:
        sort, words = declaration.sort, declaration.body.cut(len("list")).words(ITEM)
        if not words:
            raise InputError("expected the form of an entry, as in `list x = v`", declaration.body.place)
        link = self.production(words, [], [Slot(Var(f"{sort.name}_rest", sort)), Literal(",")])
        empty = self.grammar.empty(sort)
        self.grammar.productions[empty] = Production(empty, (), (Form((), Compound(empty)),))
        self._own[sort] = {link.con: link.forms, empty: ()}
        if len(link.operands) == 3:
            sort.key, sort.value = link.operands[1].sort, link.operands[2].sort

    def _alternatives(self, declaration: Declaration) -> None:
        sort = declaration.sort
        alternatives: list[list[Span]] = [[]]
        for word in declaration.body.words(ITEM):
            if word.text == "|":
                alternatives.append([])
            elif word.text != "...":
                alternatives[-1].append(word)
        for words in filter(None, alternatives):
            inner = self.grammar.sort_of(words[0].text.translate(PLAIN))
            if len(words) == 1 and inner:
                if inner.kind in ("map", "list"):
                    raise InputError(
                        f"a {inner.kind} needs a keyword or brackets here, as in `record {inner.name}`",
                        words[0].place,
                    )
                self._included[sort].append(inner)
                continue
            production = self.production(words, declaration.attributes)
            self._own[sort][production.con] = production.forms
            self._ranked[production.con] = sort, production.form

    def set_level(self, form: Form, attributes: Attributes) -> None:
        for word, level in attributes:
            if word in GROUPINGS:
                if not re.fullmatch("0?[1-9]|[1-9][0-9]" + "|0" * (word == "open"), level.text):
                    raise InputError("a precedence level is a number from 1 (loosest) to 99", level.place)
                form.grouping, form.level = word, int(level.text)

    def add_sugar(self, sort: Sort, form: Form) -> None:
        _rank(sort, form)
        self._own[sort][f"sugar {form!r}"] = (form,)

    def tabulate(self, judgment_forms: list[Form]) -> None:
        """Bring the grammar's tables up to date, with these forms of judgment."""
        grammar = self.grammar
        for sort, included in self._included.items():
            forms = (form for inner in included for forms in self._own[inner].values() for form in forms)
            grammar.forms[sort] = list(dict.fromkeys(forms))
            if sort.kind == "syntax":
                grammar.forms[sort].append(builtin.bracketed(sort))
        grammar.forms[grammar.judgment] = judgment_forms
        every = list(dict.fromkeys(form for forms in grammar.forms.values() for form in forms))
        _add_twins([item for form in every for item in form.items if isinstance(item, Literal)])
        grammar.tables = {sort: Table.of(sort, forms) for sort, forms in grammar.forms.items()}
        for form in every:
            _guard(grammar, form, every)


def _binds(span: Span, written: list[str], operands: tuple[Var, ...]) -> list[tuple[int, int]]:
    words = [word.text.translate(PLAIN) for word in span.words()]
    if len(words) < 3 or words[1] != "in" or any(written.count(word) != 1 for word in words[:1] + words[2:]):
        raise InputError(
            "expected `binds x in e`, with metavariables that each stand once in the production (number them: e1, e2)",
            span.place,
        )
    if operands[written.index(words[0])].sort.kind != "name":
        raise InputError("only a name can be bound", span.place)
    return [(written.index(words[0]), written.index(scope)) for scope in words[2:]]


def _rank(sort: Sort, form: Form) -> None:
    """Give the outer operands of a form the levels that its precedence calls for."""
    first, last = (
        item if isinstance(item, Slot) and item.var.sort.kind == "syntax" and item.var.sort.admits(sort) else None
        for item in (form.items[0], form.items[-1])
    )
    if first and form.grouping in ("", "open"):
        raise InputError(
            f"`{form!r}` is ambiguous without a precedence: after it, write `left N`, `right N` or `nonassoc N`, "
            "where a higher N binds tighter",
            form.place,
        )
    if form.grouping == "open" or (last and not form.grouping):
        if last:
            last.level = form.level if form.grouping else 0
        form.grouping, form.level = "open", CLOSED
        return
    if first:
        first.level = form.level + (form.grouping != "left")
    if last:
        last.level = form.level + (form.grouping != "right")
    if len(form.items) == 2 and last:
        for slot in form.slots:
            slot.tight = True


def _add_twins(literals: list[Literal]) -> None:
    """A symbol can be written as its twins, but one that has a meaning of its own only as an ASCII stand-in."""
    declared = {literal.text for literal in literals}
    for literal in literals:
        group = next((group for group in TWINS if literal.text in group and not is_word(group[1])), ())
        twins = [t for t in group if t not in declared or (t.isascii() and not literal.text.isascii())]
        literal.spellings = frozenset([literal.text, *twins])


def _shape(items: tuple[Literal | Slot, ...]) -> list[str | Sort]:
    return [item.text if isinstance(item, Literal) else item.var.sort for item in items]


def _guard(grammar: Grammar, form: Form, every: list[Form]) -> None:
    """Stop an operand from swallowing the literal after it, as in `val x = e; e` or `*e := e`."""
    for index, (slot, after) in enumerate(pairwise(form.items)):
        if not (isinstance(slot, Slot) and isinstance(after, Literal) and slot.var.sort.kind == "syntax"):
            continue
        operators = grammar.tables[slot.var.sort].infix.get(after.text, [])
        if index == 0 and form in operators:
            slot.level = max(other.slots[0].level for other in operators)
            continue
        slot.level = max([slot.level, *(other.level + 1 for other in operators if other.level < CLOSED)])
        for other in every:
            if len(other.items) == index + 1 and _shape(other.items) == _shape(form.items[: index + 1]):
                slot.level, slot.guarded = max(slot.level, other.slots[-1].level), True
