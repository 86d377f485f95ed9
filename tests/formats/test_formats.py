"""Files that people have stored must open for ever. These samples of version 1 are never to be edited."""

from pathlib import Path

import pytest

import bigstep

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("name", "steps", "right", "wrong", "hole"),
    [
        ("text.drv", 10, "⊢ 2 ⇒ 2, M1 by Num {}", "⊢ 2 ⇒ 3, M1 by Num {}", "⊢ 2 ⇒ 2, M1 ?"),
        ("outline.drv", 6, "|- x => a1, M1", "|- x => a2, M1", "|- x => a1, M1 ?"),
        ("derivation.json", 2, '"Id",0,[3,0,1,2,0]', '"Num",0,[3,0,1,2,0]', "null,0,[3,0,1,7,7]"),
    ],
)
def test_a_stored_derivation_keeps_its_verdict(name, steps, right, wrong, hole):
    verdict = bigstep.check(HERE / name)
    assert (verdict.status, verdict.steps) == ("valid", steps)
    text = (HERE / name).read_text("utf-8")
    assert bigstep.check(text.replace(right, wrong)).status == "invalid"
    assert bigstep.check(text.replace(right, hole)).status == "incomplete"


@pytest.fixture(scope="module")
def language():
    return bigstep.load_language(HERE / "everything.rules")


@pytest.mark.parametrize(
    ("program", "value"),
    [
        ("with p, q = sum(1, 2 * 3, 9 % 5) in rec(u = p - 1, w = q > 3).w", "true"),
        ("{get {first {rec {u 1} {w 2}} 3} w}", "2"),
        ("val c = k 1 in try c := 2; !c", "1"),
    ],
)
def test_a_stored_rule_file_keeps_its_meaning(language, program, value):
    derivation = bigstep.derive(program, language)
    assert derivation.result.value == value
    assert bigstep.check(str(derivation).replace("Monus", "Minus"), language, goal=program)


def test_its_complaints_and_its_second_judgment(language):
    for program, said in ("1 - 2", "negative"), ("rec().u", "no such field"), ("1.u", "not a record"):
        with pytest.raises(bigstep.StuckError, match=said):
            bigstep.derive(program, language)
    assert bigstep.check("1 + 2 costs 1 by Cost", language)
    assert not bigstep.check("u = 1 | 1 + 2 costs 2 by Cost", language)
