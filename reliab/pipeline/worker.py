"""A process that makes the calls that it is sent, so that they have an interpreter to themselves.

Unlike one of ``multiprocessing``, it does not first run the parent's main program, which may be
any user's.
"""

from __future__ import annotations

import atexit
import io
import os
import queue
import signal
import subprocess
import sys
import threading
from typing import IO

from reliab.pipeline.calls import Line, answer, messages
from reliab.pipeline.standby import take_over_standard_input

#: It finds its modules where this process does, whatever the working directory holds.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import main; main()"
_COMMAND = [sys.executable, "-c", _PROGRAM, *sys.path]


class Worker(Line):
    """It ends when the process that started it does."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdin and self._process.stdout
        super().__init__(self._process.stdin, self._process.stdout)
        atexit.register(self._end)

    def why_closed(self) -> str:
        if (code := self._process.wait()) < 0:
            return f"its process was ended by signal {-code}. The machine may be short of memory"
        return f"its process ended with status {code}"

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C is reported once, by the parent
    calls = queue.SimpleQueue[bytes]()
    from_parent = io.BufferedReader(take_over_standard_input())
    threading.Thread(target=_listen, args=[from_parent, calls], daemon=True).start()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a user's code prints must not pass for an answer
    sys.stdout = sys.stderr
    answer(iter(calls.get, b""), answers)


def _listen(pipe: IO[bytes], calls: queue.SimpleQueue[bytes]) -> None:
    """Only the parent holds the locks on the results, so do not write on without it."""
    for call in messages(pipe):
        calls.put(call)
    os._exit(0)
