import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from wcwidth import wcswidth

import bigstep
from tests.proofs.pictures.samples import (
    AWKWARD,
    AWKWARD_NAMES,
    COUNTER,
    KOREAN,
    PROGRAMS,
    SMALL,
    WRITE,
    WRONG,
    derived,
    rule_names,
    spoilt,
)

DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def definitions(text):
    return dict(re.findall(r"(?m)(?:^|   )([^\W\d][₀-₉]+) = (?!─)(\S+(?: \S+)*)", text))


def test_a_small_tree_keeps_its_stores_in_place():
    assert derived(SMALL).render().splitlines() == [
        "       ─────────────── Num",
        "       ∅, ∅ ⊢ 1 ⇒ 1, ∅",
        " ─────────────────────────── NewBox",
        " ∅, ∅ ⊢ ref 1 ⇒ @1, [@1 ↦ 1]",
        "───────────────────────────── OpenBox",
        "∅, ∅ ⊢ !(ref 1) ⇒ 1, [@1 ↦ 1]",
    ]


def test_stores_are_numbered_as_they_are_made_and_defined_by_update():
    stores = {name: body for name, body in definitions(derived(COUNTER).render()).items() if name[0] == "M"}
    assert stores == {"M₁": "[@1 ↦ 0]", "M₂": "M₁[@2 ↦ @1]", "M₃": "M₂[@1 ↦ 1]", "M₄": "M₃[@1 ↦ 3]"}


def test_a_derivation_that_was_read_gets_the_picture_of_one_that_was_built():
    assert bigstep.check(str(derived(COUNTER))).render() == derived(COUNTER).render()


def test_a_store_that_is_a_list_is_defined_by_update_too():
    tree = derived("let r = ref 1 in let s = ref 2 in r := 3", "copl-evalrefml3").render()
    assert [definitions(tree)[name] for name in ("S₁", "S₂", "S₃")] == ["(@1 = 1)", "(S₁, @2 = 2)", "S₂[@1 ↦ 3]"]


@given(st.sampled_from([*PROGRAMS, ("bfae", KOREAN), ("bfae", AWKWARD)]), st.integers(30, 160))
def test_a_tree_fits_and_loses_nothing(sample, width):
    derivation = derived(*reversed(sample))
    tree = derivation.render(width=width)
    assert max(map(wcswidth, tree.splitlines())) <= width
    assert sorted(re.findall(r"─ (\S+)", tree)) == rule_names(derivation)
    headings = re.findall(r"(𝒟[₀-₉]+) =", tree)
    assert [name.translate(DIGITS) for name in headings] == [f"𝒟{n}" for n in range(1, len(headings) + 1)]
    assert sorted(re.findall(r"𝒟[₀-₉]+", tree)) == sorted(headings * 2)
    assert set(re.findall(r"\w[₀-₉]+", tree)) == set(re.findall(r"(\w[₀-₉]+) =", tree))


@pytest.mark.parametrize(("language", "program"), PROGRAMS)
def test_the_definitions_give_back_the_derivation(language, program):
    def table(**options):
        return list(csv.DictReader(io.StringIO(derived(program, language).render("csv", **options))))

    def bare(text):
        return re.sub(r"[() ]", "", text)

    short = table()
    defined = dict(line.split(" = ", 1) for row in short for line in row["where"].splitlines())
    for row, full in zip(short, table(abbreviate=False), strict=True):
        text = row["expression"]
        while found := re.search(r"(?:fs|\w)[₀-₉]+", text):
            text = text[: found.start()] + defined[found[0]] + text[found.end() :]
        assert bare(text) == bare(full["expression"])


def test_a_name_is_never_that_of_a_variable():
    tree = derived("val e1 = 1 in val second = 2 in val third = 3 in e1 + second + third + e1").render()
    assert "e₂ = " in tree
    assert "e₁" not in tree


def test_wide_characters_are_aligned():
    bar, judgment = derived("λ상자.상자").render().splitlines()
    assert bar == "─" * wcswidth(judgment) + " Fun" != "─" * len(judgment) + " Fun"


