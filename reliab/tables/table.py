"""A table, with what is known about its columns and where its rows came from."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import DataError, InputError, counted, suggest
from reliab.probability.arrays import Array
from reliab.tables.codes import look_for_codes
from reliab.tables.zones import as_text

#: Rows that are read or written at a time.
STRETCH = 1 << 17
NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_ADORNED = re.compile(r"#(\w+)|(\w+) \(YY[-YMDHhms/.: ]+\)")


class NotKnownYet(Exception):
    """A rehearsal has met a setting whose value rests on rows that are still to be computed."""


class Column(NamedTuple):
    """``unit`` is stated, and may be converted from. An ``inferred`` one only serves to warn."""

    unit: str = ""
    meaning: str = ""
    inferred: str = ""
    loose: bool = False  # the values may have another dimension than the inferred unit

    def meaning_as(self, meaning: str) -> Column:
        return self._replace(meaning=meaning)


class Stretch(NamedTuple):
    """From row ``start`` on, the rows are consecutive lines of ``file``, from ``line``."""

    start: int
    file: str
    line: int


class Store(Protocol):
    """Where the values are. Those on disk are read a column and a stretch of rows at a time."""

    @property
    def schema(self) -> pa.Schema: ...

    @property
    def num_rows(self) -> int: ...

    def read(self, names: Sequence[str], start: int, stop: int) -> pa.Table: ...


class InMemory:
    def __init__(self, data: pa.Table) -> None:
        self.data, self.schema, self.num_rows = data, data.schema, data.num_rows

    def read(self, names: Sequence[str], start: int, stop: int) -> pa.Table:
        return self.data.select(names).slice(start, stop - start)


def arrow_column(values: Any) -> Any:
    """Values as an Arrow column. NaN becomes null, and Python objects are taken as text."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    array = np.asarray(values)
    return pa.array(array, pa.string() if array.dtype.kind in "OU" else None, from_pandas=True)


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows of a store.

    ``keys`` are the columns that tell the rows apart, and ``notes`` are warnings for the user.
    In a rehearsal, ``pending`` columns hold placeholders, and a table whose rows cannot be known
    yet has none, but a guess at their number in ``expected``. A table inherits both from its
    ``parent``.
    """

    store: Store
    rows: range | Array
    name: str = ""
    about: Mapping[str, Column] = field(default_factory=dict)
    keys: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    origin: Sequence[Stretch] = ()
    parent: Table | None = None  # one whose rows these are, and which can place them
    facts: Mapping[str, Any] = field(default_factory=dict)  # for the entries that read the table
    details: Mapping[str, Any] = field(default_factory=dict)  # for the provenance alone
    pending: frozenset[str] = frozenset()
    expected: int | None = None

    @classmethod
    def of(cls, columns: Mapping[str, Any] | pa.Table, length: int = 0, **rest: Any) -> Table:
        """``length`` is needed only if there may be no column to tell it."""
        if not isinstance(columns, pa.Table):
            columns = pa.table({name: arrow_column(values) for name, values in columns.items()})
        if (parent := rest.get("parent")) is not None:
            rest.setdefault("expected", parent.expected)
            rest.setdefault("pending", parent.pending.intersection(columns.column_names))
        return cls(InMemory(columns), range(columns.num_rows or length), **rest)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def columns(self) -> list[str]:
        return list(self._names)

    @cached_property
    def _names(self) -> dict[str, None]:
        return dict.fromkeys(self.store.schema.names)

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for column in self._names:
            for spelling in _spellings(column, self.unit(column)):
                found.setdefault(spelling, []).append(column)
        return found

    @property
    def known(self) -> bool:
        """False in a rehearsal, while the rows are still to be computed."""
        return self.expected is None

    @property
    def is_empty(self) -> bool:
        """Whether it has no rows, and none are still to come."""
        return self.known and not len(self)

    @property
    def likely_rows(self) -> int:
        return len(self) if self.expected is None else self.expected

    def unknown(self, expected: int | None = None) -> Table:
        """The columns alone, standing for rows that are still to be computed."""
        guess = self.likely_rows if expected is None else expected
        return replace(self, rows=range(0), pending=frozenset(), expected=guess)

    def settled(self, names: Iterable[str] | None = None) -> Table:
        """The table if those columns (or all) hold real values, and otherwise its columns alone."""
        used = self.columns if names is None else map(self.lookup, names)
        return self.unknown() if self.pending.intersection(used) else self

    def wait_for(self, names: Iterable[str]) -> None:
        """End a rehearsal that cannot go on without the values of these columns."""
        if not self.settled(names).known:
            raise NotKnownYet

    def lookup(self, name: str) -> str | None:
        """The column of exactly this name or else the only one that matches, ignoring case."""
        if name in self._names:
            return name
        close = self._by_spelling.get(name.strip().casefold(), [])
        if len(close) > 1:
            raise InputError(
                f"'{name}' could be column '{close[0]}' or '{close[1]}'. Match its case"
            )
        return close[0] if close else None

    def find(self, name: str) -> str:
        if (found := self.lookup(name)) is None:
            raise InputError(f"{self.label} has no column '{name}'. {suggest(name, self.columns)}")
        return found

    @property
    def label(self) -> str:
        if self.parent is not None:
            return self.parent.label
        files = {stretch.file for stretch in self.origin}
        if len(files) == 1:
            return files.pop()
        return f"table '{self.name}'" if self.name else "the table"

    @property
    def is_raw(self) -> bool:
        """Whether the rows were read from a file rather than computed."""
        return bool(self.origin) or (self.parent is not None and self.parent.is_raw)

    def column_about(self, column: str) -> Column:
        return self.about.get(column, Column())

    def unit(self, column: str) -> str:
        return self.column_about(column).unit

    def is_result(self, column: str) -> bool:
        """Whether an entry computed the column. One of the user's own has no stated meaning."""
        return column in self._names and bool(self.column_about(column).meaning)

    def is_numeric(self, column: str) -> bool:
        kind = self.store.schema.field(column).type
        checks = pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_null
        return any(check(kind) for check in checks)

    def is_time(self, column: str) -> bool:
        kind = self.store.schema.field(column).type
        return bool(pa.types.is_timestamp(kind) or pa.types.is_date(kind))

    def take(self, rows: Array | slice) -> Table:
        if isinstance(rows, slice):
            return replace(self, rows=self.rows[rows])
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64)
        whole = self.rows
        return replace(
            self, rows=rows * whole.step + whole.start if isinstance(whole, range) else whole[rows]
        )

    def batches(self, size: int) -> Iterator[Table]:
        """The rows in order, a stretch at a time; at least one stretch, even if empty."""
        return (self.take(slice(start, start + size)) for start in range(0, len(self) or 1, size))

    def arrow(self, names: Sequence[str] | None = None) -> pa.Table:
        names = self.columns if names is None else names
        if not len(self.rows) or not names:
            return self.store.read(names, 0, 0)
        if isinstance(self.rows, range):
            span = self.store.read(names, self.rows[0], self.rows[-1] + 1)
            return (
                span if self.rows.step == 1 else span.take(np.arange(0, len(span), self.rows.step))
            )
        # Scattered rows are fetched a stretch at a time, so that a few never cost a whole table.
        order, parts = np.argsort(self.rows, kind="stable"), []
        ordered = self.rows[order]
        for rows in np.split(ordered, np.flatnonzero(np.diff(ordered // STRETCH)) + 1):
            first = int(rows[0])
            parts.append(self.store.read(names, first, int(rows[-1]) + 1).take(rows - first))
        joined = pa.concat_tables(parts)
        return joined if (np.diff(self.rows) >= 0).all() else joined.take(np.argsort(order))

    def column(self, name: str) -> pa.ChunkedArray:
        return self.arrow([self.find(name)]).column(0)

    def to_dict(self, names: Sequence[str] | None = None) -> dict[str, pa.ChunkedArray]:
        data = self.arrow(names)
        return dict(zip(data.column_names, data.columns, strict=True))

    def texts(self, name: str) -> Array:
        """A column as Python strings, with "" for a missing value."""
        text = as_text(self.column(name)).fill_null("")
        return np.asarray(text.to_numpy(zero_copy_only=False), dtype=object)

    def numbers(self, name: str, *, missing: bool | None = None) -> Array:
        """A column as floats. Text that is no number is refused, naming its row.

        So is a missing value, unless ``missing`` allows it as NaN. By default only a table of
        results does, since there a status says why the value is missing.
        """
        name = self.find(name)
        column = self.column(name)
        if not self.is_numeric(name):
            column = as_text(column)
            wrong = pc.invert(pc.match_substring_regex(column, NUMBER)).fill_null(False)
            if (rows := np.flatnonzero(wrong.to_numpy())).size:
                problem = f"column '{name}' holds '{column[int(rows[0])]}', which is not a number"
                raise self.mistake(rows, f"{problem}. {_remedy(str(column[int(rows[0])]))}")
        values: Array = column.cast(pa.float64(), safe=False).to_numpy()
        if missing is None:
            missing = "status" in self._names and not self.is_raw
        if self.is_raw and (rows := np.flatnonzero(np.isinf(values))).size:
            raise self.mistake(rows, f"column '{name}' holds '{values[rows[0]]}'. Give a number")
        if not missing and (rows := np.flatnonzero(np.isnan(values))).size:
            remedy = f"Fill it in, or give the input 'drop_missing: [{name}]'"
            if self.is_result(name):
                remedy = "It was computed so. Leave its row out before that step, or mend its data"
            raise self.mistake(rows, f"column '{name}' has no value. {remedy}")
        if not self.is_result(name):
            look_for_codes(name, values)
        return values

    def look_for_codes(self) -> None:
        """For a table whose columns are all handed over, and not read through ``numbers``."""
        for name in self.columns:
            if self.is_numeric(name) and not self.is_result(name):
                look_for_codes(name, self.column(name).cast(pa.float64(), safe=False).to_numpy())

    def place(self, row: int) -> str:
        """Where the user finds a row: its file and line, or its table and what it is."""
        stored = int(self.rows[row])
        if self.parent is not None:
            return self.parent.place(stored)
        if self.origin:
            stretch = self.origin[bisect.bisect(self.origin, stored, key=lambda s: s.start) - 1]
            return f"{stretch.file}, row {stretch.line + stored - stretch.start}"
        described = self.describe(row)
        return f"{self.label}, row {stored + 1}" + (f" ({described})" if described else "")

    def describe(self, row: int, by: Sequence[str] | None = None) -> str:
        """A row by its keys, or by other columns, as ``span 60, method form``."""
        names = self.keys if by is None else by
        (values,) = self.take(np.array([row])).arrow(names).to_pylist() if names else [{}]
        shown = {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in values.items()}
        return ", ".join(f"{k} {v}" for k, v in shown.items())

    def mistake(self, rows: Array, message: str) -> DataError:
        """An error that names the first of some rows, and counts the rest."""
        others = f" (and {counted(len(rows) - 1, 'more row')})" if len(rows) > 1 else ""
        return DataError(f"{self.place(int(rows[0]))}{others}: {message}")


#: The rows of an entry that names no table: one, without columns.
ONE_CASE = Table.of({}, length=1)


def _remedy(text: str) -> str:
    """For text that stands where a number is needed."""
    if re.fullmatch(r"[-+]?\d*\.\d*[-+]\d+", text):
        return "If it has an exponent without the E, give the input 'bare_exponents: true'"
    return "Correct it, or leave the row out; if it means no value, list it under 'missing'"


def _spellings(column: str, unit: str) -> list[str]:
    """``P`` in kN answers to ``P (kN)``, ``#YY`` to ``YY``, and ``day (YYYY-MM-DD)`` to ``day``."""
    forms = [column]
    if unit:
        forms += [f"{column} ({unit})", f"{column} [{unit}]", f"{column}({unit})"]
    if bare := _ADORNED.fullmatch(column):
        forms.append(bare[1] or bare[2])
    return [form.strip().casefold() for form in forms]
