"""Which rows of a table of readings belong to which case."""

from __future__ import annotations

import numpy as np

from reliab.errors import at
from reliab.probability.arrays import Array
from reliab.stages.binding.quantities import chosen_rows
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import check_key_units
from reliab.stages.columns import is_standard
from reliab.study.history import Measured
from reliab.tables.grouping import matches
from reliab.tables.table import Table


def paired(stated: Measured, scope: Scope) -> tuple[Array, Table]:
    """Each reading's case, in order, and the columns of both."""
    cases, context = scope.rows, scope.context
    if not stated.source:
        return np.arange(len(cases)), cases
    readings = chosen_rows(stated.source, stated.where, context, scope.own)
    with at("on"):
        on = matched_on(stated, readings, cases)
        check_key_units(cases, readings, on, context)
        case, row = matches(cases, readings, on)
    mine, theirs = cases.take(case[row >= 0]), readings.take(row[row >= 0])
    columns = mine.to_dict() | theirs.to_dict()
    about = {**mine.about, **{name: theirs.column_about(name) for name in theirs.columns}}
    return case[row >= 0], Table.of(columns, len(theirs), about=about, parent=theirs)


def matched_on(stated: Measured, readings: Table, cases: Table) -> list[str]:
    if stated.on is not None:
        return stated.on
    numbers = filter(None, [*stated.value_and_std.values(), stated.at])
    read = {readings.lookup(name) for expression in numbers for name in expression.names}
    own = (name for name in readings.columns if not is_standard(readings, name))
    return sorted(name for name in own if name in cases.columns and name not in read)
