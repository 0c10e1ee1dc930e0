"""SiWIM's ``.nswd`` files: tab-separated, in kN, m and m/s, with fields for each axle.

    timestamp, offset, site, stages, warnings, lane, speed, N, subclass, groups, gross weight,
    N loads, wheelbase, N - 1 spacings, temperature, impact factor, chi-square, ...

Warnings are kept as text and reject nothing: they flag the overloaded and side-by-side trucks
that govern the maxima.
"""

from __future__ import annotations

import math
import re

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.subjects.traffic.formats.wim.records import Records, timestamps
from reliab.subjects.traffic.formulas.cleaning import Axles
from reliab.tables.table import Table

_STAMP = re.compile(r"(\d{4})-(\d\d)-(\d\d)[- T](\d\d)[-:](\d\d)[-:](\d\d)(?:[-.,](\d{1,6}))?")
_MOST_AXLES = 99


def records(text: bytes, first_line: int, name: str, day_first: bool | None) -> Records:
    lines, heads, loads, spacings, words = [], [], [], [], []
    for number, line in enumerate(text.decode().split("\n"), first_line):
        if not line.strip() or line.startswith("#"):
            continue
        cells = line.strip().split("\t")
        if not (stamp := _STAMP.fullmatch(cells[0].strip())) or len(cells) < 12:
            raise InputError(
                f"row {number} is not a SiWIM record, with a time like 2024-01-31-18-30-00-250 "
                "and at least 11 more fields, with tabs between. Correct it, or check 'layout'"
            )
        lane, speed, count, gvw = _numbers([*cells[5:8], cells[10]], number)
        axles = int(count)
        if not 0 <= count == axles <= _MOST_AXLES or len(cells) < 11 + 2 * axles:
            raise InputError(
                f"row {number} states {count:g} axles, which its {len(cells)} fields do not hold. "
                "Correct it, or remove it"
            )
        *parts, second = map(int, stamp.groups()[:6])
        heads.append([*parts, second + float(f"0.{stamp[7] or 0}"), lane, speed, count, gvw])
        loads.append(_numbers(cells[11 : 11 + axles], number))
        spacings.append(_numbers(cells[12 + axles : 11 + 2 * axles], number))
        words.append((cells[4].strip(), cells[8].strip()))
        lines.append(number)
    year, month, day, hour, minute, seconds, lanes, speeds, counts, gross = np.reshape(
        heads, (-1, 10)
    ).T
    if _day_before_month(name, month, day) if day_first is None else day_first:
        month, day = day, month
    times = timestamps(year, month, day, hour, minute, seconds)
    flags, subclass = np.array(words, dtype=object).reshape(-1, 2).T
    return Records(
        np.array(lines, np.int64),
        {"timestamp": times, "lane": lanes.astype(np.int64)},
        speeds,
        Axles.of(_padded(loads), _padded(spacings)),
        counts,
        gross,
        {"the date or time does not exist": np.isnat(times)},
        Table.of({"warnings": flags, "subclass": subclass}),
    )


def _numbers(cells: list[str], line: int) -> list[float]:
    values = []
    for cell in cells:
        try:
            value = float(cell.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e15:
            raise InputError(f"row {line} holds '{cell[:40]}' in place of a number. Correct it")
        values.append(value)
    return values


def _padded(rows: list[list[float]]) -> Array:
    most = max([1, *map(len, rows)])
    return np.reshape([row + [0.0] * (most - len(row)) for row in rows], (-1, most)).T.copy()


def _day_before_month(name: str, second: Array, third: Array) -> bool:
    """Whether dates are year-day-month, as SiWIM's manual prints them.

    They are year-month-day unless most can only be the other, or match the file's name so.
    """
    if named := re.findall(r"\d{4}-(\d\d)-(\d\d)", name):
        month, day = map(int, named[-1])
        swapped = ((second == day) & (third == month)).sum()
        if swapped > ((second == month) & (third == day)).sum():
            return True
    return bool((second > 12).sum() > (third > 12).sum())
