"""A student's file as a subject: a driver loads it once, in its own process, and answers over a socket.

Each message is a line of tab-separated fields, in which a carriage return stands for a line feed.
The driver starts with `unusable MESSAGE`, or with `ready SYNTAX ENTRY...`, which lists the ways
in which the file might be called. It then answers each `INDEX PROGRAM`, where INDEX picks an entry,
with `answer LINE` or `memory MESSAGE`.
"""

import os
import socket
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from attrs import evolve

from bigstep.testing.answers import Answer, read_answer
from bigstep.testing.subjects.process import Process, out_of_memory
from bigstep.testing.subjects.protocol import Subject, SubjectLimits, UnusableError
from bigstep.testing.subjects.sandbox import Runtime, confinement, scrubbed_environment

# An entry passes a trial by giving the answer for any one of its spellings. Together they use the
# parser, the environment and the store, so a wrong guess at any of these fails one.
_TRIALS = (
    ("7", ("7",)),
    ("3", ("{+ 1 2}", "(+ 1 2)", "1 + 2")),
    ("function", ("{fun {x} x}", "(lambda (x) x)", "λx.x", "x => x")),
    ("4", ("{{fun {x} x} 4}", "((lambda (x) x) 4)", "(λx.x) 4", "(x => x)(4)")),
    (
        "5",
        (
            *("{openbox {newbox 5}}", "(unbox (box 5))", "!(ref 5)", "Box(5).get", "var x = 5; x"),
            *("{{fun {x} {set x 5}} 0}", "{{fun {x} {setvar x 5}} 0}", "((lambda (x) (set! x 5)) 0)"),
        ),
    ),
)
_LOADING_OUTPUT = 10_000_000


class FileSubject(Subject):
    """`entry` says how the file is called, for example `(interp (parse sexp) (mtSub) (mtSto))`."""

    def __init__(
        self,
        name: str,
        file: Path,
        runtime: Runtime,
        options: Sequence[str],
        limits: SubjectLimits,
        folder: Path,
    ) -> None:
        sandbox = confinement(runtime, folder, file.parent)
        self.confined = bool(sandbox)
        self._command = [*sandbox, *runtime.command, str(file), *options]
        self._name, self._file, self._limits = name, file, limits
        self._lock = threading.Lock()
        self._running: tuple[Process, socket.socket] | None = None
        try:
            self.usual_syntax, *entries = self._load()
            self._index = self._choose(entries) if len(entries) > 1 else 0
        except BaseException:
            self.close()
            raise
        self.entry = entries[self._index]

    def ask(self, programs: Sequence[str], *, stop_at_failure: bool = False) -> list[Answer]:
        answers: list[Answer] = []
        with self._lock:
            try:
                for program in programs:
                    answers.append(self._call(self._index, program))
                    if stop_at_failure and answers[-1].failed:
                        break
            except BaseException:
                self.close()
                raise
        return answers

    def close(self) -> None:
        running, self._running = self._running, None
        if running:
            running[0].end()
            running[1].close()

    def _load(self) -> list[str]:
        ours, theirs = socket.socketpair()
        limits = self._limits
        with theirs:
            process = Process(
                [*self._command, str(theirs.fileno())],
                evolve(limits, seconds=limits.loading_seconds, output=max(limits.output, _LOADING_OUTPUT)),
                channel=ours.fileno(),
                inherit=[theirs.fileno()],
                environment=scrubbed_environment(),
                folder=self._file.parent,
            )
        ours.settimeout(limits.loading_seconds)
        self._running = process, ours
        match self._receive(process):
            case Answer() as failure:
                said = f"\n{failure.raw}" if failure.kind == "crash" and failure.raw else ""
                raise UnusableError(f"{self._name} does not load: it {failure.text}{said}")
            case ["ready", syntax, entry, *entries]:
                process.limits = limits
                return [syntax, entry, *entries]
            case reply:
                # The folder differs from run to run when a class is graded; the message should not.
                message = " ".join(reply[1:]).replace(f"{self._file.parent}{os.sep}", "")
                raise UnusableError(f"{self._name} {message[:2000]}")

    def _receive(self, process: Process) -> list[str] | Answer:
        failure = process.wait(for_line=True)
        if failure or not process.answers.endswith(b"\n"):
            failure = failure or process.crash()
            self.close()
            return failure
        line = process.answers[:-1].decode(errors="replace")
        process.answers.clear()
        return line.replace("\r", "\n").split("\t")

    def _call(self, index: int, program: str) -> Answer:
        if not self._running or self._running[0].status is not None:
            self.close()
            self._load()
        assert self._running
        process, channel = self._running
        with suppress(OSError):  # Waiting for the reply finds out what became of the process.
            channel.sendall(f"{index}\t{program}".replace("\n", "\r").encode(errors="replace") + b"\n")
        reply = self._receive(process)
        if isinstance(reply, Answer):
            return reply
        text = " ".join(reply[1:])
        if reply[0] == "memory":
            self.close()
            return out_of_memory(self._limits, text)
        return read_answer(text)

    def _choose(self, entries: Sequence[str]) -> int:
        """The first of the entries that pass the most trials."""
        best, most = None, -1
        errors = []
        for index, entry in enumerate(entries):
            passed = 0
            for done, (expected, spellings) in enumerate(_TRIALS):
                if passed + len(_TRIALS) - done <= most:
                    break
                for program in spellings:
                    answer = self._call(index, program)
                    if answer.failed:  # Going on could cost a time-out for every entry.
                        return index if best is None or passed >= most else best
                    if answer.text == expected:
                        passed += 1
                        break
                if done == 0 and answer.kind == "error":
                    errors.append(f"{entry} gives {answer.raw}")
                    break
            else:
                if passed > most:
                    best, most = index, passed
        if best is None:
            raise UnusableError(f"{self._name} cannot run even the program 7: {errors[0]}")
        return best
