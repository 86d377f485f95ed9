"""A language: its notation, its judgment forms and its rules."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import field, frozen

from semantics.notation.grammar import Grammar, Production
from semantics.notation.printer import Printer
from semantics.notation.spellings import Spellings
from semantics.rules import Compound, Rule, Sort, Var
from semantics.terms import ADDRESS, EMPTY, INTEGER, MAP, NAME, UNKNOWN, Node, Term, head


@frozen(eq=False)
class JudgmentForm:
    """`inputs` and `outputs` are positions among its operands."""

    production: Production
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    derivable: bool = True
    """False where the rules leave something to guess, so that derivations can only be checked."""
    label: str = ""

    @cached_property
    def sorts(self) -> tuple[Sort, ...]:
        return tuple(var.sort for var in self.production.operands)

    @cached_property
    def subject(self) -> int:
        """The operand that the judgment is about, whose constructor picks the rule."""
        syntax = [i for i in self.inputs if self.sorts[i].kind == "syntax"]
        return (syntax or [i for i in self.inputs if self.sorts[i].kind != "map"] or [*self.inputs, 0])[0]

    @cached_property
    def store(self) -> tuple[int, int] | None:
        """Where the store comes in and goes out: a table that is both an input and an output."""
        pairs = ((i, o) for o in self.outputs for i in self.inputs if self.sorts[i] is self.sorts[o])
        return next(((i, o) for i, o in pairs if self.sorts[i].key is not None), None)

    @cached_property
    def environment(self) -> int | None:
        tables = (i for i in self.inputs if self.sorts[i].key is not None)
        return next((i for i in tables if self.store is None or i != self.store[0]), None)

    @cached_property
    def value(self) -> int | None:
        return next((o for o in self.outputs if self.store is None or o != self.store[1]), None)


@frozen(eq=False, repr=False)
class Language:
    name: str
    grammar: Grammar
    spellings: Spellings
    judgments: Mapping[str, JudgmentForm]
    """By constructor."""
    rules: tuple[Rule, ...]
    main: JudgmentForm | None
    """The judgment that gives a program its meaning, if the language has programs."""
    parts: tuple[str, ...] = ()
    """The rule files that it was made from, in order: shipped ones by name, others by path."""
    provides: tuple[str, ...] = ()
    """The shipped files whose constructs it has, also where it is a copy of them."""
    declarations: str = ""
    """Those files, without their rules, merged into one."""
    description: str = ""
    cache: dict[Any, Any] = field(factory=dict, init=False)
    """For what other modules compute from the language once."""

    @cached_property
    def _by_name(self) -> dict[str, Rule]:
        aliases = {alias.casefold(): rule for rule in self.rules for alias in rule.aliases}
        return aliases | {rule.name.casefold(): rule for rule in self.rules}

    def rule(self, name: str) -> Rule | None:
        return self._by_name.get(name.casefold())

    def rules_for(self, form: str, subject: str) -> tuple[Rule, ...]:
        """The rules, in order, that may conclude this judgment about a term with this head."""
        if (key := ("rules", form, subject)) not in self.cache:
            position = self.judgments[form].subject
            self.cache[key] = tuple(
                rule
                for rule in self.rules
                if rule.conclusion.con == form and _may_match(rule.conclusion.args[position], subject)
            )
        rules: tuple[Rule, ...] = self.cache[key]
        return rules

    def printer(self, syntax: str = "paper", *, ascii: bool = False, braces: bool = False) -> Printer:
        if (key := ("printer", syntax, ascii, braces)) not in self.cache:
            self.cache[key] = Printer(self.grammar, self.spellings, syntax, ascii, braces)
        printer: Printer = self.cache[key]
        return printer

    @cached_property
    def syntaxes(self) -> tuple[str, ...]:
        """Those in which every program can be written, the usual one for interpreters first."""
        sorts = self.grammar.reachable(self.main.sorts[self.main.subject]) if self.main else []
        constructs = {
            con for sort in sorts if sort.kind == "syntax" for con in sort.heads
        } & self.grammar.productions.keys()
        spelt = constructs and constructs <= self.spellings.printed("curly").keys()
        return ("curly", "racket", "paper") if spelt else ("paper",)

    def empty(self, sort: Sort) -> Term:
        return EMPTY if sort.kind == "map" else Node(self.grammar.empty(sort))

    def goal(self, program: Term, environment: Term | None = None, store: Term | None = None) -> Node:
        """The main judgment about a program, with its results unknown."""
        form = self.main
        assert form is not None
        given = {form.subject: program, form.environment: environment, form.store and form.store[0]: store}
        terms = [
            UNKNOWN if i in form.outputs else self.empty(sort) if given.get(i) is None else given[i]
            for i, sort in enumerate(form.sorts)
        ]
        return Node(form.production.con, tuple(terms))

    def results(self, form: str, terms: Sequence[Term]) -> tuple[Term, Term | None]:
        """The value and the final store of a judgment. One that gives only a store has it as its value."""
        judgment = self.judgments[form]
        store = terms[judgment.store[1]] if judgment.store else None
        if judgment.value is not None:
            return terms[judgment.value], store
        return Node(form, tuple(terms)) if store is None else store, store

    def kind(self, value: Term) -> str:
        """What an interpreter would call a value: number, box, function, record, ..."""
        built_in = {INTEGER: "number", ADDRESS: "box", NAME: "name", MAP: "store"}
        if head(value) in built_in:
            return built_in[head(value)]
        production = self.grammar.productions[head(value)]
        if production.kind:
            return production.kind
        if production.con in ("true", "false"):
            return "boolean"
        sorts = [var.sort for var in production.operands]
        has_code = self.main is not None and any(
            self.main.sorts[self.main.subject].admits(s) for s in sorts if s.kind == "syntax"
        )
        return "function" if has_code and any(sort.key for sort in sorts) else "term"

    def __repr__(self) -> str:
        return f"<Language {self.name}>"


def _may_match(pattern: Any, subject: str) -> bool:
    if isinstance(pattern, Var):
        return subject in pattern.sort.heads
    if isinstance(pattern, Compound):
        return subject == pattern.con
    return subject == INTEGER or not isinstance(pattern, int)
