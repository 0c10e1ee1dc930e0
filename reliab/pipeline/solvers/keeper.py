"""What a keeper does: it is a worker process that starts runs, one at a time, and ends them.

A run gets a process group of its own. The keeper ends that group at the time limit, and as soon as
the job that it serves is gone, however that ended. So no run goes on with a licence unseen.

A Python file is loaded once. Each run is then a fork, which starts clean and takes its leaks and
crashes with it. Where forking is not safe, each run is a new process that loads the file itself.
This module loads nothing slow.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from reliab.errors import InputError
from reliab.files.run_files import PRINTED, PRINTED_ERRORS, RETURNED
from reliab.files.user_code import load_function
from reliab.pipeline import worker

#: Seconds that a run gets to give back its licence, once it has been told to end.
GRACE = 1.0
#: Held from the start of a run until the keeper knows of it.
_STARTING = threading.Lock()
_running: list[int] = []


class Function(NamedTuple):
    folder: str  # from which the paths start
    file: str
    name: str
    hashed: tuple[str, ...]


class Order(NamedTuple):
    """A ``command``, or else a ``function`` with its ``arguments``."""

    folder: Path
    seconds: float | None
    command: list[str] | None = None
    stdin: str | None = None
    function: Function | None = None
    arguments: Mapping[str, Any] = {}
    forks: bool = sys.platform == "linux"


class Ending(NamedTuple):
    """A negative ``code`` is a signal. A ``refusal`` says why the run could not start."""

    code: int = 0
    timed_out: bool = False
    refusal: str = ""


def carry_out(order: Order) -> Ending:
    worker.BEFORE_LEAVING.add(_end_running)
    try:
        if order.function and order.forks:
            _loaded(order.function)
        with _STARTING:
            process, wait = _start(order)
            _running.append(process)
    except InputError as error:
        return Ending(refusal=error.message)
    except OSError as error:
        return Ending(refusal=f"it cannot be started: {error}")
    ended, timed_out = threading.Event(), threading.Event()

    def watch() -> None:
        if not ended.wait(order.seconds):
            timed_out.set()
            _end_group(process)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    code = wait()
    ended.set()
    watcher.join()
    _end_group(process, patience=0)  # what it has left behind
    _running.clear()
    return Ending(code, timed_out.is_set())


def _start(order: Order) -> tuple[int, Callable[[], int]]:
    """The process's id, and a function that waits for its exit status."""
    if order.function and order.forks:
        with warnings.catch_warnings(action="ignore"):  # the other thread only waits on a pipe
            process = os.fork()
        with suppress(OSError):  # both do so, since either may be first
            os.setpgid(process, 0)
        if not process:
            _be_the_fork(order)
        return process, lambda: os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    command = order.command or worker.command_for(
        __name__, json.dumps([order.function, order.arguments])
    )
    with ExitStack() as files:
        started = subprocess.Popen(
            command,
            cwd=order.folder,
            env=os.environ | {"PWD": str(order.folder)},
            stdin=files.enter_context(
                open(order.folder / order.stdin if order.stdin else os.devnull)
            ),
            stdout=files.enter_context(open(order.folder / PRINTED, "wb")),
            stderr=files.enter_context(open(order.folder / PRINTED_ERRORS, "wb")),
            process_group=None if sys.platform == "win32" else 0,
        )
    return started.pid, started.wait


def _end_group(process: int, patience: float = GRACE) -> None:
    if sys.platform == "win32":
        if patience:
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(process)], capture_output=True)
        return
    deadline = time.monotonic() + patience
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process, signal.SIGTERM)
        while time.monotonic() < deadline:
            time.sleep(0.02)
            os.killpg(process, 0)
        os.killpg(process, signal.SIGKILL)


def _end_running() -> None:
    _STARTING.acquire()  # and no other is to start
    for process in list(_running):
        _end_group(process)


@cache
def _loaded(function: Function) -> tuple[Callable[..., Any], set[Path]]:
    """With the user's files that it imports, though the study does not list them."""
    unlisted = set[Path]()
    found = load_function(
        Path(function.folder), function.file, function.name, function.hashed, unlisted
    )
    return found, unlisted


def _be_the_fork(order: Order) -> NoReturn:
    code = 1
    try:
        os.chdir(order.folder)
        for descriptor, name in ((1, PRINTED), (2, PRINTED_ERRORS)):
            with open(name, "wb") as file:
                os.dup2(file.fileno(), descriptor)
        sys.stdout = sys.__stdout__
        assert order.function
        _call(order.function, order.arguments)
        code = 0
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)


def _call(function: Function, arguments: Mapping[str, Any]) -> None:
    """All that it returns is kept, so that a further output needs no new run."""
    kept = Path(RETURNED).absolute()
    call, unlisted = _loaded(function)
    returned = call(**arguments)
    names = sorted(os.path.relpath(file, os.path.realpath(function.folder)) for file in unlisted)
    text = json.dumps({"returned": _plain(returned), "unlisted": names}, indent=1)
    kept.write_text(text, encoding="utf-8")


def _plain(value: Any) -> Any:
    """In JSON's types, from those of numpy and pandas too."""
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        only_counts_rows = value.index.dtype.kind in "iu" and not any(value.index.names)
        value = value.reset_index(drop=only_counts_rows).to_dict("list")
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return value if isinstance(value, int | float | str | None) else str(value)


def main(order: str) -> None:
    """In a run's own process, where there is no fork."""
    (folder, file, name, hashed), arguments = json.loads(order)
    _call(Function(folder, file, name, tuple(hashed)), arguments)
