"""The words and the class labels of a scatter diagram, whatever its layout."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array

_NAMES = {
    "hs": r"h_?s|hm0|h_?sig|swh|h1/3|(?:significant[ _])?(?:wave[ _])?height",
    "tz": r"t_?z|tm?02|zero[- _](?:up-?)?crossing[ _]period",
    "tp": r"t_?p|peak[ _](?:wave[ _])?period",
    "te": r"t_?e|t0m1|tm-10|tm_10|energy[ _]period",
    "mean period": r"tm?01|t1",
    "period": r"(?:wave[ _])?period",
    "heading": r"(?:wave[ _])?(?:heading|direction|dir)|sector",
    "occurrence": r"(?:probabilit(?:y|ies)|occurrences?|counts?|percent(?:age)?|fraction"
    r"|frequency|weight|hours|share|prob|pct)",
}
_NAMED = re.compile(
    rf"(?<![a-z0-9])(?:{'|'.join(f'({p})' for p in _NAMES.values())})(?![a-z0-9])", re.I
)
_NUMBER = r"(\d[\d.,]*(?:[eE][-+]?\d+)?|[.,]\d+)"
_UNIT = r"\s*(m|ft|s|sec)?\s*"
_FORMS = {
    "one": re.compile(rf"\+?{_NUMBER}{_UNIT}"),
    "between": re.compile(
        rf"[\[(]?\s*{_NUMBER}\s*(?:m|ft|s)?\s*(?:[-\u2212\u2013\u2014~]\s*<?|to|bis|tot)\s*"
        rf"{_NUMBER}\s*[\])]?{_UNIT}"
    ),
    "bracket": re.compile(
        rf"[\[(\]]\s*{_NUMBER}\s*(?:;|,\s|,(?=[^,]*$))\s*{_NUMBER}\s*[\])\[]{_UNIT}"
    ),
    "below": re.compile(rf"(?:<=?|\u2264)\s*{_NUMBER}{_UNIT}"),
    "above": re.compile(rf"(?:>=?|\u2265)\s*{_NUMBER}{_UNIT}"),
    "plus": re.compile(rf"{_NUMBER}\s*\+{_UNIT}"),
}


@dataclass(frozen=True, eq=False)
class Cells:
    """A diagram as read, with one element for each cell."""

    hs: Array
    period: Array
    heading: Array | None
    occurrence: Array
    lines: Array
    hs_unit: str
    notes: list[str]
    detected: dict[str, Any]


class Label(NamedTuple):
    """A class, with its bounds still as text. An open end is None."""

    lower: str | None
    upper: str | None
    unit: str


def named_in(text: str) -> list[str]:
    r"""The quantities that a heading names, in order.

    >>> named_in(r"Hs (m) \ T0m1")
    ['hs', 'te']
    """
    return [list(_NAMES)[(found.lastindex or 1) - 1] for found in _NAMED.finditer(text[:200])]


def is_name(text: str) -> bool:
    """Whether a cell holds only the name of a quantity, and perhaps its unit."""
    return bool(_NAMED.fullmatch(re.split(r" ?[(\[,]| in ", text[:200])[0]))


def check_period(text: str, declared: str) -> None:
    for kind in named_in(text):
        if kind == "mean period":
            raise InputError(f"'{text}' names the mean period. Convert it to Tz, Tp or Te")
        if kind in ("tz", "tp", "te") and kind != declared:
            raise InputError(
                f"'{text}' names {kind}, but the study says {declared}. Correct one of them",
                key=("period",),
            )


def label(text: str) -> Label | None:
    """``2.5``, ``2-3``, ``(2, 3]``, ``<1``, ``>14`` or ``14+``, before any ``| total``."""
    text = text.partition("|")[0].strip()
    for form, pattern in _FORMS.items() if len(text) < 60 else ():
        if found := pattern.fullmatch(text):
            *bounds, unit = found.groups()
            lower = None if form == "below" else bounds[0]
            return Label(lower, None if form in ("above", "plus") else bounds[-1], unit or "")
    return None


def bounds_of(labels: Sequence[Label]) -> list[str | None]:
    """Each label's two bounds in turn, without the zeros that pad them."""
    return [b and re.sub(r"^0+(?=\d)", "", b) for each in labels for b in each[:2]]


def middles(bounds: Array, what: str, notes: list[str]) -> Array:
    """The middle of each class, from ``bounds_of`` as numbers, with NaN for an open end.

    An open class is taken to be as wide as its neighbour.
    """
    lower, upper = bounds.reshape(-1, 2).T
    if (backward := upper < lower).any():
        i = np.argmax(backward)
        raise InputError(f"the {what} class {lower[i]:g}-{upper[i]:g} ends before it starts")
    middle = (lower + upper) / 2
    closed = np.unique(middle[~np.isnan(middle)])
    for sign, open_end, bound in ((-1, np.isnan(lower), upper), (1, np.isnan(upper), lower)):
        if not open_end.any():
            continue
        if len(np.unique(bound[open_end])) > 1 or len(closed) < 2:
            raise InputError(f"the {what} classes have open ends. Label them like 2-3, or 2.5")
        edge, width = bound[open_end][0], np.diff(closed)[0 if sign < 0 else -1]
        middle[open_end] = taken = max(edge + sign * width / 2, edge / 2)
        side = "below" if sign < 0 else "above"
        notes.append(f"the open class of {what} {side} {edge:g} was taken at {taken:g}")
    return np.round(middle, 10)
