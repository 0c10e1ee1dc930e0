"""Printing, in which a user's text is never taken for markup or a control sequence."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def visible(text: object) -> str:
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def say(*lines: object) -> None:
    for line in lines:
        print(visible(line), flush=True)


def complain(*lines: object) -> None:
    for line in lines:
        print(visible(line), file=sys.stderr, flush=True)


def table(rows: Iterable[Sequence[str]], right: Sequence[bool] = (), indent: str = "") -> None:
    """Aligned columns, never cut short. The first row is the heading."""
    from rich.cells import cell_len

    cells = [[visible(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        flags = right or [False] * len(row)
        padded = (
            gap + cell if flag else cell + gap
            for cell, gap, flag in zip(row, gaps, flags, strict=True)
        )
        say((indent + "  ".join(padded)).rstrip())


@contextmanager
def progress_bar(*, shown: bool) -> Iterator[Callable[[int, int], None]]:
    """A function to call with the jobs done and their total. It draws only on a terminal."""
    if not (shown and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.SpinnerColumn(), progress.BarColumn(), progress.MofNCompleteColumn()
    with progress.Progress(
        *columns, "jobs", progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
