"""The process of ``reliab run`` takes on calibrations, checks and reports for Snakemake's.

It has nothing else to do once the plan is made, and so can load the drawing libraries, which take
longer than a small study's jobs, while Snakemake is still starting. It also spares starting a
worker.
"""

from __future__ import annotations

import importlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from reliab.pipeline.calls import Line, answer, messages

#: In Snakemake's process: the line to its launcher, if it has one, while no job uses it.
_IDLE: list[Line] = []


class Launcher:
    def __init__(self) -> None:
        self._calls, far_calls = os.pipe()
        far_answers, self._answers = os.pipe()
        self.far_ends = far_calls, far_answers
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def exit_if_busy(self, status: int) -> None:
        """Without Python's own shutdown, which can abort a thread that is in a library."""
        if self._thread.is_alive():
            self._thread.join(0.05)
        if self._thread.is_alive():
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)

    def _serve(self) -> None:
        with suppress(Exception):  # the report's job will tell of it
            importlib.import_module("reliab.pipeline.turns")
            importlib.import_module("reliab.pipeline.reporting").warm_up()
        with suppress(BrokenPipeError), os.fdopen(self._calls, "rb") as calls:
            answer(messages(calls), os.fdopen(self._answers, "wb"))


def connect(calls: int, answers: int) -> None:
    _IDLE.append(Line(os.fdopen(calls, "wb"), os.fdopen(answers, "rb")))


@contextmanager
def launcher_if_idle() -> Iterator[Line | None]:
    line = None
    with suppress(IndexError):
        line = _IDLE.pop()
    try:
        yield line
    finally:
        if line and line.is_open:
            _IDLE.append(line)
