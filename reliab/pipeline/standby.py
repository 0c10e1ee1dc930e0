"""Snakemake's process. It loads its libraries while the plan is made, then waits for its orders.

The orders are one line of JSON on standard input: the arguments, the log, the file descriptors
that go to the log, and those that lead to the launcher. This module loads nothing slow, so that
the process starts early.
"""

from __future__ import annotations

import gc
import importlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import FileIO
from typing import BinaryIO

from reliab.pipeline.launcher import Launcher, connect


@dataclass(frozen=True)
class Standby:
    process: subprocess.Popen[bytes]
    launcher: Launcher | None


@contextmanager
def standing_by(*, takes_jobs: bool = False) -> Iterator[Standby]:
    """A process that is ready to become Snakemake, and is ended if it is not needed.

    With ``takes_jobs``, the calling process offers to do some of its jobs.
    """
    launcher = Launcher() if takes_jobs and sys.platform != "win32" else None
    command = [sys.executable, "-m", "reliab.pipeline.standby"]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"}  # of the log
    ends = launcher.far_ends if launcher else ()
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, bufsize=0, env=environment, pass_fds=ends
    )
    for end in ends:
        os.close(end)
    with process:
        try:
            yield Standby(process, launcher)
        finally:
            process.kill()


def main() -> None:
    if not sys.flags.safe_path:  # so that a user's platform.py here hides no library
        sys.path.append(sys.path.pop(0))
    from_parent = take_over_standard_input()
    try:
        with suppress(Exception):  # it comes again below, where the log can take it
            _load_libraries()
            sys.modules["snakemake.cli"].get_argument_parser()  # which loads the plugins
        line = from_parent.readline()
    except KeyboardInterrupt:
        return
    if not line:
        return
    orders = json.loads(line)
    with open(orders["log"], "wb") as file:
        for descriptor in orders["logged"]:
            os.dup2(file.fileno(), descriptor)
    _load_libraries()
    if orders["launcher"]:
        connect(*orders["launcher"])
    threading.Thread(target=_end_with_parent, args=[from_parent], daemon=True).start()
    sys.argv = ["snakemake", *orders["arguments"]]
    sys.modules["snakemake.cli"].main()


def _load_libraries() -> None:
    with loading_quickly():
        importlib.import_module("snakemake.cli")
        importlib.import_module("reliab.pipeline.snakefile")


@contextmanager
def loading_quickly() -> Iterator[None]:
    """Libraries leave next to no garbage as they load, so looking for it only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def take_over_standard_input() -> FileIO:
    """A copy that no child inherits, with nothing left in its place.

    On Windows a process cannot start, or load some libraries, while a thread waits on its input.
    """
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def _end_with_parent(pipe: BinaryIO) -> None:
    """``reliab run`` holds the locks and the other end of this pipe. Do not write on without it."""
    pipe.read(1)
    os._exit(1)


if __name__ == "__main__":
    main()
