"""One run at a time on a study's results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def locked(results: Path, studies: Sequence[str], *, create: bool = True) -> Iterator[None]:
    """The operating system frees these locks when the process ends, however it ends.

    Without ``create``, results that no run has touched yet are left untouched.
    """
    with ExitStack() as held:
        for name in studies:
            path = results / ".reliab" / "locks" / f"{name}.lock"
            if create:
                path.parent.mkdir(parents=True, exist_ok=True)
            elif not path.parent.is_dir():
                continue
            try:
                held.enter_context(FileLock(path, timeout=0, thread_local=False))
            except Timeout:
                raise BlockingIOError(
                    f"Another run is already working on {results / name}, and holds its lock. "
                    "Wait for it to end, or use another results folder."
                ) from None
        yield


def waiting_for(results: Path, shared_file: str) -> FileLock:
    """For a file that the runs of all the studies in a folder of results write."""
    return FileLock(results / ".reliab" / f"{shared_file}.lock")
