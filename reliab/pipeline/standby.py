"""Snakemake's process. It loads its libraries while the plan is made, then waits for its orders.

The orders are one line of JSON on standard input: the arguments, the log, and the file
descriptors that go to the log.
"""

from __future__ import annotations

import importlib
import json
import os
import sys
import threading
from contextlib import suppress
from io import FileIO
from typing import BinaryIO


def main() -> None:
    put_own_folder_last()
    from_parent = take_over_standard_input()
    try:
        with suppress(Exception):  # it comes again below, where the log can take it
            _load_libraries()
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
    threading.Thread(target=_end_with_parent, args=[from_parent], daemon=True).start()
    sys.argv = ["snakemake", *orders["arguments"]]
    sys.modules["snakemake.cli"].main()


def _load_libraries() -> None:
    importlib.import_module("snakemake.cli")
    importlib.import_module("reliab.pipeline.snakefile")


def put_own_folder_last() -> None:
    """So that a user's platform.py in the working directory hides no library."""
    if not sys.flags.safe_path:
        sys.path.append(sys.path.pop(0))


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
