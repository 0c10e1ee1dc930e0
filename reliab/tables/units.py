"""Units, as engineers write them. Pint converts; it is loaded only when two units differ."""

from __future__ import annotations

import re
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.tables.table import Table

_ATOMS = (
    r"[kMG]?N[cm]?m|[kMG]?N|[kMG]?Pa|[kcmµμ]?m|k?gf?|t|tf|tonf|tonnes?|tons?|kips?|lbf?s?|[kp]s[if]"
    r"|ft|in|inch|m?s|sec|min|h|hr|hours?|d|days?|yr|years?|k?Hz|rad|deg|°C?|%|bar|kph|mph|k?J|k?W"
    r"|tm|[µμu]ε|microstrain|km/(?:jam|u)|detik"
)
_FACTOR = rf"(?:{_ATOMS})(?:\^?-?[1-4]|[²³⁴])?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?: ?[-/*.· ] ?{_FACTOR}){{0,3}}", re.IGNORECASE)
_HEADING = re.compile(r"(.*?\S)\s*(?:\(([^()]+)\)|\[([^\[\]]+)\])")
#: Spellings that pint would not know, or would take for something else (its ton is 2,000 lb).
_ALIASES = {
    "ton": "t", "tons": "t", "tonf": "tf", "kips": "kip", "lbs": "lb", "kph": "km/h",
    "kmh": "km/h", "kn": "kN", "mpa": "MPa", "kpa": "kPa", "gpa": "GPa", "hz": "Hz",
    "nm": "N*m", "knm": "kN*m", "nmm": "N*mm", "knmm": "kN*mm", "kncm": "kN*cm", "mnm": "MN*m",
    "ksf": "kip/ft**2", "psf": "lbf/ft**2", "tm": "t*m", "detik": "s", "jam": "h",
    "uur": "h",
}  # fmt: skip
#: In these, capitals make no difference: ``KG/CM2`` is not in kilogauss.
_ALIASES |= {
    unit.lower(): unit
    for unit in (
        "t", "tf", "kg", "kgf", "kip", "lb", "lbf", "ksi", "psi", "bar", "N", "MN", "Pa", "m", "mm",
        "cm", "km", "ft", "in", "inch", "s", "sec", "min", "h", "hr", "mph", "deg", "rad",
    )
}  # fmt: skip
#: By the SI these are a thousand or a billion times off from what is usually meant.
_DOUBTFUL = {"mPa": "MPa", "mN": "MN", "mNm": "MNm", "Mm": "mm", "mt": "t", "Mt": "t", "MT": "t"}
_LOCK = threading.Lock()


def looks_like_unit(text: str) -> bool:
    return len(text) < 30 and bool(_UNIT.fullmatch(text))


def as_usually_written(unit: str) -> str:
    """``KN-M``, from a program that prints only capitals, is ``kN-m``."""
    return re.sub("[A-Za-z]+", lambda word: _ALIASES.get(word[0].lower(), word[0]), unit)


def split_headings(headings: Sequence[str]) -> tuple[list[str], list[str]]:
    """Their names, and their units."""
    parts = [split_heading(heading) for heading in headings]
    return [name for name, _ in parts], [unit for _, unit in parts]


def split_heading(heading: str) -> tuple[str, str]:
    """``MOR (MPa)`` is the column MOR, in MPa. ``Load (peak)`` stays as it is."""
    match = _HEADING.fullmatch(heading) if len(heading) < 200 else None
    unit = (match[2] or match[3]).strip() if match else ""
    if match and (unit == "-" or looks_like_unit(unit)):
        return match[1], unit.strip("-")
    return heading, ""


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _is_plain(unit: str) -> bool:
    """Only names and small powers: pint would work out any arithmetic, however long it took."""
    bare = re.sub(r"(?<=[^\W\d]|\))(?:\s*(?:\*\*|\^)\s*)?-?\d(?:\.\d)?|^1(?=\s*/|$)", " ", unit)
    return not re.search(r"\d|\*\*|\^|[⁰¹²³⁴-⁹]{2}", bare)


def _quantity(unit: str) -> Any:
    for word in re.findall("[A-Za-z]+", unit):
        if word in _DOUBTFUL:
            raise InputError(f"'{word}' can be read in two ways. Write {_DOUBTFUL[word]} if meant")
    text = re.sub(r"(?<=[A-Za-z])[-.·](?=[A-Za-z])", "*", re.sub(r"km/u$", "kph", unit.strip()))
    text = re.sub(r"(?<=[A-Za-z])\^?(-[1-4]|[2-4])\b", r"**\1", text)
    text = re.sub(r"(?<=[\w)])\s+(?=[A-Za-z(])", "*", text)  # or a power takes in both factors
    text = re.sub(r"[A-Za-z]+", lambda m: f"({_ALIASES.get(m[0].lower(), m[0])})", text)
    try:
        if len(unit) > 40 or not _is_plain(unit):
            raise ValueError(unit)
        quantity = _registry().Quantity(1.0, text)
        if not quantity.check("[temperature]"):
            (quantity * quantity).to_root_units()  # a logarithmic unit has no factor
        return quantity
    except Exception:  # pint's parser raises errors of many kinds
        raise InputError(
            f"'{unit}' is not a unit that reliab knows. Write it like kN, tonf, MPa, kip*in or km/h"
        ) from None


@cache
def is_known(unit: str) -> bool:
    """Whether the unit can be converted at all. A label such as ``trucks`` cannot."""
    if looks_like_unit(unit) and not re.search("°C|ε|strain", unit) and unit not in _DOUBTFUL:
        return True
    try:
        with _LOCK:
            return not _quantity(unit).check("[temperature]")
    except InputError:
        return False


@cache
def factor(source: str, target: str) -> float:
    """What to multiply by to convert. A mass converts to its weight under standard gravity."""
    if source == target:
        return 1.0
    with _LOCK:
        given, wanted, gravity = _quantity(source), _quantity(target), _quantity("gravity")
        if given.check("[temperature]") or wanted.check("[temperature]"):
            raise InputError("temperatures are not converted. State them in the unit needed")
        radians = [dict(q.to_root_units().unit_items()).get("radian", 0) for q in (given, wanted)]
        for candidate in (given, given * gravity, given / gravity):
            if candidate.dimensionality == wanted.dimensionality and radians[0] == radians[1]:
                return float(candidate.to(wanted.units).magnitude)
    raise InputError(f"'{source}' cannot be converted to '{target}': they measure different things")


def numbers_in(
    table: Table, name: str, unit: str, *, assumed: str | None = None, missing: bool | None = None
) -> Array:
    """A column converted to a unit. One without a unit is refused, unless one is ``assumed``."""
    column = table.find(name)
    if not (stated := table.unit(column) or assumed):
        raise InputError(
            f"column '{column}' of {table.label} has no unit. State it in the heading, as "
            f"'{column} ({unit})', or under the input's 'units'"
        )
    try:
        scale = factor(stated, unit)
    except InputError as error:
        raise InputError(f"column '{column}' of {table.label}: {error.message}") from None
    values = table.numbers(column, missing=missing)
    return values if scale == 1 else _as_written(values * scale)


def _as_written(converted: Array) -> Array:
    """Without a conversion's rounding: 700 mm must match 0.7 m, not 0.7000000000000001."""
    with np.errstate(all="ignore"):
        decimals = np.clip(11 - np.floor(np.log10(np.abs(converted))), 0, 22)
        short = np.rint(converted * 10.0**decimals) / 10.0**decimals
        return np.where(np.abs(short - converted) <= 1e-15 * np.abs(converted), short, converted)
