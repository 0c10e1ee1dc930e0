"""One item of ``measured``, bound to the cases: each case with each of its readings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.expressions.tape import name_expression
from reliab.probability.history import Readings
from reliab.probability.limit_states import Formula
from reliab.stages.analyses.reading_rows import paired
from reliab.stages.analyses.reading_warnings import FOR_PROPORTION, warn_of_units
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variables import bind_parameter
from reliab.stages.binding.quantities import quantity, rows_of
from reliab.stages.binding.scope import BoundExpression, Scope, missing_rows
from reliab.stages.binding.wanted_units import RATIO
from reliab.study.history import Measured
from reliab.tables.building import with_columns
from reliab.tables.table import Column


class BoundReadings:
    """``scope`` is that of the cases. Each row of the expressions is one reading of one case."""

    def __init__(self, stated: Measured, scope: Scope) -> None:
        cases = scope.rows
        self._case, pairs = paired(stated, scope)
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
        is_logarithm = self.of.expression.steps[-1].operation == "log"
        self._numbers: dict[str, BoundExpression] = {}
        for key, expression in stated.value_and_std.items():
            unit = RATIO if key == "std" and is_logarithm else ""
            with at(key):
                self._numbers[key] = bind_parameter(expression, own, unit, FOR_PROPORTION)
        warn_of_units(stated, own, is_logarithm=is_logarithm)
        is_missing = missing_rows([self.of, *self._numbers.values()], len(pairs))
        for key, numbers in self._numbers.items():
            if not numbers.free:
                with at(key), rows_of(pairs):
                    _check_numbers(key, numbers(), is_missing)
        scope.reached |= own.reached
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


def _check_numbers(key: str, numbers: Array, is_missing: Array) -> None:
    require(np.isfinite(numbers) | is_missing, f"a reading needs a finite {key}", numbers)
    if key == "std":
        require(~(numbers <= 0), "a reading's error must have a std above zero", numbers)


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
