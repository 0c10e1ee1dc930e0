"""Reading a model's rows: their quantities in its units, and the row that a mistake is in."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.rows import rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.context import Context
from reliab.stages.doubts import warn_of_statuses
from reliab.tables.dimensions import Unit
from reliab.tables.table import Table


def chosen_rows(
    source: str, where: Expression | None, context: Context, own: Mapping[str, Expression] = {}
) -> Table:
    """The rows that the keys ``from`` and ``where`` choose, of which there must be some."""
    with at("from"):
        table = context.table(source)
    with at("where"):
        table = rows_where(table, where, context, own)
        if table.is_empty:
            raise InputError(f"no row of {table.label} is left. Check 'where' and the data")
    warn_of_statuses(table, context)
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
    """The unit that an expression has from the columns that state theirs, or ""."""
    units = list(filter(None, map(scope.rows.unit, scope.columns_in(expression))))
    inferred = scope.resolve(expression).unit
    return inferred.text if inferred and inferred.text in units else ""


def quantity(
    scope: Scope, expression: Expression, unit: str = RATIO, *, missing: bool = False
) -> Array:
    """A value for each row, in ``unit``, or as it stands if that is "". Some may be ``missing``.

    A column on its own is converted from the unit that it states. Arithmetic is not, and is refused
    if it reads such columns in another unit and has no factor that could convert them.
    """
    _refuse_other_unit(scope, expression, unit)
    values = scope.numbers(expression, unit)
    if not missing and (rows := np.flatnonzero(np.isnan(values))).size:
        raise scope.rows.mistake(
            rows, f"'{expression}' has no value. Leave the row out, or fill it in"
        )
    return values


def _refuse_other_unit(scope: Scope, expression: Expression, unit: str) -> None:
    meaning = scope.resolve(expression)
    if unit in ("", RATIO) or meaning.unit is None or meaning.stated:
        return
    columns = scope.columns_in(expression)
    if all(map(scope.rows.unit, columns)) and meaning.unit.surely_differs(Unit(unit)):
        raise InputError(
            f"'{expression}' is taken to be in {unit}, but column '{columns[0]}' is in "
            f"{scope.rows.unit(columns[0])}, which makes it {meaning.unit.text}. Convert the "
            "column, or compute the value in a 'table' entry and state its unit"
        )
