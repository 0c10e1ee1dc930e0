"""A study's summary as plain text, in which a user's words are never a control sequence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from reliab.errors import counted
from reliab.files.paths import shortest

MOST_LINES = 12
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def visible(text: object) -> str:
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def aligned(rows: Iterable[Sequence[str]], right: Sequence[bool] = ()) -> Iterator[str]:
    """Columns that are never cut short."""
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
        yield "  ".join(padded).rstrip()


def summary_lines(summary: Mapping[str, Any], report: Path, *, is_fresh: bool) -> Iterator[str]:
    """``summary`` is as the report's record holds it."""
    synthetic = " (has synthetic data)" if summary["synthetic"] else ""
    yield summary["title"] + synthetic + ("" if is_fresh else " (up to date)")
    yield from (f"  {line}" for line in _reliabilities(summary["reliabilities"][:MOST_LINES]))
    for row in summary["factors"][:MOST_LINES]:
        yield f"  {_solution(row)}"
    for entry, message in summary["attention"][:MOST_LINES]:
        yield f"  ! {entry}: {message}"
    if any(len(summary[part]) > MOST_LINES for part in ("reliabilities", "factors", "attention")):
        yield "  ... and more in the report"
    if summary["unanswered"]:
        cases = counted(summary["unanswered"], "case")
        yield f"  {cases} without a reliable answer: see the column 'status'"
    if checks := summary["checks"]:
        counts = (f"{count} {status.replace('_', ' ')}" for status, count in checks.items())
        yield f"  checks: {', '.join(counts)}"
    yield f"  report: {shortest(report)}"


def _reliabilities(rows: Sequence[Mapping[str, Any]]) -> Iterable[str]:
    if not rows:
        return ()
    columns = ("entry", "method", "beta", "pf", "target", "verdict", "case")
    keys = [key for key in columns if any(row[key] for row in rows)]
    heading = ["governing case" if key == "case" else key for key in keys]
    cells = [[row[key] for key in keys] for row in rows]
    return aligned([heading, *cells], [key in ("beta", "pf", "target") for key in keys])


def _solution(row: Mapping[str, Any]) -> str:
    """Such as ``factor, steel: gamma = 1.5 (target beta 3.8) [at_bound]``."""
    name = ", ".join(filter(None, (row["entry"], row["group"])))
    target = f"(target beta {row['target']})" if row.get("target") else ""
    status = "" if row["status"] == "ok" else f"[{row['status']}]"
    return " ".join(filter(None, (f"{name}:", "; ".join(row["values"]), target, status)))
