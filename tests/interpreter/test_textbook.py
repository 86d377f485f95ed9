"""The textbooks' worked examples, from the builder and from each interpreter."""

import json
import re
from pathlib import Path

import pytest

from bigstep import StuckError
from bigstep.inputs import goal_of, source_of
from bigstep.running import CHOICES, plai_text, run
from semantics.rulefile.loading import load_language

CASES = [json.loads(line) for line in (Path(__file__).parent.parent / "textbook.jsonl").read_text("utf-8").splitlines()]
CELL = re.compile(r"\(aSto (\d+) (\(\w+ \d+\))")


def cases(field):
    return pytest.mark.parametrize("case", [c for c in CASES if field in c], ids=lambda case: case["program"][:40])


def plai(case, interpreter):
    language = load_language(case["language"])
    return plai_text(language, goal_of(language, source_of(case["program"], "p"), None, None, None), interpreter)


def from_zero(text):
    return re.sub(r"(@|aSto |boxV )(\d+)", lambda found: f"{found[1]}{int(found[2]) - 1}", text)


def unmasked(text):
    """The text without masked cells, and with the highest address first."""
    cells = sorted(dict(reversed(CELL.findall(text))).items(), reverse=True)
    store = "".join(f"(aSto {address} {value} " for address, value in cells) + "(mtSto)" + ")" * len(cells)
    return re.match(r"\(v\*s \(.*?\) ", text)[0] + store + ")"


@cases("expect")
@pytest.mark.parametrize("interpreter", CHOICES)
def test_value(case, interpreter):
    try:
        result = run(case["program"], case["language"], interpreter=interpreter)
        answer = result.value if result.kind == "number" else result.kind
    except StuckError:
        answer = "error"
    assert answer == case["expect"]


@cases("store")
def test_store(case):
    stores = {name: run(case["program"], case["language"], interpreter=name).store for name in CHOICES}
    assert stores == {
        "rules": case["store"],
        "store-passing": case["store"],
        "shadowing": case["store"],
        "function-store": {from_zero(address): from_zero(value) for address, value in case["store"].items()},
        "host-boxes": {},
    }


@cases("plai")
def test_plai(case):
    assert plai(case, None) == plai(case, "shadowing") == case["plai"]
    assert plai(case, "rules") == plai(case, "store-passing") == unmasked(case["plai"])
    assert plai(case, "function-store") == from_zero(unmasked(case["plai"]))
    assert case["plai"].startswith(f"(v*s {plai(case, 'host-boxes')} (")
