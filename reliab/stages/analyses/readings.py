"""One item of ``measured``, bound to the cases: each case with each of its readings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.errors import InputError, at, counted, listed
from reliab.probability.arrays import Array, floats, require
from reliab.probability.expressions.tape import name_expression
from reliab.probability.history import Readings
from reliab.probability.limit_states import Formula
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variables import bind_parameter
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.rows import rows_where
from reliab.stages.binding.scope import BoundExpression, Scope, missing_rows
from reliab.stages.binding.unread import unread_columns
from reliab.stages.binding.wanted_units import check_key_units, compare_units
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.study.analyses import Analysis
from reliab.study.history import Measured
from reliab.tables.building import with_columns
from reliab.tables.grouping import matches
from reliab.tables.table import Column, Table

_FOR_PROPORTION = "For an error in proportion to the value, measure the logarithm"


class BoundReadings:
    """``scope`` is that of the cases. Each row of the expressions is one reading of one case."""

    def __init__(self, stated: Measured, scope: Scope) -> None:
        cases = scope.rows
        self._case, pairs = _pairs(stated, scope)
        self.count = np.bincount(self._case, minlength=len(cases))
        self._first = np.cumsum(self.count) - self.count
        timeless = {name: each for name, each in scope.variables.items() if not each.is_time}
        own = replace(scope, table=pairs, variables=timeless)
        own = _with_time(stated, scope, own)
        self._pairs = own.rows
        with at("of"):
            self.of = own.bind(stated.of, random=True)
            self.variables = [name for name in self.of.expression.names if name in timeless]
            if not self.variables or stated.of.is_condition:
                raise InputError(
                    "give a quantity that holds a random variable. A condition goes under 'given'"
                )
        self._numbers: dict[str, BoundExpression] = {}
        for key, expression in stated.value_and_std.items():
            with at(key):
                self._numbers[key] = bind_parameter(expression, own, advice=_FOR_PROPORTION)
            measured = own.resolve(stated.of, random=True)
            compare_units(measured, own.resolve(expression), key, scope.context)
        value, std_of = (own.resolve(each) for each in stated.value_and_std.values())
        compare_units(value, std_of, "std", scope.context)
        if not (std := self._numbers["std"]).free:
            with at("std"), rows_of(pairs):
                _check_std(std())
        scope.reached |= own.reached
        is_missing = missing_rows([self.of, *self._numbers.values()], len(pairs))
        self.lacking = np.bincount(self._case, is_missing, len(cases)) > 0

    @property
    def expressions(self) -> list[BoundExpression]:
        """Without their columns, which do not run over the cases."""
        return [replace(each, columns={}) for each in (self.of, *self._numbers.values())]

    def latest(self, time: str) -> Array:
        """For each case, the age at its last reading that has one."""
        latest = np.full(len(self.count), -np.inf)
        if time in self.of.column_names:
            np.fmax.at(latest, self._case, self._pairs.numbers(time, missing=True))
        return latest

    def readings(self, trials: Trials) -> Readings:
        count = self.count[trials.cases]
        first = np.cumsum(count) - count
        trial = np.repeat(np.arange(len(trials)), count)
        rows = self._first[trials.cases][trial] + np.arange(len(trial)) - first[trial]
        free = {name: values[trial] for name, values in trials.free.items()}
        value, std = (
            np.broadcast_to(floats(self._numbers[key](rows, free)), len(rows))
            for key in ("value", "std")
        )
        is_sound = np.isfinite(value) & np.isfinite(std) & (std > 0)
        is_sound = np.bincount(trial, ~is_sound, len(trials)) == 0
        require(is_sound, "a reading needs a finite value, and a std above zero")
        of = Formula.bind(self.of.expression, self.variables, self.of.values(rows, free))
        return Readings(of, value, std, first, count)


def _check_std(std: Array) -> None:
    require(~(std <= 0), "a reading's error must have a std above zero", std)


def _with_time(stated: Measured, of_cases: Scope, of_pairs: Scope) -> Scope:
    """The time is then a column: the age at each reading."""
    time = next((name for name, each in of_cases.variables.items() if each.is_time), "")
    with at("of"):
        reads_time = time in replace(of_cases, table=of_pairs.rows).variables_in(stated.of)
    with at("at"):
        if stated.at and not reads_time:
            raise InputError(
                "'of' does not read the time of a 'lifetime'. Remove this key, or write the "
                "change with time in 'of'"
            )
        if not reads_time:
            return of_pairs
        if not stated.at and not (stated.source and time in of_pairs.rows.columns):
            raise InputError(f"'of' reads {time}, so give the age at the reading")
        age = stated.at or name_expression(time)
        if free := of_pairs.free_in(age):
            raise InputError(f"this cannot follow {free[0]} while it is solved. Put it into 'of'")
        ages = quantity(of_pairs, age, "year", missing=True)
    return replace(of_pairs, table=with_columns(of_pairs.rows, {time: ages}, {time: Column()}))


def _pairs(stated: Measured, scope: Scope) -> tuple[Array, Table]:
    """Each reading's case, in order, and the columns of both."""
    cases, context = scope.rows, scope.context
    if not stated.source:
        return np.arange(len(cases)), cases
    readings = chosen_rows(stated.source, stated.where, context, scope.own)
    with at("on"):
        on = _matched_on(stated, readings, cases)
        check_key_units(cases, readings, on, context)
        case, row = matches(cases, readings, on)
    mine, theirs = cases.take(case[row >= 0]), readings.take(row[row >= 0])
    columns = mine.to_dict() | theirs.to_dict()
    about = {**mine.about, **{name: theirs.column_about(name) for name in theirs.columns}}
    return case[row >= 0], Table.of(columns, len(theirs), about=about, parent=theirs)


def _matched_on(stated: Measured, readings: Table, cases: Table) -> list[str]:
    if stated.on is not None:
        return stated.on
    numbers = filter(None, [*stated.value_and_std.values(), stated.at])
    read = {readings.lookup(name) for expression in numbers for name in expression.names}
    own = (name for name in readings.columns if not is_standard(readings, name))
    return sorted(name for name in own if name in cases.columns and name not in read)


def warn_of_matches(stated: Measured, entry: Analysis, cases: Table, context: Context) -> None:
    """For a table of readings, beside all the cases."""
    assert stated.source
    table = context.table(stated.source)
    readings = rows_where(table, stated.where, context.quiet(), entry.definitions)
    on = _matched_on(stated, readings, cases)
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


def _has_labels(readings: Table, entry: Analysis, context: Context) -> bool:
    """Whether a column of text that nothing reads tells the readings apart."""
    unread = unread_columns(readings, entry, context)
    texts = (
        name for name in unread if not readings.is_numeric(name) and not readings.is_time(name)
    )
    return any(len(set(readings.texts(name))) > 1 for name in texts)
