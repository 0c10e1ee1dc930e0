"""Columns of text to numbers, whichever marks they are written with.

``1,5`` and ``1.234,5`` show a decimal comma, ``1.5`` and ``1,234.5`` a point. ``1,234`` and
``1.234`` show neither. They follow their column or else the file, and failing both are refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError
from reliab.probability.arrays import Array

MISSING = ("", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "#n/a", "\u2013", "\u2014")
_GROUPS = " '\u00a0\u202f\u2009\u2019"
_EXPONENT = r"([eE][-+]?\d{1,3})?"


def _written(mark: str, group: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}({group}\d{{3}})+"
    return rf"^[-+]?(({whole})({mark}\d*)?|{mark}\d+){_EXPONENT}$"


_FORMS = {".": _written(r"\.", ","), ",": _written(",", r"\.")}
_EITHER = re.compile("|".join(_FORMS.values()), re.ASCII)
#: (pattern, replacement) in a syntax that Python and Arrow share.
_TIDYING = (
    ("[\u2212\u2013]", "-"),
    (
        rf"^([-+]?\d{{1,3}})[{_GROUPS}](\d{{3}})(?:[{_GROUPS}](\d{{3}}))?(?:[{_GROUPS}](\d{{3}}))?([.,]\d*)?$",
        r"\1\2\3\4\5",
    ),
    (r"^([-+]?\d*[.,]\d*)[dD]([-+]?\d{1,3})$", r"\1e\2"),  # Fortran's double precision
    (r"^([-+]?\d?\.\d{3,})([-+]\d{3})$", r"\1e\2"),  # and its three-digit exponent
)


@lru_cache(maxsize=4096)
def looks_numeric(cell: str) -> bool:
    if len(cell) > 60 or not cell.rstrip(".,")[-1:].isdigit():
        return False
    if _EITHER.match(cell):
        return True
    for pattern, replacement in _TIDYING:
        cell = re.sub(pattern, replacement, cell)
    return bool(_EITHER.match(cell))


def _any(mask: pa.ChunkedArray) -> bool:
    return bool(pc.any(mask).as_py())


def bytes_of(column: pa.ChunkedArray) -> Iterator[Array]:
    """The bytes behind a column of text, which are far quicker to search than its cells."""
    for chunk in column.chunks:
        if (buffer := chunk.buffers()[2]) is not None and buffer.size:
            yield np.frombuffer(buffer, np.uint8)


def initials(column: pa.ChunkedArray) -> set[int]:
    """The bytes that the cells of a column of text start with."""
    counts = np.zeros(256, int)
    for chunk in column.chunks:
        _, offsets, data = chunk.buffers()
        if len(chunk) and data is not None:
            edges = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
            starts = edges[:-1][edges[1:] > edges[:-1]]
            counts += np.bincount(np.frombuffer(data, np.uint8).take(starts), minlength=256)
    return set(np.flatnonzero(counts).tolist())


def _with_commas(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The numbers of a column that shows a decimal comma at once, and has no other mark."""
    if _Marks(column[:256]).shown != {","} or any((b == ord(".")).any() for b in bytes_of(column)):
        return None
    return plain(pc.replace_substring(column, ",", "."))


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The numbers of a column written as programs write them; None for any other column."""
    for kind in (pa.int64(), pa.float64()):
        try:
            column[:64].cast(kind)  # a failure is slow in proportion to the column
            numbers = column.cast(kind)
        except pa.ArrowInvalid:
            continue
        if kind == pa.int64():
            return None if _padded(column) else numbers
        total = pc.sum(numbers).as_py() or 0  # one quick pass that shows both rare cases
        if total > 1e15 and _identifiers(column):
            return None
        return pc.if_else(pc.is_nan(numbers), None, numbers) if np.isnan(total) else numbers
    return None


def _padded(column: pa.ChunkedArray) -> bool:
    zero = pc.starts_with(column, "0")
    return _any(zero) and _any(pc.and_(zero, pc.greater(pc.binary_length(column), 1)))


def _identifiers(column: pa.ChunkedArray) -> bool:
    """Digits with leading zeros, or more of them than a number holds."""
    if _any(pc.invert(pc.ascii_is_decimal(column))):
        return False
    return _padded(column) or _any(pc.greater(pc.binary_length(column), 18))


def _only_words(column: pa.ChunkedArray) -> bool:
    """Whether all cells start with a letter, and not all of them say that a value is missing."""
    head = column[:64].drop_null().to_pylist()
    if not any(cell[0].isalpha() and cell.lower() not in MISSING for cell in head):
        return False
    return all(ord("A") <= byte < 0xE2 for byte in initials(column))  # E2 leads signs and dashes


class _Marks:
    """What each cell of a column shows of its decimal mark."""

    def __init__(self, column: pa.ChunkedArray) -> None:
        self.original = column
        text = pc.if_else(pc.is_in(pc.utf8_lower(column), pa.array(MISSING)), None, column)
        if _any(pc.match_substring_regex(text, r"[^-+\d.,eE]|\d[-+]")):
            for pattern, replacement in _TIDYING:
                text = pc.replace_substring_regex(text, pattern, replacement)
        self.text = text
        self.fits = {mark: pc.match_substring_regex(text, form) for mark, form in _FORMS.items()}
        both = pc.and_(*self.fits.values())
        self.open = pc.and_(both, pc.match_substring_regex(text, "[.,]"))
        self.shown = {mark for mark, fits in self.fits.items() if _any(pc.and_not(fits, both))}
        self.readable = pc.or_(*self.fits.values())

    def mostly_numbers(self) -> bool:
        return bool(
            (pc.sum(self.readable).as_py() or 0) * 2 >= len(self.text) - self.text.null_count
        )

    def read(self, mark: str, *, only: bool) -> pa.ChunkedArray:
        """Numbers if all cells are; otherwise text, with those that are in the plain spelling."""
        other = "," if mark == "." else "."
        spelt = {m: _respelt(self.text, m) for m in ({mark} if only else {mark} | self.shown)}
        text = self.original
        if other in spelt:
            text = pc.if_else(self.fits[other], spelt[other], text)
        text = pc.if_else(self.fits[mark], spelt[mark], text)
        if only and _any(wrong := pc.and_not(self.fits[other], self.fits[mark])):
            text = pc.if_else(
                wrong, pc.binary_join_element_wise(text, f"(decimal '{other}')", " "), text
            )
        if (numbers := plain(pc.replace_substring_regex(text, r"^\+", ""))) is not None:
            return numbers
        if self.mostly_numbers():
            return text
        grouped = pc.and_(self.open, pc.not_equal(text, self.original)).fill_null(False)
        return pc.if_else(
            pc.and_(grouped, pc.match_substring(self.original, ".")), text, self.original
        )


def _respelt(text: pa.ChunkedArray, mark: str) -> pa.ChunkedArray:
    ungrouped = pc.replace_substring(text, "," if mark == "." else ".", "")
    return pc.replace_substring(ungrouped, ",", ".")


def read_numbers(
    columns: Mapping[str, pa.ChunkedArray],
    decimal: str | None,
    place: Callable[[int], str],
    *,
    comma_locale: bool = False,
    points_tell: bool = True,
    maybe_grouped: bool = False,
) -> tuple[dict[str, pa.ChunkedArray], str]:
    """The columns, as numbers where they are, and the decimal marks met.

    ``comma_locale`` says that ``1.234`` cannot be taken at face value, as in a file with
    semicolons. Without ``points_tell``, points say nothing of how the file's text is written.
    With ``maybe_grouped``, ``1.234`` is in doubt in a column that also holds the likes of ``987``.
    """
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        plainly = dict(zip(columns, pool.map(plain, columns.values()), strict=True))
    done = dict(plainly)
    marks, shown = {}, set[str]()
    for name in [name for name, numbers in plainly.items() if numbers is None]:
        if _only_words(columns[name]):
            done[name] = columns[name]
        elif decimal != "." and (quick := _with_commas(columns[name])) is not None:
            done[name] = quick
            shown.add(",")
        else:
            marks[name] = _Marks(columns[name])
    shown = shown.union(*(m.shown for m in marks.values() if m.mostly_numbers()))
    for name, numbers in plainly.items():
        if numbers is not None and pa.types.is_floating(numbers.type):
            if decimal is None and "." in _Marks(columns[name][:256]).shown:
                shown.add(".")
            elif decimal == "," or (
                decimal is None and (comma_locale or maybe_grouped or "," in shown)
            ):
                marks[name] = _Marks(columns[name])
                shown |= marks[name].shown
    for name, found in marks.items():
        own = found.shown if points_tell else found.shown - {"."}
        options = {decimal} if decimal else own or (shown if points_tell else shown - {"."})
        if len(options) != 1 and _any(found.open) and found.mostly_numbers():
            row = pc.index(found.open, True).as_py()
            commas = _any(pc.and_(found.open, pc.match_substring(found.text, ",")))
            whole = maybe_grouped and _any(pc.match_substring_regex(found.text, r"^-?\d{2,3}$"))
            if commas or whole or comma_locale or options or not points_tell:
                raise InputError(
                    f"{place(row)}: '{found.original[row]}' in column '{name}' can be read in two "
                    "ways, with a decimal mark or a thousands separator. Settle it with "
                    'decimal: "," or decimal: "." (or list the column under \'text\')'
                )
        done[name] = found.read(
            next(iter(options)) if len(options) == 1 else ".", only=bool(decimal) and points_tell
        )
    return done, decimal or " and ".join(sorted(shown, reverse=True))
