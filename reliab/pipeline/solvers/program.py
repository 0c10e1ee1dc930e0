"""Making a solver's runs: side by side, each only once, and within its licences."""

from __future__ import annotations

import os
import queue
import shutil
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from reliab.errors import DataError, InputError, at
from reliab.files.hashing import json_hash
from reliab.files.run_files import PRINTED, PRINTED_ERRORS
from reliab.files.runs import KeptRun
from reliab.methods.result import OK
from reliab.pipeline.solvers import finding, keeper
from reliab.pipeline.solvers.decks import Deck, Decks
from reliab.pipeline.solvers.outputs import check_outputs, outputs_of
from reliab.pipeline.worker import Worker
from reliab.probability import work
from reliab.probability.functions import point_in_words
from reliab.stages.programs import Argument, Finished, Given

FAILED, TIMED_OUT = "failed", "timed_out"
#: SIGHUP, SIGINT, SIGKILL and SIGTERM come from outside, and say nothing of the run itself.
_INTERRUPTED = (-1, -2, -9, -15)
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PAUSE = 0.05  # seconds between tries for a licence


@dataclass(eq=False)
class SolverProgram:
    """Runs are kept under the study's ``results``. Unless it ``may_run``, only those are read."""

    decks: Decks
    results: Path
    may_run: bool
    #: The runs that it has given, with the hash of each one's record.
    used: dict[str, str | None] = field(default_factory=dict)
    _idle: queue.SimpleQueue[Worker] = field(default_factory=queue.SimpleQueue)
    _keepers: list[Worker] = field(default_factory=list)
    _is_verified: bool = False

    @property
    def arguments(self) -> Mapping[str, Argument]:
        return self.decks.arguments

    @property
    def takes_any(self) -> bool:
        return self.decks.takes_any

    def check(self, runs: Sequence[Given]) -> list[str]:
        check_outputs(self.decks.solver)
        return list(self.decks.check_values(runs))

    def is_kept(self, given: Given) -> bool:
        return self._stands(KeptRun.of(self.results, self.decks.deck(given).key).record())

    def run(self, runs: Sequence[Given], *, tables: bool = False) -> list[Finished]:
        """After a failure that stops the entry, the runs under way end, and no other starts."""
        solver = self.decks.solver
        stopping = threading.Event()

        def finish(given: Given) -> Finished | None:
            if stopping.is_set():
                return None
            try:
                finished = self._finish(given, tables)
            except BaseException:
                stopping.set()
                raise
            counter.done += 1
            return finished

        side_by_side = min(work.cores() // solver.threads, solver.at_once or len(runs))
        with at("solver"), work.step("runs", len(runs)) as counter:
            pool = ThreadPoolExecutor(max(side_by_side, 1))
            try:
                futures = [pool.submit(finish, given) for given in runs]
                return list(filter(None, [future.result() for future in futures]))
            except KeyboardInterrupt:
                self.close()
                raise
            finally:
                stopping.set()
                pool.shutdown()

    def close(self) -> None:
        for each in self._keepers:
            each.close()
        self._keepers, self._idle = [], queue.SimpleQueue()

    def _finish(self, given: Given, tables: bool) -> Finished:
        deck = self.decks.deck(given)
        run = KeptRun.of(self.results, deck.key)
        if self.may_run and not self._stands(run.record()):
            with FileLock(self._locks / "runs" / self.results.name / f"{deck.key}.lock"):
                if not self._stands(run.record()):  # another entry may have made it meanwhile
                    self._make(deck, given, run)
        if (record := run.record()) is None:
            raise InputError(f"its run at {point_in_words(given)} is not kept, in {run.path}")
        self.used[run.name] = run.digest
        finished = _failure(run, record) or outputs_of(run, self.decks.solver, tables=tables)
        if finished.status != OK and self.decks.solver.on_failure == "stop":
            raise DataError(_stopped(run, finished, given))
        return finished

    @property
    def _locks(self) -> Path:
        return self.results.parent / ".reliab" / "locks"

    def _stands(self, record: Mapping[str, Any] | None) -> bool:
        """A run that has stopped its entry is tried again, since its cause may have been mended."""
        if record is None:
            return False
        if not (record["exit_status"] or record["timed_out"]):
            return True
        solver = self.decks.solver
        if solver.on_failure == "stop":
            return False
        if record["timed_out"]:
            return solver.seconds is not None and solver.seconds <= record["time_limit"]
        return record["exit_status"] not in _INTERRUPTED

    def _make(self, deck: Deck, given: Given, run: KeptRun) -> None:
        solver = self.decks.solver
        self._verify_program()
        shutil.rmtree(run.path, ignore_errors=True)
        run.path.mkdir(parents=True)
        self.decks.lay_out(deck, run.path)
        with self._licence(), self._keeper() as serving:
            start = time.monotonic()
            ending = serving.call(partial(keeper.carry_out, self._order(deck, run)))
            seconds = time.monotonic() - start
        if ending.refusal:
            shutil.rmtree(run.path, ignore_errors=True)
            raise InputError(f"{solver.name}: {ending.refusal}")
        self.decks.check_unchanged(self.decks.read_in_place)
        if not (ending.code or ending.timed_out):
            self._discard(run)
        run.write_record(
            {
                "given": dict(given),
                "seen": deck.seen,
                "exit_status": ending.code,
                "timed_out": ending.timed_out,
                "time_limit": solver.seconds,
                "seconds": round(seconds, 3),
            }
        )

    def _verify_program(self) -> None:
        """A cluster's node may have another than the one that the runs are keyed on."""
        if self._is_verified:
            return
        solver, folder = self.decks.solver, self.decks.folder
        finding.check_program(solver, folder)
        for word, digest in finding.programs_of(solver, folder).items():
            if digest != self.decks.programs.get(word):
                raise InputError(
                    f"{word} is not the same program here as where the run was planned"
                )
        self._is_verified = True

    def _order(self, deck: Deck, run: KeptRun) -> keeper.Order:
        solver, folder = self.decks.solver, self.decks.folder
        if solver.python:
            hashed = tuple(self.decks.read_in_place)
            function = keeper.Function(str(folder), str(solver.python), solver.function, hashed)
            return keeper.Order(
                run.path, solver.seconds, function=function, arguments=deck.seen["arguments"]
            )
        first, *rest = deck.seen["command"]
        is_copied = first not in self.decks.programs
        program = run.path / first if is_copied else finding.program_path(first, folder)
        return keeper.Order(run.path, solver.seconds, [str(program), *rest], solver.stdin)

    def _discard(self, run: KeptRun) -> None:
        solver = self.decks.solver
        read = {run.path / (output.file or PRINTED) for output in solver.outputs.values()}
        for pattern in solver.discard:
            for path in list(run.path.glob(pattern)):
                if path.is_file() and path not in read and not path.name.startswith("reliab-"):
                    path.unlink()

    @contextmanager
    def _keeper(self) -> Iterator[Worker]:
        try:
            serving = self._idle.get_nowait()
        except queue.Empty:
            threads = dict.fromkeys(_THREADS, str(self.decks.solver.threads))
            serving = Worker(os.environ | threads, is_apart=True)
            self._keepers.append(serving)
        yield serving
        self._idle.put(serving)

    @contextmanager
    def _licence(self) -> Iterator[None]:
        """They are shared by all the jobs and studies of a folder of results."""
        solver = self.decks.solver
        name = json_hash(solver.name)[:12]
        locks = [FileLock(self._locks / f"licence-{name}-{i}") for i in range(solver.at_once or 0)]
        with ExitStack() as held:
            while locks and not any(_acquired(lock, held) for lock in locks):
                time.sleep(_PAUSE)
            yield


def _acquired(lock: FileLock, held: ExitStack) -> bool:
    with suppress(Timeout):
        held.enter_context(lock.acquire(blocking=False))
        return True
    return False


def _failure(run: KeptRun, record: Mapping[str, Any]) -> Finished | None:
    if record["timed_out"]:
        return Finished(run.name, TIMED_OUT, f"it was ended after {record['time_limit']:g} s")
    if not (code := record["exit_status"]):
        return None
    how = f"it was ended by signal {-code}" if code < 0 else f"its exit status is {code}"
    last_words = _last_line(run.path / PRINTED_ERRORS) or _last_line(run.path / PRINTED)
    return Finished(run.name, FAILED, f"{how}: {last_words}" if last_words else how)


def _last_line(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        lines = file.read().decode(errors="replace").strip().splitlines()
        return lines[-1].strip()[:200] if lines else ""
    return ""


def _stopped(run: KeptRun, finished: Finished, given: Given) -> str:
    where = f" at {point_in_words(given)}" if given else ""
    again = "Run again to retry it"
    if finished.status not in (FAILED, TIMED_OUT):
        again = (
            "Outputs are read anew each time; to have the run itself made again, delete that folder"
        )
    return (
        f"the run{where} has failed: {finished.note}. Its files are in {run.path}. {again}. "
        "'on_failure: continue' lets such runs pass. All finished runs are kept"
    )
