"""First or last rows that sum up the others, told by their numbers."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError, listed
from reliab.files.reading.remarks import EXTREME, SUMMARY, is_statistic

Summary = Callable[[pa.ChunkedArray], pa.Scalar]
_MOST_ROWS, _LOOKED_AT = 12, 50
#: A longer table is not put together in a spreadsheet, where a bare formula ends up below it.
_HANDMADE = 10_000
_ROUNDED, _EXACT = 2e-3, 1e-9


def _deviation(column: pa.ChunkedArray) -> pa.Scalar:
    return pc.stddev(column, ddof=1)


class _End(NamedTuple):
    """The words for one end of a table. Either is checked as if it were the last."""

    others: str
    key: str


_BOTTOM, _TOP = _End("above", "footer_rows"), _End("below", "top_rows")


def check_last_rows(table: pa.Table, place: Callable[[int], str]) -> list[str]:
    return _check_end(table, place, _BOTTOM)


def check_first_rows(table: pa.Table, place: Callable[[int], str]) -> list[str]:
    """They are refused only above a sample, as a table of loads may well start with their total."""
    count = min(len(table), _LOOKED_AT)
    if count < 3:
        return []
    turned = pa.concat_tables([table[count:], table.take(np.arange(count)[::-1])])
    column = _labels(turned)[-count:]
    labels = (
        [label or "" for label in column.to_pylist()[::-1]] if column.type == pa.string() else []
    )
    statistics = list(itertools.takewhile(is_statistic, labels))
    rest = labels[len(statistics) :]
    are_numbered = all(not label or any(map(str.isdigit, label)) for label in rest)
    is_sample = len(rest) > _MOST_ROWS or (len(rest) > 3 and are_numbered)
    is_labelled = is_sample and any(map(SUMMARY.fullmatch, statistics))

    try:
        doubts = _check_end(turned, lambda row: place(len(table) - 1 - row), _TOP)
    except InputError as refusal:
        if is_labelled:
            raise
        return [f"{refusal.message}. It was read as data"]
    if is_labelled and not doubts:
        return [
            f"{place(0)} ('{statistics[0]}') looks like a summary, and was read as data; "
            f"'top_rows: {len(statistics)}' leaves it out, and 'top_rows: 0' keeps it"
        ]
    return doubts


def _check_end(table: pa.Table, place: Callable[[int], str], end: _End) -> list[str]:
    """Refuses a summary whose label stands out too, and warns of one whose label does not."""
    if (count := len(table)) < 3:
        return []
    labels, last = _labels(table), count - 1
    if labels.null_count == 1 and not labels[last].is_valid:
        if _most(_matches(table, last, last, (pc.sum, pc.mean), _ROUNDED)):
            raise _refusal(f"{place(last)} has no label, and", 1, end)
        return []
    start = count - _standing_out(labels)
    for row in range(start, count):
        label = labels[row].as_py() or ""
        summaries = [pc.sum, pc.mean, _deviation] + [pc.min, pc.max] * bool(EXTREME.match(label))
        if _most(_matches(table, row, start, summaries, _ROUNDED)):
            rows = f"{place(row)} ('{label}')" if label else place(row)
            others = [each for each in labels[start:].to_pylist() if each and each != label]
            beside = f", beside {listed(others)}," if others else ""
            raise _refusal(rows + beside, count - start, end)
    if start < count and _most(_matches(table, start, start, (pc.sum, pc.mean), None)):
        return [_warning(place(start), "rounded sum or mean", end)]
    if 5 <= count <= _HANDMADE:
        for word, summary, tolerance in (("sum", pc.sum, _ROUNDED), ("mean", pc.mean, _EXACT)):
            if (found := _matches(table, last, last, [summary], tolerance)) and all(found):
                return [_warning(place(last), word, end)]
    return []


def _labels(table: pa.Table) -> pa.ChunkedArray:
    """The first column, unless another names a summary in the last rows."""
    for column in table.columns:
        last_cells = column[-_MOST_ROWS:].drop_null() if column.type == pa.string() else []
        if 0 < sum(bool(SUMMARY.fullmatch(cell.as_py())) for cell in last_cells) < len(table) / 2:
            return column
    return table.column(0)


def _most(found: list[bool]) -> bool:
    return sum(found) * 2 > len(found)


def _warning(row: str, what: str, end: _End) -> str:
    return (
        f"{row} equals the {what} of the rows {end.others}, and was read as data; "
        f"'{end.key}' settles it"
    )


def _refusal(row: str, count: int, end: _End) -> InputError:
    return InputError(
        f"{row} looks like a summary of the rows {end.others}. Leave it out with "
        f"'{end.key}: {count}', or keep it with '{end.key}: 0'"
    )


def _standing_out(labels: pa.ChunkedArray) -> int:
    """How many last rows follow from one like "Total 2024", or lack the digits of those above."""
    if labels.type != pa.string():
        return 0
    upwards = [label or "" for label in labels[-_LOOKED_AT:].to_pylist()[::-1]]
    most = min(_MOST_ROWS, len(upwards) - 3)
    named = [i for i, label in enumerate(upwards, 1) if SUMMARY.fullmatch(label.partition(" ")[0])]
    if named and named[-1] <= most:
        return named[-1] + len(list(itertools.takewhile(is_statistic, upwards[named[-1] : most])))
    numbered = [any(map(str.isdigit, label)) for label in upwards]
    count = len(list(itertools.takewhile(lambda has: not has, numbered)))
    return count if count <= most and all(numbered[count:]) else 0


def _matches(
    table: pa.Table, row: int, end: int, summaries: Sequence[Summary], tolerance: float | None
) -> list[bool]:
    """For each number in a row, whether it sums up those above ``end``.

    Without a relative tolerance, it may be off by its own rounding. A number that is close to all
    those above says nothing, and is left out.
    """
    found = []
    for column in table.columns:
        numeric = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
        if numeric and (stated := column[row].as_py()):
            above = column[:end].cast(pa.float64(), safe=False)
            decimals = len(str(stated).removesuffix(".0").partition(".")[2])
            allowed = tolerance * abs(stated) if tolerance else 0.5 * 10.0**-decimals
            close = [
                abs((summary(above).as_py() or 0) - stated) <= allowed
                for summary in (pc.min, pc.max, *summaries)
            ]
            if not all(close[:2]):
                found.append(any(close[2:]))
    return found
