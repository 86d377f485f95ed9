"""The kernel: the only code that may call a derivation valid.

It decides, for each step by itself, whether some choice of the rule's metavariables turns the rule
into that step. It never derives anything. It trusts:

- the rules, as the rule-file reader gives them;
- `semantics.terms`, for equality and maps, and `semantics.primitives`, for side conditions;
- that the operands of every term have the sorts that its constructor asks for, as the readers ensure.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from proofs.derivation import Step
from semantics import limits
from semantics.language import Language
from semantics.primitives import FUNCTIONS, RELATIONS, UndefinedError, fresh
from semantics.rules import Call, Compound, Condition, Rule, Var
from semantics.terms import INTEGER, UNKNOWN, Address, Map, Node, equal, subterms

Bound = dict[str, Any]
Computed = list[tuple[Call, Any]]


@frozen
class Report:
    steps: int
    wrong: list[Step]
    """The steps that are no instance of their rule, in the order in which they are written."""
    open: list[Step]
    """Holes, and steps that cannot be judged because they, or a premise, leave a term unknown."""

    @property
    def valid(self) -> bool:
        return not self.wrong and not self.open


def check(language: Language, root: Step) -> Report:
    count, most = 0, limits.current().steps
    wrong: list[Step] = []
    unfinished: list[Step] = []
    named: dict[str | None, Sequence[Rule]] = {None: (), "": language.rules}
    todo = [root]
    while todo:
        step = todo.pop()
        todo += step.premises[::-1]
        count += 1
        if count > most:
            raise limits.too_many_steps("the derivation has more steps than that", step.at)
        if step.rule not in named:
            named[step.rule] = [rule] if (rule := language.rule(step.rule or "")) else []
        for rule in named[step.rule]:
            if is_instance(rule, step):
                break
        else:
            is_open = step.rule is None or any(UNKNOWN in part.terms for part in (step, *step.premises))
            (unfinished if is_open else wrong).append(step)
    return Report(count, wrong, unfinished)


def concludes(root: Step, goal: Node) -> bool:
    """Whether the derivation is about the goal, whose unknown terms may be anything."""
    return root.form == goal.con and all(
        wanted is UNKNOWN or equal(wanted, term) for wanted, term in zip(goal.args, root.terms, strict=True)
    )


def is_instance(rule: Rule, step: Step) -> bool:
    """First match the shapes, which gives most metavariables their values; then check what is computed."""
    bound: Bound = {}
    computed: Computed = []
    if rule.conclusion.con != step.form or len(rule.judgments) != len(step.premises):
        return False
    if not _match(rule.conclusion.args, step.terms, bound, computed):
        return False
    for index, premise in enumerate(step.premises):
        pattern = rule.judgments[index]
        if pattern.con != premise.form or not _match(pattern.args, premise.terms, bound, computed):
            return False
    return not (computed or rule.conditions or step.conditions) or _holds(rule, 0, step, bound, computed)


def _match(patterns: tuple[Any, ...], terms: tuple[Any, ...], bound: Bound, computed: Computed) -> bool:
    """A call cannot be taken apart, so it is set aside in `computed` with the term that it should give."""
    for index, pattern in enumerate(patterns):
        term = terms[index]
        if type(pattern) is Var:
            if pattern.name in bound:
                if bound[pattern.name] is not term and not equal(bound[pattern.name], term):
                    return False
            elif getattr(term, "con", INTEGER) in pattern.sort.heads:
                bound[pattern.name] = term
            else:
                return False
        elif type(pattern) is Compound:
            if (
                type(term) is not Node
                or term.con != pattern.con
                or not _match(pattern.args, term.args, bound, computed)
            ):
                return False
        elif type(pattern) is Call:
            computed.append((pattern, term))
        elif not equal(pattern, term):
            return False
    return True


def _holds(rule: Rule, first: int, step: Step, bound: Bound, computed: Computed) -> bool:
    """Whether the side conditions from `first` on hold, the calls give what is written, and so on."""
    try:
        for index in range(first, len(rule.conditions)):
            condition = rule.conditions[index]
            left = condition.args[0]
            if condition.relation == "=":
                # Matching, since this may be what gives the left side's metavariables their values.
                if not _match((left,), (_value(condition.args[1], bound),), bound, computed):
                    return False
            elif condition.relation == "∉" and type(left) is Var and left.name not in bound:
                # The address shows only inside calls. A guess does no harm: each is checked like the rest.
                return any(
                    _holds(rule, index, step, {**bound, left.name: address}, list(computed))
                    for address in _guesses(step, computed, _value(condition.args[1], bound))
                )
            elif not RELATIONS[condition.relation](*_operands(condition, bound)):
                return False
        for call, term in computed:
            if not equal(_value(call, bound), term):
                return False
        return all(any(_states(written, own, bound) for own in rule.conditions) for written in step.conditions)
    except UndefinedError:
        return False


def _value(pattern: Any, bound: Bound) -> Any:
    if type(pattern) is Var:
        return bound[pattern.name]
    if type(pattern) is int:
        return pattern
    args = [bound[arg.name] if type(arg) is Var else _value(arg, bound) for arg in pattern.args]
    return Node(pattern.con, tuple(args)) if type(pattern) is Compound else FUNCTIONS[pattern.function](*args)


def _operands(condition: Condition, bound: Bound) -> list[Any]:
    operands = [_value(arg, bound) for arg in condition.args]
    return [*operands, condition.sort.heads] if condition.sort else operands


def _states(written: Condition, own: Condition, bound: Bound) -> bool:
    """Whether a side condition that the step writes out is this one of its rule."""
    if written.relation != own.relation or written.sort is not own.sort:
        return False
    values = [_value(arg, bound) for arg in own.args]
    orders = [values, values[::-1]] if own.relation in ("=", "≠") else [values]
    return any(all(map(equal, written.args, order)) for order in orders)


def _guesses(step: Step, computed: Computed, store: Any) -> Iterator[Address]:
    """Every address that the step shows, the likeliest first, and one that it need not show."""
    shown = [term for _, term in computed]
    yield from (term.key for term in shown if type(term) is Map and type(term.key) is Address)
    written: list[Any] = [arg for condition in step.conditions for arg in condition.args]
    everything = (
        *shown,
        *written,
        *step.terms,
        *(term for premise in step.premises for term in premise.terms),
    )
    yield from (term for term in subterms(*everything) if type(term) is Address)
    yield fresh(store)
