"""What a calibration acts on: designs, each of which has one beta for given constants.

A design is one case of an analysis, all the load combinations of a case (of which the lowest
beta governs), or one group of a system.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError, at, suggest
from reliab.learning.question import Question
from reliab.methods.method import Method
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import name_expression, number_expression
from reliab.stages.analyses.bootstrap import Bootstrap
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.loads import OF_COMBINATIONS
from reliab.stages.analyses.period import period_of_cases
from reliab.stages.analyses.ranges import Ranges
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.weights import warn_of_uneven_weights
from reliab.stages.binding.periods import Years
from reliab.stages.binding.scope import Scope
from reliab.stages.calibrations.solved_names import check_cases
from reliab.stages.context import Context
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.tables.table import Column, Table


class Repeats(NamedTuple):
    """Which fits to take in place of those of the data."""

    bootstraps: Sequence[Bootstrap]  # one for each analysis
    number: Array  # of the repeat, for each design that is tried


class Designs(ABC):
    table: Table  # one row for each design
    scope: Scope  # of the calibration's keys, with a row for each design
    analyses: list[BoundAnalysis]
    lacking: Array  # the designs for which an input is missing
    period: Years | None = None  # that their betas refer to
    noisy = False
    searches_roughly = False  # whether ``checked`` can differ from ``beta``

    @abstractmethod
    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats | None = None,
        *,
        strict: bool = False,
    ) -> Array:
        """Of designs that may repeat; NaN if there is none, or if ``strict`` no sure one."""

    @abstractmethod
    def questions(self, free: Mapping[str, Array]) -> Iterator[tuple[int, list[Question]]]:
        """What solvers' runs must settle at these values, with the design that each is for."""

    def checked(self, rows: Array, free: Mapping[str, Array], method: Method) -> Array:
        """The same, with every check that is too slow for a search."""
        return self.beta(rows, free, method)

    def as_stated(self, before: Mapping[str, Array]) -> tuple[Designs, Mapping[str, Array]]:
        """Designs, and values of the constants, that give beta as the analyses state it."""
        return self, before

    def check_held(self, name: str) -> None:
        """Refuse a constant that has no one stated value to be held at."""
        if len({analysis.entry.constants.get(name) for analysis in self.analyses}) > 1:
            raise InputError(f"the analyses state different values of '{name}'. Give them one")

    @property
    def kinked(self) -> bool:
        """Whether an expression that holds a free constant switches between branches."""
        expressions = (bound for analysis in self.analyses for bound in analysis.all_expressions)
        return any(bound.free and bound.is_kinked for bound in expressions)

    @property
    def calls_python(self) -> bool:
        return any(analysis.calls_python for analysis in self.analyses)

    def check_free(self, name: str, context: Context) -> None:
        constants = [each for analysis in self.analyses for each in analysis.entry.constants]
        constants += context.constants
        if name in self.table.columns:
            raise InputError(f"'{name}' is a column of the cases. Solve a constant in its place")
        if name not in constants and any(name in each.cases.columns for each in self.analyses):
            raise InputError(f"'{name}' is a column or an axis. For a system, make it a constant")
        if name not in constants:
            raise InputError(
                f"'{name}' is not a constant of the analysis. One that only a table before it "
                f"reads cannot be solved: move that step into 'define'. {suggest(name, constants)}"
            )
        expressions = (bound for analysis in self.analyses for bound in analysis.expressions)
        if not any(name in bound.free for bound in expressions):
            raise InputError(
                f"beta does not depend on '{name}'. Use it in the limit state or a variable"
            )


class OfCases(Designs):
    def __init__(self, stated: Analysis, entry: Calibration, context: Context) -> None:
        with at("analysis"):
            cases = Cases.of(stated, context.quiet())
            check_cases(entry.source, cases, entry, context)
            if entry.stated("weight"):
                warn_of_uneven_weights(entry.weight, cases, context, entry.solve)
            cases = _without_solved_axes(cases, entry)
            self.analysis = BoundAnalysis(
                cases.analysis,
                cases.whole(),
                cases.context,
                list(entry.solve),
                combinations=cases.combinations,
            )
        self.analyses = [self.analysis]
        self.period = period_of_cases(cases, entry.solve)
        by_combination = OF_COMBINATIONS.intersection(map(self.analysis.cases.lookup, entry.by))
        self.together = 1 if by_combination else cases.together  # the cases in one design
        self.lacking = ~self.analysis.usable[:: self.together]
        self.table = self.analysis.cases.take(slice(None, None, self.together))
        if self.together > 1:
            self.table = _without_combinations(self.table)
        self.scope = replace(
            self.analysis.scope, context=context, table=self.table, free=(), variables={}
        )

    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats | None = None,
        *,
        strict: bool = False,
    ) -> Array:
        trials = self.trials(rows, free)
        if repeats:
            (bootstrap,) = repeats.bootstraps
            trials = bootstrap.trials(trials, np.repeat(repeats.number, self.together))
        return self.governing(self.analysis.beta(trials, method, strict=strict))

    def questions(self, free: Mapping[str, Array]) -> Iterator[tuple[int, list[Question]]]:
        trials = self.trials(np.arange(len(self.table)), free)
        for case, questions in self.analysis.questions(trials):
            yield case // self.together, questions

    def trials(self, rows: Array, free: Mapping[str, Array]) -> Trials:
        """The cases of these designs."""
        together = self.together
        cases = (rows[:, None] * together + np.arange(together)).ravel()
        return Trials(cases, {name: np.repeat(values, together) for name, values in free.items()})

    def governing(self, betas: Array) -> Array:
        """Each design's beta, from those of its cases."""
        return betas.reshape(-1, self.together).min(axis=1)


def _without_solved_axes(cases: Cases, entry: Calibration) -> Cases:
    """A swept axis that is solved for, such as time, becomes a constant at its last value."""
    stated, swept = cases.analysis, {}
    for name in (name for name in entry.solve if name in cases.axes):
        values = cases.axes[name]
        has_unit_of_column = cases.about_axes[name] != Column() and name not in (stated.units or ())
        if isinstance(values, Ranges) or has_unit_of_column:
            cases, column = _with_last_values(cases, name)
            swept[name] = name_expression(column)
        elif not isinstance(last := values[-1].as_py(), str):
            swept[name] = number_expression(last)
    grid = {name: axis for name, axis in stated.grid.items() if name not in swept}
    analysis = stated.model_copy(update={"grid": grid, "constants": stated.constants | swept})
    return replace(cases.without(swept), analysis=analysis)


def _with_last_values(cases: Cases, axis: str) -> tuple[Cases, str]:
    """With a column for each row's last value, which keeps the axis's unit; and that column."""
    source, values = cases.source, cases.axes[axis]
    assert source is not None  # since the range reads it
    if isinstance(values, Ranges):
        last = values.values(np.arange(len(source)), values.count - 1)
    else:
        last = values.take(np.full(len(source), len(values) - 1))
    column = f"{axis}_before"
    while source.lookup(column):
        column += "_"
    about = cases.about_axes[axis].meaning_as(f"The last value of the axis {axis}")
    extended = Table.of(
        source.to_dict() | {column: last},
        about={**source.about, column: about},
        keys=source.keys,
        facts=source.facts,
        parent=source,
    )
    return replace(cases, source=extended), column


def _without_combinations(table: Table) -> Table:
    kept = [name for name in table.columns if name not in OF_COMBINATIONS]
    keys = tuple(key for key in table.keys if key in kept)
    return Table.of(table.to_dict(kept), len(table), about=table.about, keys=keys, parent=table)
