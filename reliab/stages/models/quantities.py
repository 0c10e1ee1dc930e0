"""Reading a model's rows: their quantities in its units, and the row that a mistake is in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.context import Context
from reliab.stages.scope import Scope, rows_where
from reliab.tables.table import Table
from reliab.tables.units import factor


def chosen_rows(source: str, where: Expression | None, context: Context) -> Table:
    """The rows that the keys ``from`` and ``where`` choose, of which there must be some."""
    with at("from"):
        table = context.table(source).settled()
    with at("where"):
        table = rows_where(table, where, context.constants)
        if table.known and not len(table):
            raise InputError(f"no row of {table.label} is left. Check 'where' and the data")
    return table


@contextmanager
def rows_of(table: Table) -> Iterator[None]:
    """Name the rows of the cases that the mathematics refuses."""
    try:
        yield
    except InputError as error:
        if error.cases is None:
            raise
        raise table.mistake(np.flatnonzero(error.cases), error.message) from None


def stated_unit(scope: Scope, expression: Expression) -> str:
    """The unit of the first column with one that an expression reads, or ""."""
    assert scope.table is not None
    return next(filter(None, map(scope.table.unit, scope.columns_in(expression))), "")


def quantity(scope: Scope, expression: Expression, unit: str = "") -> Array:
    """A value for each row, in ``unit`` if one is given. A missing value is refused.

    A column on its own is converted from the unit that it states. Arithmetic is not, so every
    column in it that states a unit must state this one.
    """
    table, name, values = scope.table, expression.only_name, scope.numbers(expression)
    assert table is not None
    if (rows := np.flatnonzero(np.isnan(values))).size:
        raise table.mistake(rows, f"'{expression}' has no value. Leave the row out, or fill it in")
    alone = (
        name and name not in scope.own and (name in table.columns or name not in scope.constants)
    )
    for column in scope.columns_in(expression) if unit else ():
        stated = table.unit(column) or unit
        if alone:
            return values * factor(stated, unit)
        if not _same(stated, unit):
            raise InputError(
                f"'{expression}' is taken to be in {unit}, but column '{column}' is in {stated}. "
                "Convert the column, or compute the value in a 'table' entry and state its unit"
            )
    return values


def _same(stated: str, unit: str) -> bool:
    try:
        return abs(factor(stated, unit) - 1) < 1e-12
    except InputError:
        return False
