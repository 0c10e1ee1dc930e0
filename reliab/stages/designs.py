"""What a calibration acts on: designs, each of which has one beta for given constants.

A design is one case of an analysis, all the load combinations of a case (of which the lowest
beta governs), or one group of a system.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reliab.errors import InputError, at, suggest
from reliab.methods.method import Method
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.probability.expressions.operations import SELECTIONS
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.probability.tails import normal_from_tails, normal_logcdf
from reliab.stages.bootstrap import Bootstrap
from reliab.stages.cases import Cases
from reliab.stages.components import gather
from reliab.stages.context import Context
from reliab.stages.model import Model, only
from reliab.stages.scope import Scope
from reliab.stages.solved_names import check_cases, check_system
from reliab.stages.systems import diagrams, group_labels, models_of
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.study.entry import found_in
from reliab.study.systems import System
from reliab.study.warnings import hiding
from reliab.systems.assess import dependent
from reliab.systems.independent import Polynomial
from reliab.tables.table import Table

#: The bootstraps of the models, and each design's repeat.
Repeats = tuple[Sequence[Bootstrap], Array] | None


class Designs(ABC):
    table: Table  # one row for each design
    scope: Scope  # of the calibration's keys, with a row for each design
    models: list[Model]
    lacking: Array  # the designs for which an input is missing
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

    def check_free(self, name: str, context: Context) -> None:
        constants = [*(k for m in self.models for k in m.analysis.constants), *context.constants]
        if name in self.table.columns:
            raise InputError(f"'{name}' is a column of the cases. Solve a constant of another name")
        if name not in constants and any(name in m.cases.columns for m in self.models):
            raise InputError(f"'{name}' is a column or an axis. For a system, make it a constant")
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
            return OfSystem(source, entry, context)
    assert isinstance(source, Analysis)
    with at("analysis"):
        cases = Cases.of(source, context.quiet())
        check_cases(entry.source, cases, entry, context)
        source, cases = _without_axes(cases, entry)
        table = cases.whole()
        model = Model(
            source, table, cases.context, list(entry.solve), combinations=cases.combinations
        )
    apart = {"leading", "combination"} & {table.lookup(name) for name in entry.by}
    return OfCases(model, 1 if apart else cases.together, context)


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


class OfSystem(Designs):
    def __init__(self, system: System, entry: Calibration, context: Context) -> None:
        self.system, self.seed, self.noisy = system, context.seed, len(system.shared) > 1
        self.searches_roughly = bool(system.shared)
        self.components = gather(system, entry, context.quiet())
        of_groups, self.diagrams = diagrams(system, self.components, context.quiet())
        self.table = replace(group_labels(of_groups), expected=self.components.labels.expected)
        self.models = models_of(system, context, list(entry.solve))
        check_system(system, entry, context)
        for name, model in zip(system.components, self.models, strict=True):
            check_cases(name, Cases.of(model.analysis, context.quiet()), entry, context)
        self._check_columns(entry, context)
        own = {k: v for model in self.models[::-1] for k, v in model.scope.own.items()}
        constants = {k: v for m in self.models[::-1] for k, v in m.analysis.constants.items()}
        computed = set(own) - set(constants)
        self.scope = replace(of_groups, context=context, own=own | constants, computed=computed)
        self._warn_of_namesakes(entry, context)
        statuses = (self.components.status[each.rows] for each in self.diagrams)
        self.lacking = np.array([(status == "missing_input").any() for status in statuses], bool)
        self.polynomials = [Polynomial.of(each.gate) for each in self.diagrams]

    def _check_columns(self, entry: Calibration, context: Context) -> None:
        """One value would be solved for components that each have their own."""
        for name in entry.solve:
            for i, model in enumerate(self.models):
                if name not in model.cases.columns or not model.cases.known:
                    continue
                context.warn(
                    f"{name} is a column or an axis of '{self.system.components[i]}', which takes "
                    "the solved value in its place. Rename one if they are different things"
                )
                values, own = model.cases.texts(name), self.components.source == i
                for members in (each.rows for each in self.diagrams):
                    if len(set(values[self.components.case[members[own[members]]]])) > 1:
                        raise InputError(
                            f"'{name}' is a column that differs between the components. Solve a "
                            "constant of another name, such as a factor on it"
                        )

    def _warn_of_namesakes(self, entry: Calibration, context: Context) -> None:
        read = {name for _, expression in found_in(entry, Expression) for name in expression.names}
        for name in (read & set(self.scope.own)) - set(entry.solve):
            if len({m.scope.own[name] for m in self.models if name in m.scope.own}) > 1:
                context.warn(hiding(name, "the first analysis's value", "the others'"))

    def as_stated(self, before: Mapping[str, Array]) -> tuple[Designs, Mapping[str, Array]]:
        """The analyses may each state their own value of a constant."""
        stated = copy.copy(self)
        stated.models = models_of(self.system, self.scope.context)
        return stated, {}

    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats = None,
        *,
        strict: bool = False,
    ) -> Array:
        return self._solve(rows, free, method, repeats, check=strict, strict=strict)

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
                unsure = strict and found.status != OK
                tails[:, j] = np.nan if unsure else (found.log_pf, found.log_ps)
            result[trials] = -normal_from_tails(tails[0], tails[1])
        return np.clip(result, -1e3, 1e3)
