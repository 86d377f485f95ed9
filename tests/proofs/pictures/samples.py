"""Derivations of about 5, 30 and 200 steps, and ways to spoil them."""

import re
from functools import cache

import bigstep

SMALL = "!(ref 1)"
WRITE = "val b = ref 7 in b := 10; !b"
COUNTER = "val b = ref 0 in val inc = λn.(b := !b + n) in val c = ref b in inc 1; inc 2; !(!c)"
PROGRAMS = [
    ("bfae", SMALL),
    ("bfae", COUNTER),
    ("bfae", "val b = ref 0 in val d = λf.λx.f (f x) in val i = λn.(b := !b + n; ref n; n + 1) in d (d (d i)) 1; !b"),
    ("mfae+cbr", "val swap = λx.λy.val t = x + 0 in x := y; y := t in val a = 1 in val b = 2 in swap a b; a - b"),
    (
        "copl-evalrefml3",
        "let r = ref 1 in let rec f = fun n -> if n < 1 then !r else let u = r := !r * n in f (n - 1) in f 9",
    ),
    ("bfae+records", "{with {r {record {x 1} {y {newbox 2}}}} {seqn {set r x 5} {get r x}}}"),
    ("copl-nat", "S(S(S(Z))) times S(S(S(Z))) is ?"),
]
AWKWARD_NAMES = ["a_b%", "</script>", "#x", "$\\input{x}~^&", "<!--<b>é"]
AWKWARD = "".join(f"val `{name}` = 1 in " for name in AWKWARD_NAMES) + "0"
KOREAN = "val 상자 = ref 1 in 상자 := !상자 + 1"
CLOSURES = "".join(f"val f{i} = λx.x in " for i in range(200)) + "f0"

# The sum is wrong, and the second premise is a hole.
WRONG = """\
[], [] |- !(ref 1) + 2 => 4, [a1 -> 1]  by Add
  [], [] |- !(ref 1) => 1, [a1 -> 1]  by OpenBox
    [], [] |- ref 1 => a1, [a1 -> 1]
      [], [] |- 1 => 1, []
      a1 notin dom([])
  [], [a1 -> 1] |- 2 => 2, [a1 -> 1] ?
"""


@cache
def derived(program, language="bfae"):
    return bigstep.derive(program, language)


def spoilt(program, language):
    """With the last step put down to a rule that does not exist."""
    verdict = bigstep.check(re.sub(r"(?s)(.*)by \S+", r"\1by Guess", str(derived(program, language))), language)
    assert len(verdict.errors) == 1
    return verdict


def rule_names(derivation):
    return sorted(re.findall(r"by (\S+)", derivation.render("text")))
