"""A study's summary as plain text, in which a user's words are never a control sequence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from reliab.errors import counted
from reliab.files.paths import shortest

MOST_LINES = 12
_OF_PORTFOLIOS = {
    "entry": "entry",
    "method": "method",
    "mean": "weighted mean beta",
    "std": "std",
    "lowest": "lowest",
    "highest": "highest",
    "target": "target",
    "below": "weight below it",
}
_OF_RELIABILITIES = {
    **{key: key for key in ("entry", "method", "beta", "pf", "target", "verdict")},
    "case": "governing case",
}
_WORDS = ("entry", "method", "verdict", "case")
_MEASURES = {
    "target_beta": "target beta",
    "beta": "beta",
    "beta_mean": "mean beta",
    "beta_std": "std of beta",
    "beta_min": "lowest beta",
    "resistance_change": "change in resistance",
}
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
    tables = [
        _rows(summary["portfolios"][:MOST_LINES], _OF_PORTFOLIOS),
        _rows(summary["reliabilities"][:MOST_LINES], _OF_RELIABILITIES),
        *map(_comparison, summary["comparisons"][:MOST_LINES]),
    ]
    for i, lines in enumerate(filter(None, tables)):
        yield from [""] * bool(i) + [f"  {line}" for line in lines]
    for entry, message in summary["attention"][:MOST_LINES]:
        yield f"  ! {entry}: {message}"
    parts = ("portfolios", "reliabilities", "comparisons", "attention")
    if any(len(summary[part]) > MOST_LINES for part in parts):
        yield "  ... and more in the report"
    if summary["unanswered"]:
        cases = counted(summary["unanswered"], "case")
        yield f"  {cases} without a reliable answer: see the column 'status'"
    if checks := summary["checks"]:
        yield f"  checks: {_counts(checks)}"
    yield f"  report: {shortest(report)}"


def closing_lines(summaries: Mapping[str, Mapping[str, Any]], index: Path) -> Iterator[str]:
    """A line for each of several studies, and the page that links their reports."""
    rows = [
        [name, _counts(summary["checks"]), str(len(summary["attention"]) or "")]
        for name, summary in summaries.items()
    ]
    yield f"{counted(len(rows), 'study', 'studies')}:"
    yield from (f"  {line}" for line in aligned([["study", "checks", "warnings"], *rows]))
    yield f"Open {shortest(index)}"


def _counts(by_status: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {status.replace('_', ' ')}" for status, count in by_status.items())


def _rows(rows: Sequence[Mapping[str, Any]], headings: Mapping[str, str]) -> list[str]:
    if not rows:
        return []
    keys = [key for key in headings if any(row[key] for row in rows)]
    cells = [[row[key] for key in keys] for row in rows]
    return list(
        aligned([[headings[key] for key in keys], *cells], [key not in _WORDS for key in keys])
    )


def _comparison(comparison: Mapping[str, Any]) -> list[str]:
    entries, groups, states, statuses = [""], [""], [""], ["status"]
    for column in comparison["columns"]:
        for state in column["states"]:
            is_named = state == "solved"
            entries.append(column["entry"] * is_named)
            groups.append(column["group"] * is_named)
            statuses.append(column["status"] * is_named)
            states.append(f"{column['confidence']} interval" if state == "interval" else state)
    lines = [[_line_name(line), *line["cells"]] for line in comparison["lines"]]
    rows = [*filter(any, (entries, groups)), states, *lines]
    if set(statuses[1:]) - {"", "ok"}:
        rows.append(statuses)
    return list(aligned(rows, [False, *[True] * len(states[1:])]))


def _line_name(line: Mapping[str, Any]) -> str:
    if not line["is_factor"]:
        return _MEASURES[line["name"]]
    return f"{line['name']} ({line['unit']})" if line["unit"] else str(line["name"])
