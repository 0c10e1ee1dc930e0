"""How a number, or the lack of one, is written in a cell."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

MISSING = ("", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "#n/a", "\u2013", "\u2014")
MISSING_AS_WRITTEN = sorted({"NaN", *MISSING, *map(str.upper, MISSING), *map(str.title, MISSING)})
_GROUPS = " '\u00a0\u202f\u2009\u2019"
_EXPONENT = r"([eE][-+]?\d{1,3})?"


def _written(mark: str, group: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}({group}\d{{3}})+"
    return rf"^[-+]?(({whole})({mark}\d*)?|{mark}\d+){_EXPONENT}$"


FORMS = {".": _written(r"\.", ","), ",": _written(",", r"\.")}
OTHER = {".": ",", ",": "."}
_COMPILED = {mark: re.compile(form, re.ASCII) for mark, form in FORMS.items()}
_EITHER = re.compile("|".join(FORMS.values()), re.ASCII)
_UNTIDY = re.compile(rf"[-+\u2212\u2013\d.,eEdD{_GROUPS}]+")
#: (pattern, replacement) in a syntax that Python and Arrow share.
TIDYING = (
    ("[\u2212\u2013]", "-"),
    (
        rf"^([-+]?\d{{1,3}})[{_GROUPS}](\d{{3}})(?:[{_GROUPS}](\d{{3}}))?(?:[{_GROUPS}](\d{{3}}))?([.,]\d*)?$",
        r"\1\2\3\4\5",
    ),
    (r"^([-+]?\d*[.,]\d*)[dD]([-+]?\d{1,3})$", r"\1e\2"),  # Fortran's double precision
    (r"^([-+]?\d?\.\d{3,})([-+]\d{3})$", r"\1e\2"),  # and its three-digit exponent
)


#: A number whose exponent has no E, as Fortran programs print it to save room: ``.16367-5``.
BARE_EXPONENT = r"^([-+]?(?:\d+\.\d*|\.\d+))([-+]\d{1,3})$"


def with_exponents(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.replace_substring_regex(cells, BARE_EXPONENT, r"\1e\2")


def without_missing(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Null where a cell says, in any case, that it has no value."""
    return pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING)), None, cells)


@lru_cache(maxsize=4096)
def looks_numeric(cell: str) -> bool:
    if len(cell) > 60:
        return False
    if _EITHER.match(cell):
        return True
    if not _UNTIDY.fullmatch(cell):
        return False
    for pattern, replacement in TIDYING:
        cell = re.sub(pattern, replacement, cell)
    return bool(_EITHER.match(cell))


def shows(cells: Iterable[str], mark: str) -> bool:
    """Whether one of the cells is a number with this decimal mark, and none with the other."""
    own, other = _COMPILED[mark], _COMPILED[OTHER[mark]]
    return any(mark in cell and own.match(cell) and not other.match(cell) for cell in cells)
