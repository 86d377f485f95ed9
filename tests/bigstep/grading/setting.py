"""Assignments and classes for the tests of grading."""

import csv
import json
import tempfile
from pathlib import Path

from bigstep.grading.assignments import read_assignment
from bigstep.grading.marking import mark
from bigstep.grading.problems import Job
from semantics.limits import Limits

EXAMPLE = Path(__file__).parents[3] / "examples/assignment"


def sample(student, file):
    return (EXAMPLE / "submissions" / student / file).read_text("utf-8")


def toml(**keys):
    """One problem, by default a derivation."""
    keys = {"name": "q1", "kind": "derivation", "file": "q1.drv", "points": 10} | keys
    return "[[problem]]\n" + "".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items()
    )


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def problem(files=None, **keys):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder), {"a.toml": toml(**keys), **(files or {})})
        return read_assignment(Path(folder, "a.toml")).problems[0]


def marked(problem, text, others=None):
    files = {name: content.encode() for name, content in {problem.file: text, **(others or {})}.items()}
    with tempfile.TemporaryDirectory() as folder:
        return mark(Job(problem, problem.file, files, "", Limits()), Path(folder))


def rows(folder):
    with open(folder / "grades.csv", encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}
