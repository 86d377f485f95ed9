"""Timing whole processes."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

BIGSTEP = str(Path(sys.executable).parent / "bigstep")

# As pip does when it installs. A checkout has no bytecode where PYTHONDONTWRITEBYTECODE is set.
for package in "bigstep", "interpreter", "proofs", "semantics":
    compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int
    output: str


def measure(*command: str | Path, status: int = 0) -> Cost:
    """Wall-clock time and peak resident memory. A command with another exit status ends the benchmark."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, ending, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(ending)
        output.seek(0)
        if process.returncode != status:
            sys.exit(f"{' '.join(map(str, command))} ended with {process.returncode}:\n{output.read(2000)}")
        return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), output.read(2000))


def best(*commands: list[str | Path], rounds: int = 3) -> list[Cost]:
    """The commands are run in turn, so that a change in the machine's load falls on all of them."""
    costs = [[measure(*command) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*costs, strict=True)]
