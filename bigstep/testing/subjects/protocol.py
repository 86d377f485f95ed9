"""What every subject of testing offers, and the limits that it runs under."""

from collections.abc import Sequence
from typing import Protocol, Self

from attrs import Factory, field, frozen

from bigstep.testing.answers import Answer
from semantics.errors import InputError


class UnusableError(InputError):
    """The subject cannot be loaded, or has nothing that can be called."""

    status = "unusable"


@frozen(kw_only=True)
class SubjectLimits:
    """Seconds and bytes of output for one program, megabytes for all the subject's processes together.

    Seconds are those spent computing or asleep, not those spent waiting for a busy processor.
    """

    seconds: float = 2.0
    memory: int = 1024
    output: int = 1_000_000
    loading_seconds: float = field(default=Factory(lambda self: max(10.0, 5 * self.seconds), takes_self=True))


class Subject(Protocol):
    """An interpreter under test. A class that inherits from this one is a context manager."""

    confined: bool
    """Whether it runs with no network and sees only its own folder."""

    usual_syntax: str
    """The spelling to try first: "curly" or "racket"."""

    def ask(self, programs: Sequence[str], *, stop_at_failure: bool = False) -> list[Answer]:
        """One answer for each program, in order; with `stop_at_failure`, none after one that `failed`."""

    def close(self) -> None:
        """End every process that the subject started."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
