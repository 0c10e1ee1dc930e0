"""Long work says how far it has come, and offers its parts to other cores.

Neither changes any result. Unless whoever runs the work has put a ``Crew`` in place, nobody
listens, and the parts are done one after another.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from reliab.probability.arrays import chunks


@dataclass(eq=False)
class Step:
    """Something under way: ``done`` of ``total`` units, or just words if it has no total."""

    words: str
    total: int = 0
    done: int = 0

    def __str__(self) -> str:
        return f"{self.done:,} of {self.total:,} {self.words}" if self.total else self.words


class Crew:
    def __init__(self) -> None:
        self.steps: list[Step] = []  # each within the one before it

    def cores(self) -> int:
        """How many the work may use just now, its own included."""
        return 1

    def results[T](self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        """In the order of the tasks, each of which can be pickled."""
        return (task() for task in tasks)

    @contextmanager
    def in_place(self) -> Iterator[None]:
        token = _CREW.set(self)
        try:
            yield
        finally:
            _CREW.reset(token)


_CREW: ContextVar[Crew] = ContextVar("crew")


def cores() -> int:
    return _CREW.get(Crew()).cores()


@contextmanager
def step(words: str, total: int = 0) -> Iterator[Step]:
    steps, current = _CREW.get(Crew()).steps, Step(words, total)
    steps.append(current)
    try:
        yield current
    finally:
        steps.remove(current)


def one_by_one[T](items: Collection[T], units: str) -> Iterator[T]:
    """The items, counted as they are used."""
    with step(units, len(items)) as counter:
        for item in items:
            yield item
            counter.done += 1


def in_parts(size: int, at_once: int, units: str) -> Iterator[slice]:
    """Like ``chunks``, and counted as they are used."""
    with step(units, size) as counter:
        for part in chunks(size, at_once):
            yield part
            counter.done = part.stop


def shared_out[T](
    task_of: Callable[[slice], Callable[[], T]], size: int, at_once: int, *, movable: bool = True
) -> list[T]:
    """The results of a task for each part of so many cases, and of one task if there are none.

    A task that is ``movable`` may be done by another process.
    """
    parts = list(chunks(size, at_once)) or [slice(0, 0)]
    crew = _CREW.get(Crew()) if movable else Crew()
    found = []
    with step("cases", size) as counter:
        for part, result in zip(parts, crew.results([task_of(p) for p in parts]), strict=True):
            found.append(result)
            counter.done = part.stop
    return found
