"""Calls that another process makes: each is pickled into one pipe, and answered through another."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import IO

_LENGTH_BYTES = 8


class NoAnswer(RuntimeError):
    """The other process ended before it had answered."""


class Line:
    """The caller's end."""

    def __init__(self, calls: IO[bytes], answers: IO[bytes]) -> None:
        self._calls = calls
        self._answers = messages(answers)
        self.is_open = True

    def call[T](self, task: Callable[[], T]) -> T:
        with suppress(OSError):  # it has ended, and so gives no answer
            _send(pickle.dumps(task), self._calls)
        if (answer := next(self._answers, None)) is None:
            self.is_open = False
            raise NoAnswer(self.why_closed())
        result: T = pickle.loads(answer)
        return result

    def why_closed(self) -> str:
        return "its process has ended"


def answer(calls: Iterable[bytes], answers: IO[bytes]) -> None:
    """The other end. A call that raises closes the line."""
    with answers:
        for call in calls:
            _send(pickle.dumps(pickle.loads(call)()), answers)


def messages(pipe: IO[bytes]) -> Iterator[bytes]:
    """Until the other end closes."""
    while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
        if len(message := pipe.read(length)) == length:
            yield message


def _send(message: bytes, pipe: IO[bytes]) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()
