"""Recursion of any depth: a generator yields the generator that it would call, and is sent its result."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Recursion: TypeAlias = Generator[Any, Any, T]


def trampoline(call: Recursion[T]) -> T:
    callers: list[Recursion[Any]] = []
    result: Any = None
    while True:
        try:
            callee = call.send(result)
        except StopIteration as returned:
            result = returned.value
            if not callers:
                return result  # type: ignore[no-any-return]
            call = callers.pop()
        else:
            callers.append(call)
            call, result = callee, None
