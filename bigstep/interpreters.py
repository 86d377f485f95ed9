"""The hand-written interpreters. This is the only module that imports the `interpreter` package.

Students call their own files `interpreter.py`. So ours is loaded by its location and under a private
name: theirs cannot stand in for it, and `import interpreter` still finds theirs.
"""

import sys
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from semantics.errors import InputError
from semantics.language import Language
from semantics.limits import collector_paused
from semantics.terms import UNKNOWN, Address, Map, Node, Term

NAMES = ("store-passing", "shadowing", "function-store", "host-boxes")

Listing = list[tuple[Address, Term]]
"""A store's cells, oldest first. Where an address comes twice, its later cell masks the earlier one."""


def knows(language: Language) -> bool:
    """Whether the language is made only of shipped rule files that the interpreters were written for."""
    return bool(_package().knows(language))


def states_result(language: Language, goal: Node) -> bool:
    return any(goal.args[i] is not UNKNOWN for i in language.judgments[goal.con].outputs)


def evaluate(name: str, language: Language, goal: Node) -> tuple[Term, Map | None]:
    """The value and the final store, which `host-boxes` does not have. Raises `StuckError` or `LimitError`."""
    value, cells = evaluate_listing(name, language, goal)
    return value, None if cells is None else Map.of(cells)


def evaluate_listing(name: str, language: Language, goal: Node) -> tuple[Term, Listing | None]:
    """As `evaluate`, with the store as the interpreter keeps it."""
    if name not in NAMES:
        raise InputError(f"unknown interpreter `{name}`; choose one of {', '.join(NAMES)}")
    if not knows(language):
        raise InputError(
            f"the {name} interpreter is written by hand for the shipped fae and cose languages, and does not know "
            f"{language.name}; `bigstep run` without --interpreter goes by its rules"
        )
    if states_result(language, goal):
        raise InputError(f"the {name} interpreter takes no stated result; write `?` for it, or give just the program")
    environment, store, program = (goal.args[i] for i in language.judgments[goal.con].inputs)
    with collector_paused():
        outcome: tuple[Term, Listing | None] = _package().evaluate(name, language, environment, store, program)
    return outcome


def show_plai(language: Language, value: Term, cells: Listing | None) -> str:
    """A result in a language that the interpreters know, as PLAI courses print it. Raises `LimitError`."""
    with collector_paused():
        return str(_package().show_plai(language, value, cells))


@cache
def _package() -> Any:
    spec = spec_from_file_location("_bigstep_interpreter", Path(__file__).parent.parent / "interpreter" / "__init__.py")
    assert spec is not None and spec.loader is not None
    package = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(package)
    return package
