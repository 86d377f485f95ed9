"""Checking that a rule gives every metavariable a value before it uses it."""

from collections.abc import Mapping

from attrs import evolve

from semantics.errors import InputError
from semantics.language import JudgmentForm
from semantics.rules import Compound, Condition, Pattern, Premise, Rule, Var, matched, variables


def well_moded(rule: Rule, forms: Mapping[str, JudgmentForm]) -> Rule:
    """The rule, with each `=` turned so that its right side can be computed.

    Values flow from the conclusion's inputs, through the premises in order, to its outputs. For a
    judgment that is only checked, all that a step shows is known from the start.
    """
    form = forms[rule.conclusion.con]
    known: set[Var] = set()
    later = {var for j in rule.judgments for var in matched(*(j.args[i] for i in forms[j.con].outputs))}

    def need(*patterns: Pattern | Condition, where: str) -> None:
        for var in variables(*patterns):
            if var not in known:
                alike = sorted(other.name for other in known if other.sort is var.sort)
                hint = f"; those of its sort that have one here: {', '.join(alike)}" if alike else ""
                if var in later:
                    hint = "; a later premise gives it one, and premises run from left to right"
                if not form.outputs and form.derivable:
                    hint += "\n  the judgment form names no results: say which they are with `gives`"
                raise InputError(
                    f"in {rule.name}, `{var.name}` is used {where} before anything gives it a value{hint}",
                    var.at or rule.place,
                )

    def learn(*patterns: Pattern, where: str) -> None:
        known.update(matched(*patterns))
        need(*patterns, where=where)

    if form.derivable:
        learn(*(rule.conclusion.args[i] for i in form.inputs), where="in the conclusion")
    else:
        known.update(matched(rule.conclusion, *rule.judgments))
    premises: list[Premise] = []
    complaints = {}
    for written in rule.premises:
        premise = written
        match premise:
            case Compound(con, args) if form.derivable:
                if not forms[con].derivable:
                    raise InputError(
                        f"{rule.name} cannot be derived: one of its premises is `checked only`", rule.place
                    )
                need(*(args[i] for i in forms[con].inputs), where="in a premise")
                learn(*(args[i] for i in forms[con].outputs), where="in a premise")
            case Condition("=", (left, right)):
                if not known.issuperset(variables(right)) and known.issuperset(variables(left)):
                    left, right = right, left
                    premise = Condition("=", (left, right))
                need(right, where="in a side condition")
                learn(left, where="in a side condition")
            case Condition("∉", (Var() as address, table)) if address.sort.kind == "address":
                need(table, where="in a side condition")
                known.add(address)
            case Condition():
                need(premise, where="in a side condition")
        premises.append(premise)
        if written in rule.complaints:
            complaints[premise] = rule.complaints[written]
    need(rule.conclusion, where="in the conclusion")
    need(*rule.judgments, where="in a premise")
    return evolve(rule, premises=tuple(premises), complaints=complaints)
