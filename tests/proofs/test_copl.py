"""CoPL's languages, in CoPL's own derivation text."""

import pytest

import bigstep

PLUS = """\
1 + 2 evalto 3 by E-Plus {
  1 evalto 1 by E-Int {};
  2 evalto 2 by E-Int {};
  1 plus 2 is 3 by B-Plus {};
};"""
REF = "@l = 1 / |- ref 2 evalto @m / @l = 1, @m = 2 by E-Ref { @l = 1 / |- 2 evalto 2 / @l = 1 by E-Int {} }"
TIMES = """\
@l = 1 / x = @l |- 2 * (x := 3) evalto 6 / @l = 3 by E-Mult {
  @l = 1 / x = @l |- 2 evalto 2 / @l = 1 by E-Int {};
  @l = 1 / x = @l |- x := 3 evalto 3 / @l = 3 by E-Assign {
    @l = 1 / x = @l |- x evalto @l / @l = 1 by E-Var {};
    @l = 1 / x = @l |- 3 evalto 3 / @l = 1 by E-Int {}
  };
  2 times 3 is 6 by B-Mult {}
}"""
VAR = "x = 1, y = 2 |- x evalto 1 by E-Var2 { x = 1 |- x evalto 1 by E-Var1 {} }"
LIST = """\
|- fun x -> x :: [] : int -> int list by T-Fun {
  x : int |- x :: [] : int list by T-Cons { x : int |- x : int by T-Var {}; x : int |- [] : int list by T-Nil {} }
}"""

CASES = [
    ("nat", "S(Z) plus Z is S(Z) by P-Succ { Z plus Z is Z by P-Zero {} }", "is S(Z)", "is S(S(Z))"),
    ("evalml1", PLUS, "  1 plus 2 is 3 by B-Plus {};\n", ""),
    ("evalml1", f"Exercise 25\n(* a (* nested *) comment *) // another\n{PLUS}", "1 plus 2", "2 plus 1"),
    ("evalml1", "1 less than 2 is true by B-Lt {}", "true", "false"),
    ("evalml1", "1 is less than 2 by B-Lt {}", "is less", "is not less"),
    ("evalml1", "2 is not less than -1 by B-Lt {}", "-1", "3"),
    ("evalml1", "2 times 3 is 6 by B-Times {}", "6", "5"),
    ("evalml2", VAR, "y = 2", "x = 2"),
    ("evalml3", VAR, "by E-Var2 { x = 1 |- x evalto 1 by E-Var1 {} }", "by E-Var {}"),
    (
        "evalml3",
        "def $E = x = 1;\ndef $e = x;\n$E, x = 2 |- fun y -> $e evalto ($E, x = 2)[fun y -> x]",
        "($E, x",
        "(x",
    ),
    ("evalml3", "x = 1, y = 2 |- fun z -> z evalto (x = 1, y = 2)[fun z -> z]", "(x = 1, y = 2)", "(y = 2, x = 1)"),
    ("evalrefml3", "x = 1, x = 2, y = 3 |- x evalto 2 by E-Var {}", "evalto 2", "evalto 1"),
    ("evalrefml3", "|- ref 2 evalto @foo / @foo = 2 by E-Ref { |- 2 evalto 2 by E-Int {} }", " / @foo = 2", ""),
    ("evalrefml3", REF, "@l = 1, @m = 2", "@m = 2, @l = 1"),
    # CoPL's own checker accepts these two neighbours.
    ("evalrefml3", REF, "@m / @l = 1, @m = 2", "@l / @l = 1, @l = 2"),
    ("evalrefml3", TIMES, "6 / @l = 3", "6 / @l = 1"),
    ("typingml4", LIST, ": int -> int list by", ": (int -> int) list by"),
    ("typingml4", "x : int, x : bool, y : int |- x : bool by T-Var {}", "|- x : bool", "|- x : int"),
]


@pytest.mark.parametrize(("language", "text", "old", "new"), CASES)
def test_it_is_valid_and_its_neighbour_is_wrong_at_the_root(language, text, old, new):
    assert bigstep.check(text, f"copl-{language}").status == "valid"
    assert text.count(old) == 1
    verdict = bigstep.check(text.replace(old, new), f"copl-{language}")
    assert (verdict.status, len(verdict.errors)) == ("invalid", 1)


@pytest.mark.parametrize(
    ("language", "goal", "value"),
    [
        ("nat", "S(S(Z)) times S(S(Z)) is ?", "S(S(S(S(Z))))"),
        ("evalml1", "1 + 2 * 3 < 8 evalto ?", "true"),
        ("evalml1", "3 - 2 - -1", "2"),
        ("evalml1", "2 * if true then 1 else 2 + 3", "2"),
        ("evalml2", "x = 3 |- 1 + let x = x * 2 in x + x evalto ?", "13"),
        ("evalml3", "let rec f = fun n -> if n < 2 then 1 else n * f (n - 1) in f 5", "120"),
        ("evalrefml3", "let r = ref 1 in let f = fun x -> r := x + !r in f !r + !r", "4"),
        ("evalrefml3", "@l = 2 / x = @l |- x := 1 < !x evalto ?", "true"),
    ],
)
def test_a_goal_is_derived_and_checks(language, goal, value):
    derivation = bigstep.derive(goal, f"copl-{language}")
    assert derivation.result.value == value
    assert bigstep.check(derivation, f"copl-{language}", goal=goal)


def test_an_empty_store_is_written_without_its_slash():
    text = str(bigstep.derive("ref 1", "copl-evalrefml3"))
    assert text == "|- ref 1 evalto @1 / @1 = 1 by E-Ref {\n  |- 1 evalto 1 by E-Int {}\n}\n"


def test_types_are_checked_but_not_derived():
    with pytest.raises(bigstep.InputError, match="checking only"):
        bigstep.derive("|- 1 : ?", "copl-typingml4")
