"""The fixed-width layouts MON, CASTOR, BeDIT and DITIS.

Fields are right-aligned integers that may touch. Columns are counted from 1, as in the
documentation of the BTLS traffic simulator, which describes all four.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.files.reading.buffers import line_feeds
from reliab.probability.arrays import Array, chunks
from reliab.subjects.traffic.formats.wim.records import Records, timestamps
from reliab.subjects.traffic.formulas.cleaning import KMH, Axles

_KG = 9.80665e-3  # in kN
_HEAD, _LONGEST = 60, 1100  # the characters of MON with 1 axle, and with 99


class Layout(NamedTuple):
    fields: str  # name:width, in order; the axles follow
    axle: tuple[int, int, int]  # the widths of an axle's load, track and spacing
    units: tuple[float, float, float]  # of weight, spacing and speed, in kN, m and m/s
    first_direction: int
    length: int | None


_OLDER = (
    "_:4 day:2 month:2 year:{} hour:2 minute:2 second:2 hundredths:2 speed:3 gvw:4 _:3 axles:{} "
)
_OLDER += "direction:1 lane:1 _:3"
_MON = "_:9 day:2 month:2 year:4 hour:2 minute:2 milliseconds:5 axles:2 _:2 gvw:6 speed:3 _:5 "
_MON += "lane:1 direction:1 _:4"
LAYOUTS = {
    "mon": Layout(_MON, (5, 0, 5), (_KG, 0.001, KMH), 0, None),
    "castor": Layout(_OLDER.format(2, 1), (3, 0, 2), (100 * _KG, 0.1, 0.1), 1, 77),
    "bedit": Layout(_OLDER.format(2, 2), (3, 0, 3), (100 * _KG, 0.1, 0.1), 0, 152),
    "ditis": Layout(_OLDER.format(4, 2), (3, 3, 3), (100 * _KG, 0.1, 0.1), 1, 214),
}


def by_length(length: int) -> str:
    """The layout whose lines are this long."""
    for name, layout in LAYOUTS.items():
        if length == layout.length or (layout.length is None and length % 5 == 0):
            return name
    raise InputError(
        f"it starts with a line of {length} digits and blanks, which fits no known layout. Give "
        "'layout' as mon, castor, bedit or ditis; a table needs a row of column names"
    )


class _Lines:
    """The characters of the lines that are not blank, a row for each column of the file."""

    def __init__(self, text: bytes, first_line: int, kind: str) -> None:
        self.kind = kind
        characters, lengths = self._grid(text, first_line)
        columns = np.zeros((max(characters.shape[1], _HEAD), len(characters)), np.uint8)
        for rows in chunks(len(characters), 256):  # a transposition that stays in the cache
            columns[: characters.shape[1], rows] = characters[rows].T
        self.minus = b"-" in text
        for number, column in enumerate(columns, 1):
            sound = (column - np.uint8(ord("0")) < 10) | (column & ~np.uint8(ord(" ")) == 0)
            if not sound.all() and (odd := ~sound & (column != ord("-"))).any():
                raise self.misfit(first_line + int(odd.argmax()), f"column {number} holds no digit")
        filled = np.flatnonzero(columns.max(axis=0) > ord(" "))
        self.columns = columns if len(filled) == len(lengths) else columns[:, filled]
        self.numbers, self.lengths = filled + first_line, lengths[filled]

    def _grid(self, text: bytes, first_line: int) -> tuple[Array, Array]:
        """A row for each line, padded with zero bytes, and the lines' lengths."""
        width, flat = text.find(b"\n") + 1, np.frombuffer(text, np.uint8)
        if 0 < width <= _LONGEST and len(text) == width * line_feeds(text):
            grid = flat.reshape(-1, width)
            if (grid[:, -1] == ord("\n")).all():
                return grid[:, :-1], np.full(len(grid), width - 1)
        lines = text.split(b"\n")
        lengths = np.fromiter(map(len, lines), np.int64, len(lines))
        if (width := int(lengths.max(initial=1))) > _LONGEST:
            raise self.misfit(first_line + int(lengths.argmax()), f"it has {width:,} characters")
        if width * len(lines) > 30 * len(text) + 10**6:
            raise InputError(f"most of its lines are too short for the {self.kind} layout")
        return np.array(lines, dtype=f"S{width}").view(np.uint8).reshape(-1, width), lengths

    def misfit(self, line: int, problem: str) -> InputError:
        return InputError(
            f"row {line} is not in the {self.kind} layout: {problem}. Correct it, or check 'layout'"
        )

    def field(self, start: int, width: int) -> Array:
        characters = self.columns[start : start + width]
        begun, following = characters[:-1] > ord(" "), characters[1:]
        digits = characters & 15  # a blank, and the padding, become 0
        adrift = begun & (following == ord(" "))
        if self.minus:
            is_minus = characters == ord("-")
            adrift |= begun & is_minus[1:]
            digits *= ~is_minus
        if adrift.any():
            line = int(self.numbers[adrift.any(axis=0).argmax()])
            raise self.misfit(line, f"columns {start + 1} to {start + width} are not one number")
        value = _number(digits)
        return np.where(is_minus.any(axis=0), -value, value) if self.minus else value


