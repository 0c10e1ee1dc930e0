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
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.probability.tails import normal_from_tails, normal_logcdf
from reliab.stages.bootstrap import Bootstrap
from reliab.stages.cases import Cases
from reliab.stages.components import gather
from reliab.stages.context import Context
from reliab.stages.model import Model, only
from reliab.stages.systems import diagrams, models_of
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.study.systems import System
from reliab.systems.assess import dependent
from reliab.systems.independent import Polynomial
from reliab.tables.table import Table

#: The bootstraps of the models, and each design's repeat.
Repeats = tuple[Sequence[Bootstrap], Array] | None


class Designs(ABC):
    table: Table  # one row for each design
    models: list[Model]
    lacking: Array  # the designs for which an input is missing
    noisy = False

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

    @property
    def own(self) -> dict[str, Expression]:
        """The analyses' constants and definitions."""
        return {k: v for model in self.models[::-1] for k, v in model.scope.own.items()}

    @property
    def kinked(self) -> bool:
        """Whether an expression that holds a free constant switches between branches."""
        bounds = (bound for model in self.models for bound in model.bounds.values() if bound.free)
        return any(step.operation in SELECTIONS for b in bounds for step in b.expression.steps)

    def check_free(self, name: str, context: Context) -> None:
        constants = [*(k for m in self.models for k in m.analysis.constants), *context.constants]
        if name in self.table.columns:
            raise InputError(f"'{name}' is a column of the cases. Solve a constant of another name")
        if name not in constants:
            raise InputError(
                f"'{name}' is not a constant of the analysis. {suggest(name, constants)}"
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


def designs_of(entry: Calibration, context: Context) -> Designs:
    source = context.borrowed[entry.source]
    if isinstance(source, System):
        with at("system"):
            return OfSystem(source, context, list(entry.solve))
    assert isinstance(source, Analysis)
    with at("analysis"):
        source = _without_axes(source, entry, context)
        cases = Cases.of(source, context).whole(context)
        model = Model(source, cases, context, list(entry.solve))
    apart = {"leading", "combination"} & {cases.lookup(name) for name in entry.by}
    return OfCases(model, 1 if apart else max(len(model.combinations), 1))


def _without_axes(analysis: Analysis, entry: Calibration, context: Context) -> Analysis:
    """A swept axis that is solved for, such as time, becomes a constant at its last value."""
    axes = Cases.of(analysis, context).axes
    swept = [n for n in entry.solve if n in axes and not isinstance(axes[n][-1].as_py(), str)]
    constants = analysis.constants | {n: number_expression(axes[n][-1].as_py()) for n in swept}
    grid = {name: axis for name, axis in analysis.grid.items() if name not in swept}
    return analysis.model_copy(update={"grid": grid, "constants": constants})


class OfCases(Designs):
    def __init__(self, model: Model, together: int) -> None:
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


class OfSystem(Designs):
    def __init__(self, system: System, context: Context, free: list[str]) -> None:
        self.system, self.seed, self.noisy = system, context.seed, len(system.shared) > 1
        self.components = gather(system, context)
        labels, self.diagrams = diagrams(system, self.components, context)
        self.table = replace(
            labels, rows=range(len(self.diagrams)), expected=self.components.labels.expected
        )
        self.models = models_of(system, context, free)
        statuses = (self.components.status[each.rows] for each in self.diagrams)
        self.lacking = np.array([(status == "missing_input").any() for status in statuses], bool)
        self.polynomials = [Polynomial.of(each.gate) for each in self.diagrams]

    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats = None,
        *,
        strict: bool = False,
    ) -> Array:
        return self._solve(rows, free, method, repeats, check=False, strict=strict)

    def checked(self, rows: Array, free: Mapping[str, Array], method: Method) -> Array:
        return self._solve(rows, free, method, None, check=True, strict=False)

    def _solve(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats,
        *,
        check: bool,
        strict: bool,
    ) -> Array:
        result = np.full(len(rows), np.nan)
        for design in np.unique(rows):
            trials, members = np.flatnonzero(rows == design), self.diagrams[design].rows
            betas, parts = np.empty((len(trials), len(members))), []
            for i, model in enumerate(self.models):
                own = self.components.source[members] == i
                cases = np.tile(self.components.case[members[own]], len(trials))
                trial = np.repeat(trials, own.sum())
                values = {name: column[trial] for name, column in free.items()}
                resampled = repeats[0][i].at(cases, repeats[1][trial]) if repeats else None
                betas[:, own] = model.beta(cases, values, method, resampled, strict=strict).reshape(
                    len(trials), -1
                )
                parts.append((model, cases, trial, values, resampled[0] if resampled else {}))
            log_p, log_q = normal_logcdf(-betas.T), normal_logcdf(betas.T)
            polynomial = self.polynomials[design]
            tails = np.stack([polynomial.log_pf(log_p, log_q), polynomial.log_ps(log_p, log_q)])
            for j in np.flatnonzero(~np.isnan(tails[0])) if self.system.shared else ():
                problems = [
                    model.problem(*only(trial == trials[j], cases, values, refits))
                    for model, cases, trial, values, refits in parts
                    if len(cases)
                ]
                gate, shared = self.diagrams[design].gate, self.system.shared
                found = dependent(
                    gate, log_p[:, j], log_q[:, j], problems, shared, self.seed, check=check
                )
                tails[:, j] = found.log_pf, found.log_ps
            result[trials] = -normal_from_tails(tails[0], tails[1])
        return np.clip(result, -1e3, 1e3)
