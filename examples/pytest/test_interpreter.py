"""Copy this beside your own interpreter.py, and run pytest."""

from hypothesis import given, settings

from bigstep.testing import assert_conforms, programs
from interpreter import parse, run


def test_it_follows_the_rules():
    assert_conforms(run, "bfae", seed=1)


@settings(deadline=None, derandomize=True)
@given(programs("bfae"))
def test_it_parses_every_program(program):
    assert parse(program) is not None
