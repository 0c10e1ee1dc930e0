"""Printing, in which a user's text is never taken for markup or a control sequence."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from reliab.report.text import aligned, visible


def say(*lines: object) -> None:
    for line in lines:
        print(visible(line), flush=True)


def complain(*lines: object) -> None:
    for line in lines:
        print(visible(line), file=sys.stderr, flush=True)


def table(rows: Iterable[Sequence[str]], right: Sequence[bool] = ()) -> None:
    say(*aligned(rows, right))


@contextmanager
def progress_bar(*, shown: bool) -> Iterator[Callable[[int, int], None]]:
    """A function to call with the jobs done and their total. It draws only on a terminal."""
    if not (shown and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.SpinnerColumn(), progress.BarColumn(), progress.MofNCompleteColumn()
    bar = progress.Progress(
        *columns, "jobs", progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    )
    task = bar.add_task("", total=None)

    def show(done: int, total: int) -> None:
        bar.start()
        bar.update(task, completed=done, total=total)

    try:
        yield show
    finally:
        bar.stop()
