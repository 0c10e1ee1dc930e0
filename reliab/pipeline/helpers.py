"""Sharing out the parts of one job's work between the cores that it may use."""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from reliab.pipeline.cores import Places
from reliab.probability.work import Crew

_Waiting = tuple[Callable[[], Any], Future[Any]]
#: Seconds for which a job goes on alone beside an idle core, before it calls for help.
PATIENCE = 1.0
_WORKERS = Places("reliab.methods.registry", here_too=False)


class Helpers(Crew):
    """``cores`` says how many the job may use just now, its own included."""

    def __init__(self, cores: Callable[[], int]) -> None:
        super().__init__()
        self._cores = cores
        self._waiting = queue.SimpleQueue[_Waiting]()
        self._helping: dict[int, threading.Thread] = {}  # by core, from 1
        self._seconds_alone = 0.0

    def cores(self) -> int:
        return self._cores()

    def results[T](self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        if len(tasks) == 1:
            yield tasks[0]()
            return
        futures = [Future[T]() for _ in tasks]
        for pair in zip(tasks, futures, strict=True):
            self._waiting.put(pair)
        try:
            for task, future in zip(tasks, futures, strict=True):
                while not future.done() and self._do_one_here():
                    pass
                # A task that failed elsewhere is done here, where its error can be told.
                yield task() if future.exception() else future.result()
        finally:
            while self._next():
                pass

    def _next(self) -> _Waiting | None:
        with suppress(queue.Empty):
            return self._waiting.get_nowait()
        return None

    def _do_one_here(self) -> bool:
        """False if none is waiting."""
        if (waiting := self._next()) is None:
            return False
        if self._seconds_alone > PATIENCE and not self._waiting.empty():
            self._call_for_help()
        task, future = waiting
        start = time.monotonic()
        future.set_result(task())
        if self._cores() > 1:
            self._seconds_alone += time.monotonic() - start
        return True

    def _call_for_help(self) -> None:
        for core in range(1, min(self._cores(), self._waiting.qsize() + 1)):
            if core not in self._helping or not self._helping[core].is_alive():
                self._helping[core] = threading.Thread(target=self._help, args=[core], daemon=True)
                self._helping[core].start()

    def _help(self, core: int) -> None:
        with _WORKERS.one() as worker:
            while core < self._cores() and (waiting := self._next()):
                task, future = waiting
                try:
                    future.set_result(worker.call(task))
                except Exception as error:
                    future.set_exception(error)
                    return
