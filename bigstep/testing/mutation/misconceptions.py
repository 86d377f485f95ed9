"""The misunderstandings that textbooks name, each made from the rules of whatever language it applies to."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from bigstep.testing.mutation.surgery import (
    Mutant,
    from_lines,
    is_runnable,
    lines,
    put,
    rewrite,
    substitute,
    swaps,
    uses,
    with_rules,
)
from bigstep.testing.traits import extension, traits
from semantics.language import JudgmentForm, Language
from semantics.rules import Call, Compound, Condition, Pattern, Rule, Var, matched, variables

_Made = tuple[Language, list[Rule]] | None
"""The variant, and the rules of the original that behave otherwise in it."""


def _changed(language: Language, changes: dict[Rule, Rule]) -> _Made:
    changes = {old: new for old, new in changes.items() if lines(old) != lines(new)}
    return (with_rules(language, changes), list(changes)) if changes else None


def _own_environment(language: Language, rule: Rule) -> Var | None:
    position = language.judgments[rule.conclusion.con].environment
    own = None if position is None else rule.conclusion.args[position]
    return own if isinstance(own, Var) else None


def _dynamic_scope(language: Language) -> _Made:
    changes = {rule: rule for rule in language.rules}
    for rule in language.rules:
        own = _own_environment(language, rule)
        for site, pattern in uses(language, rule):
            if own and isinstance(pattern, Var) and pattern.sort is own.sort:
                changes[rule] = put(changes[rule], site, own)
    return _changed(language, changes)


def _right_to_left(language: Language) -> _Made:
    """Only where both values are used: a sequence or a conditional has its order whatever one believes."""
    changes = {}
    for rule in language.rules:
        needed = {var for site, p in uses(language, rule) for var in variables(p) if not _is_test(rule, site[0])}
        for first, second, swapped in swaps(language, rule):
            values = [p.args[i] for p in (first, second) if (i := language.judgments[p.con].value) is not None]
            if len(values) == 2 and all(needed.intersection(variables(value)) for value in values):
                changes[rule] = swapped
    return _changed(language, changes) if any(traits(language, rule).writes for rule in language.rules) else None


def _is_test(rule: Rule, line: int) -> bool:
    part = lines(rule)[line]
    return isinstance(part, Condition) and part.relation != "="


def _frozen_store(language: Language) -> _Made:
    """A closure gains the store as one more operand, whose cells override the current ones when it is called."""
    main, grammar = language.main, language.grammar
    if not (main and main.store and main.environment is not None and main.sorts[main.store[0]].kind == "map"):
        return None
    start, frozen = main.store[0], Var("frozen store", main.sorts[main.store[0]])
    closures = {
        con: evolve(production, operands=(*production.operands, frozen))
        for con, production in grammar.productions.items()
        if con not in language.judgments and main.sorts[main.environment] in [var.sort for var in production.operands]
    }

    def freezing(rule: Rule, store: Pattern) -> Rule:
        def widen(part: Any) -> Any:
            return Compound(part.con, (*part.args, store)) if getattr(part, "con", "") in closures else part

        return from_lines(rule, [rewrite(line, widen) for line in lines(rule)])

    own = [traits(language, rule) for rule in language.rules if rule.conclusion.con == main.production.con]
    changes = {
        r.rule: freezing(r.rule, frozen if r.takes & closures.keys() else r.rule.conclusion.args[start]) for r in own
    }
    callers = [rule.rule for rule in own if rule.calls and rule.takes & closures.keys()]
    for rule in callers:
        in_body = ((site, p) for site, p in uses(language, rule) if site[:2] == (len(rule.premises) - 1, start))
        site, current = next((site, pattern) for site, pattern in in_body if isinstance(pattern, Var))
        changes[rule] = put(changes[rule], site, Call("⊕", (current, frozen)))
    if not callers or not any(rule.writes for rule in own):
        return None
    return evolve(
        with_rules(language, changes), grammar=evolve(grammar, productions=grammar.productions | closures)
    ), callers


def _threading(language: Language, *, leaks: bool) -> _Made:
    """The judgment gains the environment as a result, and assignment to a variable binds it anew.

    If it `leaks`, a binding outlives its scope; otherwise the environment is put back when the scope ends.
    """
    main = language.main
    if main is None or main.environment is None:
        return None
    con = main.production.con
    concerned = [rule for rule in language.rules if any(getattr(line, "con", "") == con for line in lines(rule))]
    if not all(rule.conclusion.con == con and _own_environment(language, rule) for rule in concerned):
        return None
    facts = [traits(language, rule) for rule in concerned]
    differing = [rule.rule for rule in facts if rule.assigns or (leaks and rule.binds)]
    production = evolve(
        main.production, operands=(*main.production.operands, Var("after", main.sorts[main.environment]))
    )
    form = evolve(main, production=production, outputs=(*main.outputs, len(main.sorts)))
    variant = with_rules(language, {rule: _threaded(rule, main, leaks=leaks) for rule in concerned})
    return (evolve(variant, judgments={**language.judgments, con: form}, main=form), differing) if differing else None


def _threaded(rule: Rule, form: JudgmentForm, *, leaks: bool) -> Rule:
    assert form.environment is not None
    con, own = rule.conclusion.con, rule.conclusion.args[form.environment]
    current = own
    premises: list[Any] = []
    for number, written in enumerate(rule.premises):
        premises.append(substitute(written, {own: current}))
        if isinstance(written, Compound) and written.con == con:
            after = Var(f"after premise {number}", form.sorts[form.environment])
            premises[-1] = Compound(con, (*premises[-1].args, after))
            current = after if leaks or written.args[form.environment] == own else current
    terms = [
        substitute(arg, {own: current}) if i in form.outputs else arg for i, arg in enumerate(rule.conclusion.args)
    ]
    if form.store and (addresses := form.sorts[form.store[1]].key):
        match terms[form.store[1]]:
            case Call("update", (store, Call("lookup", (table, name)), value)) if table == current:
                cell = Var("new cell", addresses)
                premises += [Condition("∈", (name, current)), Condition("∉", (cell, store))]
                terms[form.store[1]] = Call("update", (store, cell, value))
                current = Call("update", (current, name, cell))
    return from_lines(rule, [*premises, Compound(con, (*terms, current))])


def _aliasing(language: Language) -> _Made:
    """A rule that binds a new cell to an operand's value shares the operand's cell instead, if it is a variable."""
    split = {rule: _split_by_operand(language, rule) for rule in language.rules}
    differing = [rule for rule, parts in split.items() if parts]
    if not differing or not any(traits(language, rule).assigns for rule in language.rules):
        return None
    return evolve(
        language, rules=tuple(new for rule, parts in split.items() for new in parts or [rule]), parts=()
    ), differing


def _split_by_operand(language: Language, rule: Rule) -> list[Rule]:
    """The rule for an operand that is a variable, and the rule for any other; none if it binds no new cell."""
    own, facts = _own_environment(language, rule), traits(language, rule)
    form = facts.form
    if not (own and own.sort.key and form.store and form.value is not None and facts.binds and len(facts.fresh) == 1):
        return []
    *earlier, last = rule.judgments
    (cell,), store = facts.fresh, last.args[form.store[0]]
    base, _, value = extension(language, store) or (None, None, None)
    source = next((p for p in earlier if p.con == last.con and p.args[form.value] == value), None)
    if source is None or base is None:
        return []
    operand, name = source.args[form.subject], Var("aliased name", own.sort.key)
    if operand not in matched(facts.subject) or any(operand in condition.args for condition in rule.conditions):
        return []
    allocation = [condition for condition in rule.conditions if condition.args[0] == cell]
    kept = [substitute(line, {store: base}) for line in lines(rule) if line not in (source, *allocation)]
    values = {operand: name, cell: Call("lookup", (own, name)), source.args[form.store[1]]: source.args[form.store[0]]}
    sharing = from_lines(rule, [substitute(line, values) for line in kept])
    return [sharing, from_lines(rule, [Condition("is not", (operand,), own.sort.key), *lines(rule)])]


MISCONCEPTIONS: dict[str, tuple[Callable[[Language], _Made], str]] = {
    "dynamic-scope": (
        _dynamic_scope,
        "dynamic scope: a function's body runs in the caller's environment, not the closure's",
    ),
    "right-to-left": (_right_to_left, "right to left: operands are evaluated last one first"),
    "threaded-environment": (
        lambda language: _threading(language, leaks=True),
        "the environment is threaded in place of a store, so a binding outlives its scope",
    ),
    "frozen-store": (
        _frozen_store,
        "a closure freezes the store: its body sees the cells as they were when it was made",
    ),
    "local-assignment": (
        lambda language: _threading(language, leaks=False),
        "an assignment only rebinds the name locally, so closures and outer scopes miss it",
    ),
    "aliasing": (_aliasing, "binding one variable to another aliases them, where it should copy the value"),
}


def misconceptions(language: Language) -> list[Mutant]:
    """Those that apply to the language."""
    found = []
    for name, (make, message) in MISCONCEPTIONS.items():
        if (made := make(language)) and is_runnable(made[0]):
            variant, rules = made
            found.append(Mutant(name, rules[0].name, message, variant, frozenset(rule.name for rule in rules)))
    return found
