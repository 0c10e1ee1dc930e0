"""Showing which entries are running, and how far they are: live on a terminal, or else in lines."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from reliab.cli.terminal import complain
from reliab.pipeline.progress import Pace, Progress
from reliab.report.text import visible

MOST_JOBS = 8
Show = Callable[[Progress], None]


def shown(*, verbose: bool) -> AbstractContextManager[Show]:
    """If ``verbose``, the jobs' own lines are among Snakemake's."""
    if verbose:
        return nullcontext(lambda progress: None)
    return _live() if sys.stderr.isatty() else nullcontext(_in_lines())


def _jobs(progress: Progress) -> str:
    return f"{progress.done} of {progress.total} jobs done"


def _in_lines() -> Show:
    pace = Pace()

    def show(progress: Progress) -> None:
        if progress.running and pace.is_due():
            complain(*(f"[{_jobs(progress)}] {line}" for line in progress.running[:MOST_JOBS]))

    return show


@contextmanager
def _live() -> Iterator[Show]:
    from rich.console import Console, Group
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    pace, spinner = Pace(), Spinner("dots")
    live = Live(console=Console(stderr=True), transient=True)

    def show(progress: Progress) -> None:
        spinner.update(text=f"{_jobs(progress)}, {pace.seconds:.0f} s")
        lines = (Text(f"  {visible(line)}") for line in progress.running[:MOST_JOBS])
        live.update(Group(spinner, *lines))
        live.start()

    try:
        yield show
    finally:
        live.stop()
