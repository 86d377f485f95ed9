"""The files that the reference pages show are what those pages say they are."""

import re
from pathlib import Path

import bigstep

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page):
    return re.findall(r"```(?:text|json)\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_derivations_are_valid():
    outline, json = blocks("derivations.md")
    assert bigstep.check(outline, goal="!(ref 1)")
    assert bigstep.check(json, goal="ref 1")


def test_the_rule_files_load_and_work(tmp_path):
    negation, sugar = blocks("rule-files.md")
    (tmp_path / "neg.rules").write_text(negation, encoding="utf-8")
    (tmp_path / "sugar.rules").write_text(f"extends mfae\n{sugar}", encoding="utf-8")
    assert bigstep.derive("{neg 2}", tmp_path / "neg.rules").result.value == "-2"
    assert bigstep.derive("val x = 1 in x += 2", tmp_path / "sugar.rules").result.value == "3"
    assert bigstep.derive("(plus 1 2)", tmp_path / "sugar.rules").result.value == "3"
