"""The codes that a study declares to mean no value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import at
from reliab.files.reading.spellings import looks_numeric
from reliab.study.inputs import Input
from reliab.tables.table import Table

Columns = Mapping[str, pa.ChunkedArray]


@dataclass(frozen=True)
class MissingCodes:
    """A code matches a cell by its text or by its value, so that 99 is also 99.00."""

    by_column: Mapping[str, list[str]]
    in_any_column: bool

    @classmethod
    def of(cls, table: Table, options: Input) -> MissingCodes:
        by_column = {}
        for name, codes in options.codes_by_column.items():
            if name is not None:
                with at("missing", name):
                    by_column[table.find(name)] = codes
                continue
            of_times = {table.lookup(part) for part in options.time_from or ()}  # 99 is a year
            words = [code for code in codes if _value(code) is None]
            by_column = {each: words if each in of_times else codes for each in table.columns}
        return cls(by_column, None in options.codes_by_column)

    def out_of_text(self, columns: Columns) -> dict[str, pa.ChunkedArray]:
        result = dict(columns)
        for name, codes in self.by_column.items():
            if (column := columns[name]).type == pa.string():
                is_code = pc.is_in(column, pa.array(codes, pa.string()))
                result[name] = pc.if_else(is_code, None, column)
        return result

    def out_of_numbers(self, columns: Columns) -> dict[str, pa.ChunkedArray]:
        result = dict(columns)
        for name, codes in self.by_column.items():
            if _holds_numbers(column := columns[name]):
                result[name] = pc.if_else(_is_among(column, _values(codes)), None, column)
        return result

    def doubts(self, before: Columns, after: Columns) -> Iterator[str]:
        """A code that is meant for one column may be a true value of another."""
        for name, codes in self.by_column.items() if self.in_any_column else ():
            if not _holds_numbers(after[name]) or after[name].null_count == len(after[name]):
                continue
            ends = pc.min_max(after[name]).as_py()
            for code in codes:
                value = _value(code)
                lies_within = value is not None and ends["min"] < value < ends["max"]
                if lies_within and _holds(before[name], code):
                    yield (
                        f"{code} lies among the values of '{name}', and was taken as missing there "
                        f"too. Give the codes by column, as in 'missing: {{COLUMN: [{code}]}}'"
                    )


def without_buoys_code(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """In NDBC's files ``MM`` always means no value. Its numbers for that differ by column."""
    is_text = column.type == pa.string()
    return pc.if_else(pc.equal(column, "MM"), None, column) if is_text else column


def _value(code: str) -> float | None:
    try:
        return float(code.replace(",", ".")) if looks_numeric(code) else None
    except ValueError:
        return None


def _values(codes: list[str]) -> list[float]:
    return [value for value in map(_value, codes) if value is not None]


def _holds_numbers(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_integer(column.type) or pa.types.is_floating(column.type))


def _is_among(column: pa.ChunkedArray, values: list[float]) -> pa.ChunkedArray:
    """In single precision, since a file may have stored 99.9 in that."""
    wanted = pa.array(values, pa.float64())
    singles = wanted.cast(pa.float32(), safe=False).cast(pa.float64())
    return pc.is_in(column.cast(pa.float64(), safe=False), pa.concat_arrays([wanted, singles]))


def _holds(column: pa.ChunkedArray, code: str) -> bool:
    if _holds_numbers(column):
        return bool(pc.any(_is_among(column, _values([code]))).as_py())
    digits = code.replace(".", "[.,]").lstrip("+")
    return bool(pc.any(pc.match_substring_regex(column, f"^{digits}([.,]0*)?$")).as_py())
