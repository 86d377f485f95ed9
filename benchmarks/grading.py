"""How long `bigstep grade` takes for a class with a derivation and a Python interpreter each: `grading.py [STUDENTS]`.

No two students' files are the same, so every answer is marked.
"""

import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from measuring import BIGSTEP

SAMPLES = Path(__file__).parent.parent / "examples/assignment/submissions"
ASSIGNMENT = """
[[problem]]
name = "q1"
kind = "derivation"
file = "q1.drv"
program = "(λb.(b := 2) + !b) (ref 1)"
points = 10

[[problem]]
name = "q2"
kind = "interpreter"
file = "interp.py"
points = 10
"""
DERIVATIONS = ("all-right", "one-slip", "unfinished", "all-right", "padding", "something-else", "one-slip")
RIGHT = (SAMPLES / "all-right/interp.py").read_text("utf-8")
# How many of every 30 students hand in each.
INTERPRETERS = {
    "right": (15, RIGHT),
    "dynamic-scope": (4, RIGHT.replace("captured |", "env |")),
    "stale-store": (4, RIGHT.replace("interp(new, env, store1)", "interp(new, env, store)")),
    "lost-update": (4, RIGHT.replace("store2 | {address: value}", "store2")),
    "loops": (1, "def run(text):\n    while True:\n        pass\n"),
    "exits": (1, "import os\n\ndef run(text):\n    os._exit(1)\n"),
    "floods": (1, "def run(text):\n    while True:\n        print('x' * 1000)\n"),
}


def write_class(folder: Path, size: int) -> None:
    kinds = [kind for kind, (count, _) in INTERPRETERS.items() for _ in range(count)]
    for number in range(size):
        kind = kinds[number % len(kinds)]
        own = folder / f"{kind} {number}"
        own.mkdir(parents=True)
        derivation = (SAMPLES / DERIVATIONS[number % len(DERIVATIONS)] / "q1.drv").read_text("utf-8")
        (own / "q1.drv").write_text(f"// student {number}\n{derivation}", "utf-8")
        (own / "interp.py").write_text(f"# student {number}\n{INTERPRETERS[kind][1]}", "utf-8")


def main(size: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "assignment.toml").write_text(ASSIGNMENT, "utf-8")
        write_class(folder / "class", size)
        print(f"{size} students, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} before")
        for run in "first run", "second run, with nothing changed":
            started = time.perf_counter()
            command = [BIGSTEP, "grade", "assignment.toml", "class", "-o", "marks"]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            print(f"{run}: {time.perf_counter() - started:.1f} s, load {os.getloadavg()[0]:.1f} after")
        print(f"largest process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")
        marks = defaultdict(set)
        for row in csv.DictReader((folder / "marks/grades.csv").read_text("utf-8-sig").splitlines()):
            marks[row["student"].split()[0]].add(row["q2"])
        print(*(f"{kind}: {', '.join(sorted(found))} of 10" for kind, found in marks.items()), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
