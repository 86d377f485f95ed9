"""The mark of one answer. There is a module for each kind of problem."""

import re
from pathlib import Path

from attrs import asdict, evolve

from bigstep.grading.marking import behaviour, derivations, results, suites
from bigstep.grading.problems import Job, Mark, nothing
from semantics.errors import BigstepError, LimitError
from semantics.limits import limits

_OPTION = re.compile(r"; --[\w-]+ (?:raises the limit|\S+ tests the rest)")
"""Advice for the user of another command."""


def mark(job: Job, folder: Path) -> Mark:
    """`folder` is empty, and is all that the student's code may see."""
    folder = folder.resolve()

    def for_student(text: object) -> str:
        return _OPTION.sub("", str(text).replace(f"{folder}/", ""))

    with limits(**asdict(job.limits)):
        try:
            made = _mark(job, folder)
        except LimitError as error:
            made = nothing(str(error), "an answer that is too large", note=error.message.replace(f"{folder}/", ""))
        except BigstepError as error:
            made = nothing(str(error), "a file that cannot be used", note=for_student(error).partition("\n")[0])
    return evolve(made, text=for_student(made.text))


def _mark(job: Job, folder: Path) -> Mark:
    match job.problem.kind:
        case "derivation":
            return derivations.mark(job)
        case "result":
            return results.mark(job)
        case "tests":
            return suites.mark(job)
    for name, content in job.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return (behaviour.mark_rules if job.problem.kind == "rules" else behaviour.mark_interpreter)(job, folder)
