"""Printing, in which a user's text is never taken for markup or a control sequence."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence

from reliab.report.text import aligned, visible


def say(*lines: object) -> None:
    for line in lines:
        print(visible(line), flush=True)


def complain(*lines: object) -> None:
    for line in lines:
        print(visible(line), file=sys.stderr, flush=True)


def table(rows: Iterable[Sequence[str]], right: Sequence[bool] = ()) -> None:
    say(*aligned(rows, right))
