"""New programs from a generated one, at a tenth of the cost, with writes and aliases where it has none."""

from random import Random
from typing import Any

from bigstep.testing.generation.edits import Path, cost, positions, replace, stock_terms
from bigstep.testing.traits import traits
from semantics.language import Language
from semantics.notation.grammar import Production
from semantics.rules import Compound
from semantics.terms import INTEGER, NAME, Name, Node, Term, head, subterms


class Variation:
    def __init__(self, language: Language, random: Random) -> None:
        self.language, self.random = language, random
        rules = [traits(language, rule) for rule in language.rules]
        constructs = [
            (language.grammar.productions[r.subject.con], r) for r in rules if isinstance(r.subject, Compound)
        ]
        self._writing = {production.con for production, rule in constructs if rule.writes}
        self._calling = {production.con for production, rule in constructs if rule.calls}
        sequences = (
            production
            for production, rule in constructs
            if rule.in_tail and not rule.calls and len(rule.operands) == len(rule.rule.premises) == 2
            if [v.sort for v in production.operands if v.sort.kind != "name"]
            == [rule.form.sorts[rule.form.subject]] * 2
        )
        self._sequence: Production | None = next(sequences, None)
        """The construct that evaluates one operand and goes on with another: `;`, or else `let`."""

    def vary(self, program: Term) -> Term:
        """The result may well be stuck."""
        random = self.random
        places = positions(self.language, program)
        parts = {path: term for path, term, sort in places if sort is places[0][2]}
        names = [term for term in parts.values() if type(term) is Name]
        writes = [term for term in parts.values() if head(term) in self._writing and cost(term)[0] < 7]
        calls = [path for path, term in parts.items() if head(term) in self._calling]
        path = random.choice(list(parts))
        if self._sequence and self._sequence.binds and calls and random.random() < 0.25:
            return self._shadow(program, parts, random.choice(calls), names)
        if self._sequence and writes and random.random() < 0.75:
            write = random.choice(writes)
            siblings = [other for other in parts if len(other) == len(path) and other[:-1] == path[:-1]]
            for target in siblings if random.random() < 0.6 else [path]:
                program = replace(program, target, self._after(self._renumbered(write), parts[target], Name("u")))
            return program
        return replace(program, path, random.choice(names if names and random.random() < 0.7 else [*parts.values()]))

    def _shadow(self, program: Term, parts: dict[Path, Term], call: Path, names: list[Name]) -> Term:
        """Around a call, bind anew some names that it does not mention."""
        term = parts[call]
        mentioned = {part for part in subterms(term) if type(part) is Name}
        for name in [name for name in dict.fromkeys(names) if name not in mentioned][:3]:
            term = self._after(self.random.randint(0, 99), term, name)
        return replace(program, call, term)

    def _after(self, first: Term, then: Term, name: Name) -> Node:
        assert self._sequence
        operands = iter([first, then])
        return Node(
            self._sequence.con,
            tuple(name if v.sort.kind == "name" else next(operands) for v in self._sequence.operands),
        )

    def _renumbered(self, term: Any) -> Any:
        if isinstance(term, Node):
            return Node(term.con, tuple(map(self._renumbered, term.args)))
        return self.random.randint(0, 99) if isinstance(term, int) else term

    def spoil(self, program: Term) -> Term:
        """Put a value of any kind, or a name that may be out of scope, in the place of some part."""
        language, random = self.language, self.random
        places = positions(language, program)
        path, _, sort = random.choice(places)
        names = [term for _, term, _ in places if type(term) is Name] or [Name("x")]
        values = [term for term in stock_terms(language) if head(term) in sort.heads and cost(term)[0] <= 3]
        if NAME in sort.heads and (not values or random.random() < 0.45):
            return replace(program, path, random.choice([*names, Name("w")]))
        if INTEGER in sort.heads and random.random() < 0.4:
            values = [0, 1, 1, 2]
        return replace(program, path, random.choice(values)) if values else program