def test_options_turn_off_names_and_cuts_and_limit_the_depth():
    derivation = derived(COUNTER)
    assert "𝒟" in derivation.render()
    assert "𝒟" not in derivation.render(split=False)
    assert not re.search("[σMev][₀-₉]", derivation.render(abbreviate=False))
    shallow = derivation.render(depth=2, width=200)
    assert sorted(re.findall(r"─ (\S+)", shallow)) == ["App", "App", "Fun", "NewBox"]
    assert sum(map(int, re.findall(r"⋮ (\d+) step", shallow))) == derivation.steps - 4


def test_mistakes_and_holes_are_marked_and_explained():
    verdict = bigstep.check(WRONG)
    tree = verdict.render(width=200)
    assert re.findall(r"─ (\S+(?: ✗\S+)?)", tree) == ["OpenBox", "?[2]", "Add ✗[1]"]
    assert f"✗[1] line 1: {verdict.errors[0].message.splitlines()[0]}" in tree
    assert "a1 ∉ dom(∅)" in tree
    assert "✗" not in bigstep.check(WRONG.replace("=> 4", "=> 3")).render()


def test_a_mistake_beyond_the_depth_still_shows():
    assert "App ✗[1]" in spoilt(COUNTER, "bfae").render(depth=1)


def test_an_unreadable_step_is_shown_as_written():
    tree = bigstep.check(WRONG.replace("1 => 1, []", "1 + => 1, [] by Num")).render(width=200)
    assert "[], [] |- 1 + => 1, []" in tree
    assert "Num ✗[2]" in tree


@pytest.mark.parametrize("format", ["tree", "table"])
def test_long_numbers_long_rule_names_and_many_premises_fit(format):
    text = f"[], [] |- {'9' * 300} => 1, [] by {'Q' * 90} {{ {'[], [] |- 1 => 1, [] by Num {}; ' * 40} }}"
    drawn = bigstep.check(text).render(format, width=60)
    assert max(map(wcswidth, drawn.splitlines())) <= 60
    assert drawn.rpartition("✗[1]")[0].count("Num") == 40
    assert drawn.count("9") >= 300


def test_control_characters_do_not_reach_the_terminal():
    tree = bigstep.check("[], [] |- 1 => 1, [] by N\x1bc").render()
    assert "N\\x1bc" in tree
    assert "\x1b" not in tree


def test_a_table_has_a_row_for_each_step_in_the_order_of_evaluation():
    assert [re.split(r"  +", line) for line in derived(SMALL).render("table").splitlines()][2:] == [
        ["1", "OpenBox", "!(ref 1)", "∅", "∅", "1", "[@1 ↦ 1]"],
        ["2", "NewBox", "ref 1", "∅", "∅", "@1", "[@1 ↦ 1]"],
        ["3", "Num", "1", "∅", "∅", "1", "∅"],
    ]


def test_a_table_has_only_the_columns_that_its_language_has():
    lines = derived("Z plus Z is ?", "copl-nat").render("table").splitlines()
    assert [re.split(r"  +", line) for line in lines[::2]] == [
        ["step", "rule", "expression", "result"],
        ["1", "P-Zero", "Z plus Z is Z", "Z"],
    ]


def test_csv_defines_a_name_where_it_is_first_used_and_starts_no_formula():
    rows = list(csv.DictReader(io.StringIO(derived(WRITE).render("csv"))))
    assert rows[0]["store after"] == "M₂"
    assert {"M₂ = M₁[@1 ↦ 10]", "M₁ = [@1 ↦ 7]"} <= set(rows[0]["where"].splitlines())
    assert rows[2]["result"] == "'@1"
    rows = list(csv.DictReader(io.StringIO(bigstep.check("[], [] |- -1 => -1, [] by =1+1").render("csv"))))
    assert (rows[0]["result"], rows[0]["rule"][:5]) == ("-1", "'=1+1")


def test_markdown_keeps_bars_and_backticks_inside_their_cell():
    row = derived("λ`a|b`.1").render("markdown").splitlines()[2]
    assert row == "| 1 | `Fun` | `` λ`a\\|b`.1 `` | `∅` | `∅` | `` ⟨λ`a\\|b`.1, ∅⟩ `` | `∅` |"


@pytest.mark.parametrize("format", ["tree", "table", "csv", "markdown"])
def test_awkward_names_come_out_as_written(format):
    text = derived(AWKWARD).render(format, width=300)
    assert [name for name in AWKWARD_NAMES if name not in text] == []
