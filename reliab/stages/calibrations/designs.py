"""What a calibration acts on: designs, each of which has one beta for given constants.

A design is one case of an analysis, all the load combinations of a case (of which the lowest
beta governs), or one group of a system.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reliab.errors import InputError, at, suggest
from reliab.methods.method import Method
from reliab.probability.arrays import Array
from reliab.probability.expressions.operations import SELECTIONS
from reliab.probability.expressions.tape import number_expression
from reliab.stages.analyses.bootstrap import Bootstrap
from reliab.stages.analyses.bound import Model
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.periods import Years, period_of_cases
from reliab.stages.binding.scope import Scope
from reliab.stages.calibrations.solved_names import check_cases
from reliab.stages.context import Context
from reliab.study.analyses import Analysis, PythonLimitState
from reliab.study.calibrations import Calibration
from reliab.tables.table import Table

#: The bootstraps of the models, and each design's repeat.
Repeats = tuple[Sequence[Bootstrap], Array] | None


class Designs(ABC):
    table: Table  # one row for each design
    scope: Scope  # of the calibration's keys, with a row for each design
    models: list[Model]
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
        repeats: Repeats = None,
        *,
        strict: bool = False,
    ) -> Array:
        """Of designs that may repeat; NaN if there is none, or if ``strict`` no sure one."""

    def checked(self, rows: Array, free: Mapping[str, Array], method: Method) -> Array:
        """The same, with every check that is too slow for a search."""
        return self.beta(rows, free, method)

    def as_stated(self, before: Mapping[str, Array]) -> tuple[Designs, Mapping[str, Array]]:
        """Designs, and values of the constants, that give beta as the analyses state it."""
        return self, before

    def check_held(self, name: str) -> None:
        """Refuse a constant that has no one stated value to be held at."""
        if len({model.analysis.constants.get(name) for model in self.models}) > 1:
            raise InputError(f"the analyses state different values of '{name}'. Give them one")

    @property
    def kinked(self) -> bool:
        """Whether an expression that holds a free constant switches between branches."""
        bounds = (bound for model in self.models for bound in model.bounds.values() if bound.free)
        return any(step.operation in SELECTIONS for b in bounds for step in b.expression.steps)

    @property
    def calls_python(self) -> bool:
        limit_states = (model.analysis.limit_state for model in self.models)
        return any(isinstance(each, PythonLimitState) for each in limit_states)

    def check_free(self, name: str, context: Context) -> None:
        constants = [*(k for m in self.models for k in m.analysis.constants), *context.constants]
        if name in self.table.columns:
            raise InputError(f"'{name}' is a column of the cases. Solve a constant in its place")
        if name not in constants and any(name in m.cases.columns for m in self.models):
            raise InputError(f"'{name}' is a column or an axis. For a system, make it a constant")
        if name not in constants:
            raise InputError(
                f"'{name}' is not a constant of the analysis. One that only a table before it "
                f"reads cannot be solved: move that step into 'define'. {suggest(name, constants)}"
            )
        if not any(
            name in bound.free
            for m in self.models
            for k, bound in m.bounds.items()
            if k[0] != "partial_factors"
        ):
            raise InputError(
                f"beta does not depend on '{name}'. Use it in the limit state or a variable"
            )


def designs_of_cases(source: Analysis, entry: Calibration, context: Context) -> OfCases:
    with at("analysis"):
        cases = Cases.of(source, context.quiet())
        check_cases(entry.source, cases, entry, context)
        source, cases = _without_axes(cases, entry)
        table = cases.whole()
        model = Model(
            source, table, cases.context, list(entry.solve), combinations=cases.combinations
        )
    apart = {"leading", "combination"} & {table.lookup(name) for name in entry.by}
    designs = OfCases(model, 1 if apart else cases.together, context)
    designs.period = period_of_cases(replace(cases, analysis=source), entry.solve)
    return designs


def _without_axes(cases: Cases, entry: Calibration) -> tuple[Analysis, Cases]:
    """A swept axis that is solved for, such as time, becomes a constant at its last value."""
    last = {name: values[-1].as_py() for name, values in cases.axes.items()}
    swept = [name for name in entry.solve if name in last and not isinstance(last[name], str)]
    constants = cases.analysis.constants | {name: number_expression(last[name]) for name in swept}
    grid = {name: axis for name, axis in cases.analysis.grid.items() if name not in swept}
    analysis = cases.analysis.model_copy(update={"grid": grid, "constants": constants})
    return analysis, cases.without(swept)


class OfCases(Designs):
    def __init__(self, model: Model, together: int, context: Context) -> None:
        self.models, self.together = [model], together
        self.lacking = ~model.usable[::together]
        self.table = model.cases.take(slice(None, None, together))
        if together > 1:
            kept = [name for name in self.table.columns if name not in ("leading", "combination")]
            keys = tuple(key for key in self.table.keys if key in kept)
            table = Table.of(
                self.table.to_dict(kept), about=self.table.about, keys=keys, parent=self.table
            )
            self.table = replace(table, rows=range(len(self.table)), expected=self.table.expected)
        self.scope = replace(model.scope, context=context, table=self.table, free=(), variables={})

    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats = None,
        *,
        strict: bool = False,
    ) -> Array:
        cases = (rows[:, None] * self.together + np.arange(self.together)).ravel()
        each = {name: np.repeat(values, self.together) for name, values in free.items()}
        resampled = (
            repeats[0][0].at(cases, np.repeat(repeats[1], self.together)) if repeats else None
        )
        return (
            self.models[0]
            .beta(cases, each, method, resampled, strict=strict)
            .reshape(-1, self.together)
            .min(axis=1)
        )
