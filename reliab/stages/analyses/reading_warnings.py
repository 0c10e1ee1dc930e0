"""Readings that are likely to be read otherwise than was meant."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.errors import counted, listed
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression
from reliab.stages.analyses.reading_rows import matched_on
from reliab.stages.binding.names import Meaning
from reliab.stages.binding.repeats import warn_of_repeated_values
from reliab.stages.binding.rows import rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.unread import unread_columns
from reliab.stages.binding.wanted_units import compare_units
from reliab.stages.context import Context
from reliab.stages.facts import REPEATED
from reliab.study.analyses import Analysis
from reliab.study.history import Measured
from reliab.study.warnings import OWN, hiding
from reliab.tables.dimensions import PURE
from reliab.tables.grouping import grouped, matches
from reliab.tables.table import Table
from reliab.tables.units import is_known

FOR_PROPORTION = "For an error in proportion to the value, measure the logarithm"


def warn_of_units(stated: Measured, scope: Scope, *, is_logarithm: bool) -> None:
    def meaning(expression: Expression) -> Meaning:
        if is_logarithm:  # which has no unit, though its argument has
            antilog = parse("exp(x)").substitute({"x": expression})
            expression = replace(antilog, source=expression.source)
        return scope.resolve(expression, random=True)

    context = scope.context
    of, value = meaning(stated.of), meaning(stated.value_and_std["value"])
    std = scope.resolve(stated.value_and_std["std"])
    compare_units(of, value, "value", context)
    if is_logarithm:
        if std.unit and std.stated and is_known(std.unit.text) and std.unit.ratio(PURE) is None:
            context.warn(
                f"the std of a logarithm is a plain number, but '{std.expression}' is in "
                f"{std.unit.text}. Divide it by the reading"
            )
        return
    in_percent = [each for each in (std, of, value) if each.unit and each.unit.text == "%"]
    if len(in_percent) == 1 and in_percent[0] is std:
        context.warn(
            f"the std '{std.expression}' is in %, and is not converted. {FOR_PROPORTION}, with "
            "'log' around the whole of 'of'; or state the value's unit, if that is % too"
        )
        return
    for other in (of, value):
        compare_units(other, std, "std", context)


def warn_of_table(stated: Measured, entry: Analysis, cases: Table, context: Context) -> None:
    """For a table of readings, beside all the cases."""
    assert stated.source
    table = context.table(stated.source)
    readings = rows_where(table, stated.where, context.quiet(), entry.definitions)
    _warn_of_repeats(stated, entry, readings, context)
    _warn_of_hidden_columns(stated, entry, readings, context)
    on = matched_on(stated, readings, cases)
    has_members = entry.cases and len(context.table(entry.cases)) > 1
    if stated.on is None and not on and (has_members or _has_labels(readings, entry, context)):
        context.warn(
            f"every case takes every reading of {table.label}, since the cases have none of its "
            "columns. Give both the member's name in one; or say 'on: []' if this is meant"
        )
    unmatched = np.flatnonzero(matches(readings, cases, on)[1] < 0) if on and len(cases) else []
    if len(unmatched) and (not entry.where or len(unmatched) == len(readings)):
        context.warn(
            f"{counted(len(unmatched), 'reading')} of {table.label} cannot be matched to any case "
            f"on {listed(on)}, and so left out"
        )


def _warn_of_repeats(stated: Measured, entry: Analysis, readings: Table, context: Context) -> None:
    """Two equal readings may well be true, so only what looks like a copy is warned of."""
    values = filter(None, map(readings.lookup, stated.value_and_std["value"].names))
    warn_of_repeated_values(readings, grouped(readings, []), list(values), context)
    copies = np.bincount(grouped(readings, readings.columns).of_row)
    is_doubled = len(copies) > 1 and set(copies) == {2} and REPEATED not in readings.facts
    if is_doubled or list(entry.measured or ()).count(stated) > 1:
        context.warn(
            f"each reading of {readings.label} is there twice, and counts as two with errors of "
            "their own. Remove the copies; or, if they are true, number the readings in a column"
        )


def _warn_of_hidden_columns(
    stated: Measured, entry: Analysis, readings: Table, context: Context
) -> None:
    of_table = [each for each in entry.measured or () if each.source == stated.source]
    for name in set(stated.value_and_std).intersection(unread_columns(readings, entry, context)):
        if all(each.stated(name) for each in of_table):
            context.warn(hiding(name, OWN, "the column"))


def _has_labels(readings: Table, entry: Analysis, context: Context) -> bool:
    """Whether a column of text that nothing reads tells the readings apart."""
    unread = unread_columns(readings, entry, context)
    texts = (
        name for name in unread if not readings.is_numeric(name) and not readings.is_time(name)
    )
    return any(len(set(readings.texts(name))) > 1 for name in texts)
