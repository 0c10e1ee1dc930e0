"""Defined quantities as columns, for showing. They are computed from the stored cases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.report.content import Item
from reliab.stages.analyses.all_variables import names_of_variables
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import case_columns
from reliab.study.analyses import Analysis
from reliab.tables.building import with_columns
from reliab.tables.table import Table


def analysis_of(item: Item, side: str) -> Analysis | None:
    """The analysis whose cases are the rows of one of the entry's tables, if they are."""
    if item.node.section == "calibrations" and side == "cases":
        source = item.node.borrowed[item.entry.source]
        return source if isinstance(source, Analysis) else None
    return item.entry if item.node.section == "analyses" and not side else None


def definitions_of(item: Item, side: str) -> Mapping[str, Expression]:
    analysis = analysis_of(item, side)
    return {**item.context.constants, **(analysis.definitions if analysis else {})}


def with_definitions(item: Item, side: str, table: Table, names: Iterable[str]) -> Table:
    """In a calibration's cases they are those at the solution.

    As in the analysis, a definition hides a column of the cases, which hides a study's constant.
    """
    stored, analysis = item.tables[side], analysis_of(item, side)
    own = analysis.definitions if analysis else {}
    given = case_columns(stored) if analysis else stored.columns
    hidden = {name for name in own if name in given}
    if analysis and item.node.section == "calibrations":
        hidden |= analysis.define.keys() & item.entry.solve.keys()
    wanted = [
        name
        for name in names
        if name in definitions_of(item, side) and (name not in stored.columns or name in hidden)
    ]
    if not wanted:
        return table
    scope = _scope(item, stored, analysis, given) if analysis else Scope(item.context, stored)
    columns, about = {}, {}
    for name in wanted:
        if analysis and name in analysis.define and scope.is_random(name):
            raise InputError(f"'{name}' holds a random variable, so it has no one value to show")
        bound = scope.bind(name_expression(name), text=True)
        columns[name] = np.broadcast_to(bound(), len(table))
        about[name] = scope.about(name_expression(name))
    return with_columns(table, columns, about)


def _scope(item: Item, stored: Table, analysis: Analysis, given: list[str]) -> Scope:
    """The cases under their own names, and any solved constants."""
    solved = list(item.entry.solve) if item.node.section == "calibrations" else []
    results = set(stored.columns) - set(given)
    names = {
        column: name if (name := column.removesuffix("_input")) in results else column
        for column in given
    }
    names |= {name: name for name in solved}
    cases = Table.of(
        {names[column]: values for column, values in stored.to_dict(list(names)).items()},
        length=len(stored),
        about={name: stored.column_about(column) for column, name in names.items()},
    )
    constants = {name: value for name, value in analysis.constants.items() if name not in solved}
    return WithGaps(
        item.context,
        cases,
        own=constants | analysis.define,
        variables=names_of_variables(analysis, are_roles=False),
        units=analysis.units or {},
    )


class WithGaps(Scope):
    """A case that lacks an input, or a solution, has a status that says so."""

    def _read(self, name: str) -> Array:
        if self.rows.is_numeric(name):
            return self.rows.numbers(name, missing=True)
        return self.rows.texts(name)
