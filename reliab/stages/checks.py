"""Checks: computed values beside expected ones, one row for each matched row."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import DataError, InputError, at, counted
from reliab.methods.result import texts
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.parser import parse
from reliab.stages.binding.rows import rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_targets_in
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.columns import result_table
from reliab.stages.context import Context, Tables
from reliab.study.checks import Check
from reliab.tables.table import Column, Table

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


def run(entry: Check, context: Context) -> Tables:
    with at("table"):
        table = context.table(entry.table)
    with at("where"):
        table = rows_where(table, entry.where, context)
        if table.known and not len(table):
            raise DataError(f"no row of {table.label} is matched, so nothing would be checked")
    if table.known and len(entry.expected) not in (1, len(table)):
        rows = counted(len(table), "row")
        raise DataError(f"{len(entry.expected)} values are listed for {rows}", key=("expected",))
    table = table.unknown() if context.rehearsal else table
    scope = Scope(context, table)
    with at("column"):
        column = scope.column_or_formula(entry.column)
        computed = scope.numbers(column)
    with at("expected"):
        expected = _expected(entry, scope)
    difference_of = parse("computed - expected").substitute
    check_targets_in(
        (difference_of({"computed": column, "expected": each}) for each in entry.expected), scope
    )
    unit = scope.about(column)
    for key, values in (("expected", entry.expected), ("tolerance", [entry.tolerance])):
        for value in filter(None, values):
            compare_units(scope.resolve(column), scope.resolve(value), key, context)
    tolerance = np.zeros(len(table))
    for key, scale in (("tolerance", 1.0), ("relative_tolerance", np.abs(expected))):
        if stated := getattr(entry, key):
            with at(key):
                if (
                    (allowed := scope.numbers(stated, RATIO if key != "tolerance" else "")) < 0
                ).any():
                    raise InputError("a tolerance cannot be negative")
                tolerance = np.maximum(tolerance, allowed * scale)
    difference = computed - expected
    agrees = np.abs(difference) <= tolerance + 1e-14 * np.abs(expected)  # decimals are inexact
    excused = bool(entry.differs) & ~np.isnan(difference)
    results = {
        "row": np.asarray(table.rows, dtype=int),
        "label": _labels(table),
        "computed": computed,
        "expected": expected,
        "difference": difference,
        "tolerance": tolerance,
        "source": texts(len(table), entry.source),
        "status": np.select([agrees, excused], ["ok", "known_difference"], "failed"),
        "differs": texts(len(table), entry.differs),
    }
    about = {name: Column("", text) for name, text in MEANINGS.items()}
    about |= {name: unit.meaning_as(MEANINGS[name]) for name in _IN_THE_COLUMNS_UNIT}
    result = result_table(None, results, keys=["row"], about=about)
    return {"": result.unknown(table.likely_rows) if context.rehearsal else result}


def _expected(entry: Check, scope: Scope) -> Array:
    """One expression for all rows, or a list with one for each."""
    if len(entry.expected) == 1:
        return scope.numbers(entry.expected[0])
    bounds = [scope.bind(value) for value in entry.expected]
    for bound in (each for each in bounds if not each.columns):
        scope.number(bound.expression)  # refuses one that is not finite
    return floats([bound(row) for row, bound in enumerate(bounds[: len(scope.rows)])])


def _labels(table: Table) -> pa.ChunkedArray | Array:
    parts = [
        pc.binary_join_element_wise(name, column.cast(pa.string()).fill_null(""), " ")
        for name, column in table.to_dict(table.keys).items()
    ]
    return pc.binary_join_element_wise(*parts, ", ") if parts else texts(len(table))
