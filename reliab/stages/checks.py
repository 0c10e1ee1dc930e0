"""Checks: computed values beside expected ones, one row for each matched row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import DataError, InputError, at, counted
from reliab.methods.result import texts
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.rows import rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_targets_in
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.columns import result_table
from reliab.stages.context import Context, Tables
from reliab.study.checks import Check
from reliab.tables.table import Column, Table
from reliab.tables.zones import as_text

MEANINGS = {
    "row": "The matched row's number in its table, from 0",
    "label": "What the matched row is",
    "computed": "The table's value",
    "expected": "The value that it is checked against",
    "difference": "computed - expected",
    "tolerance": "The largest difference that agrees",
    "source": "Where the expected value comes from",
    "status": "ok, failed or known_difference",
    "differs": "Why the values differ, if that is known",
}
_IN_THE_COLUMNS_UNIT = ("computed", "expected", "difference", "tolerance")


class Comparison(NamedTuple):
    """A value for each row that is checked."""

    rows: Table
    computed: Array
    expected: Array
    tolerance: Array
    about: Column  # of the computed values


def run(entry: Check, context: Context) -> Tables:
    rows, computed, expected, tolerance, about_values = bind(entry, context)
    difference = computed - expected
    agrees = np.abs(difference) <= tolerance + 1e-14 * np.abs(expected)  # decimals are inexact
    excused = bool(entry.differs) & ~np.isnan(difference)
    results = {
        "row": np.asarray(rows.rows, dtype=int),
        "label": _labels(rows),
        "computed": computed,
        "expected": expected,
        "difference": difference,
        "tolerance": tolerance,
        "source": texts(len(rows), entry.source),
        "status": np.select([agrees, excused], ["ok", "known_difference"], "failed"),
        "differs": texts(len(rows), entry.differs),
    }
    about = {name: Column("", text) for name, text in MEANINGS.items()}
    about |= {name: about_values.meaning_as(MEANINGS[name]) for name in _IN_THE_COLUMNS_UNIT}
    return {"": result_table(None, results, keys=["row"], about=about)}


def bind(entry: Check, context: Context) -> Comparison:
    scope = Scope(context, _matched_rows(entry, context))
    with at("column"):
        column = scope.column_or_formula(entry.column)
        computed = scope.numbers(column)
    with at("expected"):
        expected = _expected(entry, scope)
    _compare_periods_and_units(entry, column, scope)
    tolerance = _tolerance(entry, expected, scope)
    return Comparison(scope.rows, computed, expected, tolerance, scope.about(column))


def _matched_rows(entry: Check, context: Context) -> Table:
    with at("table"):
        table = context.table_of_results(entry.table)
    with at("where"):
        table = rows_where(table, entry.where, context)
        if table.is_empty:
            raise DataError(f"no row of {table.label} is matched, so nothing would be checked")
    if len(table) and len(entry.expected) not in (1, len(table)):
        rows = counted(len(table), "row")
        raise DataError(f"{len(entry.expected)} values are listed for {rows}", key=("expected",))
    return table.settled()


def _expected(entry: Check, scope: Scope) -> Array:
    """One expression for all rows, or a list with one for each."""
    if len(entry.expected) == 1:
        return scope.numbers(entry.expected[0])
    by_row = [scope.bind(value) for value in entry.expected]
    for bound in by_row:
        if not bound.columns:
            scope.number(bound.expression)  # refuses one that is not finite
    return floats([by_row[row](row) for row in range(len(scope.rows))])


def _compare_periods_and_units(entry: Check, column: Expression, scope: Scope) -> None:
    difference = parse("computed - expected")
    for expected in entry.expected:
        check_targets_in([difference.substitute({"computed": column, "expected": expected})], scope)
        compare_units(scope.resolve(column), scope.resolve(expected), "expected", scope.context)
    if entry.tolerance:
        tolerance = scope.resolve(entry.tolerance)
        compare_units(scope.resolve(column), tolerance, "tolerance", scope.context)


def _tolerance(entry: Check, expected: Array, scope: Scope) -> Array:
    """The wider of the absolute and the relative one."""

    def read(key: str, unit: str) -> Array:
        with at(key):
            allowed = scope.numbers(getattr(entry, key), unit)
            if (allowed < 0).any():
                raise InputError("a tolerance cannot be negative")
        return allowed

    tolerance = read("tolerance", "") if entry.tolerance else np.zeros(len(expected))
    if entry.relative_tolerance:
        tolerance = np.maximum(tolerance, read("relative_tolerance", RATIO) * np.abs(expected))
    return tolerance


def _labels(table: Table) -> pa.ChunkedArray | Array:
    parts = [
        pc.binary_join_element_wise(name, as_text(column).fill_null(""), " ")
        for name, column in table.to_dict(table.keys).items()
    ]
    return pc.binary_join_element_wise(*parts, ", ") if parts else texts(len(table))
