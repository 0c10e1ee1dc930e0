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
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO

from reliab.pipeline.calls import Line, answer, messages
from reliab.pipeline.standby import take_over_standard_input

#: What a worker does when it finds that the process which started it is gone.
BEFORE_LEAVING: set[Callable[[], None]] = set()
#: Seconds that one which is apart gets for that.
_TO_LEAVE = 5.0


def command_for(module: str, *arguments: str) -> list[str]:
    """To call a module's ``main``. It finds its modules where this process does."""
    rest = len(arguments) + 1
    program = (
        f"import sys; sys.path[:] = sys.argv[{rest}:]; "
        f"from {module} import main; main(*sys.argv[1:{rest}])"
    )
    return [sys.executable, "-c", program, *arguments, *map(os.path.abspath, sys.path)]


class Worker(Line):
    """It ends when the process that started it does.

    One that ``is_apart`` has a session of its own, so it can still tidy up after a kill.
    """

    def __init__(
        self, environment: Mapping[str, str] | None = None, *, is_apart: bool = False
    ) -> None:
        self._process = subprocess.Popen(
            command_for(__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=is_apart,
        )
        assert self._process.stdin and self._process.stdout
        super().__init__(self._process.stdin, self._process.stdout)
        self._patience = _TO_LEAVE if is_apart else 0.0
        atexit.register(self.close)

    def why_closed(self) -> str:
        if (code := self._process.wait()) < 0:
            return f"its process was ended by signal {-code}. The machine may be short of memory"
        return f"its process ended with status {code}"

    def close(self) -> None:
        atexit.unregister(self.close)
        assert self._process.stdin
        with suppress(OSError, subprocess.TimeoutExpired):
            self._process.stdin.close()
            self._process.wait(self._patience)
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
    for tidy_up in list(BEFORE_LEAVING):
        tidy_up()
    os._exit(0)
