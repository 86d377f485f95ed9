import shlex
import sys

import pytest

from bigstep.testing.subjects import SubjectLimits, UnusableError, open_command

# It answers only when its input ends, and its programs are Python expressions.
NEVER_FLUSHES = "import os, sys, time; print('\\n'.join([str(eval(line)) for line in sys.stdin]))"
PYTHON = f"{shlex.quote(sys.executable)} -Sc {shlex.quote(NEVER_FLUSHES)}"


def ask(command, programs, **options):
    with open_command(command, limits=SubjectLimits(seconds=0.3, output=20_000)) as subject:
        answers = subject.ask(programs, **options)
    return [answer.text if answer.kind == "number" else answer.kind for answer in answers]


def test_a_command_that_never_flushes():
    numbers = [str(n) for n in range(500)]
    assert ask(PYTHON, numbers) == numbers


@pytest.mark.parametrize(
    ("program", "kind"),
    [("time.sleep(60)", "timeout"), ("os._exit(1)", "crash"), ("'x' * 10**6", "output"), ("'what'", "noise")],
)
def test_the_one_bad_program_of_a_batch_is_found(program, kind):
    assert ask(PYTHON, ["1", "2", program, "4"]) == ["1", "2", kind, "4"]


def test_stop_at_failure():
    assert ask(PYTHON, ["1", "2", "os._exit(1)", "4"], stop_at_failure=True) == ["1", "2", "crash"]


def test_lines_that_are_no_answers_are_passed_over():
    assert ask("echo Welcome; cat", ["1", "error", "3"]) == ["1", "error", "3"]


def test_extra_answers_are_noise():
    assert ask("echo 0; cat", ["1", "2", "3"]) == ["noise"] * 3


def test_starting_up_is_not_charged_to_a_program():
    assert ask("sleep 0.5; cat", ["1", "2"]) == ["1", "2"]


@pytest.mark.parametrize("placeholder", ["{}", "'{}'", '"{}"'])
def test_a_program_is_one_argument_that_no_shell_reads(placeholder):
    program = "error {a 'b' \"c\"}  $HOME `echo` ; * \\"
    with open_command(f"printf '%s\\n' {placeholder}", limits=SubjectLimits()) as subject:
        assert subject.ask([program])[0].raw == program


def test_braces_inside_quoted_code_are_no_placeholder():
    assert ask(": 'env = {}'; cat", ["1"]) == ["1"]


def test_a_run_for_one_program_may_fail_by_its_status():
    command = "f() { case $1 in stuck) exit 1;; die) kill -9 $$;; *) echo $1;; esac; }; f {}"
    assert ask(command, ["1", "stuck", "die"]) == ["1", "error", "crash"]


@pytest.mark.parametrize("command", ["", "./no-such-interpreter", "./no-such-interpreter {}"])
def test_a_command_that_cannot_be_run(command):
    with pytest.raises(UnusableError, match=r"needs a command|no-such-interpreter"):
        ask(command, ["1"])
