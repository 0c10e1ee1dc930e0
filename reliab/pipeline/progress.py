"""Saying what a long job is doing: in a note for ``reliab run`` to read, and in its logs."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from reliab.probability.work import Crew, Step

#: Seconds between looks at a job. A step that is over by the next look is not mentioned.
LOOK = 0.25


@dataclass(frozen=True)
class Progress:
    done: int
    total: int  # of the jobs
    running: list[str]  # a line for each job that has run for a while


class Pace:
    """When a log is due a line: after 3 s, at first every 5 s, and later every minute."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = 3.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def is_due(self) -> bool:
        if self.seconds < self._next:
            return False
        self._next = self.seconds + min(max(self.seconds / 6, 5), 60)
        return True


@contextmanager
def watched(crew: Crew, name: str, note: Path, log: Path, *, aloud: bool) -> Iterator[None]:
    """The ``note`` exists for as long as the job runs."""
    ended = threading.Event()
    watcher = threading.Thread(
        target=_watch, args=[crew, name, note, log, aloud, ended], daemon=True
    )
    with suppress(OSError):  # the disk may be full
        note.parent.mkdir(parents=True, exist_ok=True)
        note.touch()
    watcher.start()
    try:
        with crew.in_place():
            yield
    finally:
        ended.set()
        watcher.join()
        note.unlink(missing_ok=True)


def _watch(
    crew: Crew, name: str, note: Path, log: Path, aloud: bool, ended: threading.Event
) -> None:
    pace, earlier = Pace(), list[Step]()
    while not ended.wait(LOOK):
        steps = list(crew.steps)
        lasting = [str(step) for step in steps if step in earlier and step.total != 1]
        earlier = steps
        line = ": ".join([f"{name} ({pace.seconds:.0f} s)", *lasting])
        if pace.seconds < 1:
            continue
        with suppress(OSError):
            note.write_text(line, encoding="utf-8", errors="replace")
            if pace.is_due():
                if aloud:
                    print(line, file=sys.stderr, flush=True)
                with log.open("a", encoding="utf-8", errors="replace") as file:
                    print(line, file=file)


def lines_in(notes: list[Path]) -> list[str]:
    lines = []
    for note in notes:
        with suppress(OSError):  # its job has just ended
            lines.append(note.read_text(encoding="utf-8", errors="replace"))
    return sorted(filter(None, lines))
