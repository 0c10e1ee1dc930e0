"""A process that makes the calls that it is sent, so that they have an interpreter to themselves.

Calls and answers are pickled, over its standard input and output. Unlike a process of
``multiprocessing``, it does not first run the parent's main program, which may be any user's.
"""

from __future__ import annotations

import atexit
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, BinaryIO, TypeVar

from reliab.pipeline.standby import put_own_folder_last, take_over_standard_input

T = TypeVar("T")
_LENGTH_BYTES = 8


class WorkerLost(RuntimeError):
    """The process ended before it had answered."""


class Worker:
    """It ends when the process that started it does."""

    def __init__(self) -> None:
        command = [sys.executable, "-m", "reliab.pipeline.worker"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        atexit.register(self._end)

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, task: Callable[[], T]) -> T:
        """The task's result. If it raises, the process ends with the traceback."""
        orders, answers = self._process.stdin, self._process.stdout
        assert orders and answers
        with suppress(OSError):  # it has ended, and so gives no answer
            _send(pickle.dumps(task), orders)
        if (answer := _received(answers)) is None:
            raise WorkerLost(_how_it_ended(self._process.wait()))
        result: T = pickle.loads(answer)
        return result


def _how_it_ended(code: int) -> str:
    if code < 0:
        return f"its process was ended by signal {-code}. The machine may be short of memory"
    return f"its process ended with status {code}"


def _send(message: bytes, pipe: IO[bytes]) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def _received(pipe: IO[bytes]) -> bytes | None:
    """None if the other end has closed."""
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    message = pipe.read(length)
    return message if message and len(message) == length else None


def main() -> None:
    put_own_folder_last()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C is reported once, by the parent
    orders = queue.SimpleQueue[bytes]()
    from_parent = io.BufferedReader(take_over_standard_input())
    threading.Thread(target=_listen, args=[from_parent, orders], daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what a user's code prints must not pass for an answer
        while True:
            result: Any = pickle.loads(orders.get())()
            sys.stdout.flush()
            _send(pickle.dumps(result), answers)


def _listen(pipe: BinaryIO, orders: queue.SimpleQueue[bytes]) -> None:
    """Only the parent holds the locks on the results, so do not write on without it."""
    while (order := _received(pipe)) is not None:
        orders.put(order)
    os._exit(0)


if __name__ == "__main__":
    main()
