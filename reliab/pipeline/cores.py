"""Giving work a core of its own. The threads of one Python interpreter would share a single one.

A worker takes about a second to start, so one is started only for work that has had to wait, and
is kept for later work. Where work is done has no bearing on its result.
"""

from __future__ import annotations

import importlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from reliab.pipeline.calls import Line, NoAnswer
from reliab.pipeline.standby import loading_quickly
from reliab.pipeline.worker import Worker

#: Seconds for which work waits before a worker is started for it.
PATIENCE = 0.3


class Here:
    """This interpreter, in the place of a worker."""

    def call[T](self, task: Callable[[], T]) -> T:
        return task()


class Places:
    """Each does one thing at a time. A worker is ready once it has loaded ``module``.

    This interpreter, if it is among them, is preferred: it has the most loaded already.
    """

    def __init__(self, module: str, *, here_too: bool) -> None:
        self._module = module
        self._patience = PATIENCE if here_too else 0.0
        self._idle: list[Here | Line] = [Here()] if here_too else []
        self._changed = threading.Condition()
        self._waiting = 0
        self._starting = 0

    @contextmanager
    def one(self) -> Iterator[Here | Line]:
        """The first that is free, be it an old one or one that was started for this."""
        place = self._taken()
        try:
            yield place
        finally:
            if isinstance(place, Here) or place.is_open:
                self._add(place)

    def _taken(self) -> Here | Line:
        with self._changed:
            if not self._changed.wait_for(lambda: self._idle, self._patience):
                self._waiting += 1
                if self._starting < self._waiting:
                    threading.Thread(target=self._make_ready, args=[Worker()], daemon=True).start()
                    self._starting += 1
                self._changed.wait_for(lambda: self._idle)
                self._waiting -= 1
            return self._idle.pop(0)

    def _make_ready(self, worker: Worker) -> None:
        with suppress(NoAnswer):  # its first user will hear of that
            worker.call(partial(_load, self._module))
        with self._changed:
            self._starting -= 1
            self._add(worker)

    def _add(self, place: Here | Line) -> None:
        with self._changed:
            self._idle.insert(0 if isinstance(place, Here) else len(self._idle), place)
            self._changed.notify_all()


def _load(module: str) -> None:
    with loading_quickly():
        importlib.import_module(module)