def _number(digits: Array) -> Array:
    """From a row for each decimal place. Two places fit in a byte, which halves the wider work."""
    odd = len(digits) % 2
    pairs = [*digits[:odd], *(digits[odd::2] * np.uint8(10) + digits[odd + 1 :: 2])]
    value: Array = pairs[0].astype(np.int32) if pairs else np.zeros(digits.shape[1], np.int32)
    for pair in pairs[1:]:
        value *= 100
        value += pair
    return value


def records(text: bytes, first_line: int, kind: str) -> Records:
    layout, lines = LAYOUTS[kind], _Lines(text, first_line, kind)
    if layout.length and (long := (lines.columns[layout.length :] > ord("0")).any(axis=0)).any():
        line = int(lines.numbers[long.argmax()])
        raise lines.misfit(line, f"it runs beyond column {layout.length}")
    found, start = {}, 0
    for name, _, width in (item.partition(":") for item in layout.fields.split()):
        if name != "_":
            found[name] = lines.field(start, int(width))
        start += int(width)
    (load, track, gap), step = layout.axle, sum(layout.axle)
    written = np.flatnonzero(lines.columns[start:].max(axis=1, initial=0) > ord("0"))
    slots = range(start, start + int(written.max(initial=0)) + 1, step)
    weight, spacing, speed = layout.units
    loads, spacings = np.empty((2, len(slots), len(lines.numbers)))
    for slot, row in zip(slots, loads, strict=True):
        np.multiply(lines.field(slot, load), weight, out=row)
    for slot, row in zip(slots, spacings, strict=True):
        np.multiply(lines.field(slot + load + track, gap), spacing, out=row)

    year = found["year"]
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    if kind == "mon":
        second = found["milliseconds"] / 1000
    else:
        second = found["second"] + found["hundredths"] / 100
    times = timestamps(year, found["month"], found["day"], found["hour"], found["minute"], second)
    lane = found["lane"].astype(np.int64)
    direction = found["direction"].astype(np.int64) + 1 - layout.first_direction
    faults = {
        "the line is cut short": lines.lengths < start + (found["axles"] - 1).clip(0) * step + load,
        "the date or time does not exist": np.isnat(times),
        f"the direction is neither {layout.first_direction} nor {layout.first_direction + 1}": (
            (direction < 1) | (direction > 2)
        ),
    }
    return Records(
        lines.numbers,
        {"timestamp": times, "lane": lane, "direction": direction},
        found["speed"] * speed,
        Axles.of(loads, spacings),
        found["axles"],
        found["gvw"] * weight,
        faults,
    )
