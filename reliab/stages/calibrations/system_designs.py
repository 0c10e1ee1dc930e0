"""The groups of a system as a calibration's designs."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reliab.errors import InputError
from reliab.methods.method import Method
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.probability.tails import normal_from_tails, normal_logcdf
from reliab.stages.analyses.bound import only
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.periods import longest, period_of_cases
from reliab.stages.calibrations.designs import Designs, Repeats
from reliab.stages.calibrations.solved_names import check_cases, check_system
from reliab.stages.context import Context
from reliab.stages.systems.components import gather
from reliab.stages.systems.stage import diagrams, group_labels, models_of
from reliab.study.calibrations import Calibration
from reliab.study.entry import found_in
from reliab.study.systems import System
from reliab.study.warnings import hiding
from reliab.systems.assess import dependent
from reliab.systems.independent import Polynomial


class OfSystem(Designs):
    def __init__(self, system: System, entry: Calibration, context: Context) -> None:
        self.system, self.seed, self.noisy = system, context.seed, len(system.shared) > 1
        self.searches_roughly = bool(system.shared)
        self.components = gather(system, entry, context.quiet())
        of_groups, self.diagrams = diagrams(system, self.components, context.quiet())
        self.table = replace(group_labels(of_groups), expected=self.components.labels.expected)
        self.models = models_of(system, context, list(entry.solve))
        check_system(system, entry, context)
        cases = [Cases.of(model.analysis, context.quiet()) for model in self.models]
        for name, own_cases in zip(system.components, cases, strict=True):
            check_cases(name, own_cases, entry, context)
        self.period = longest(period_of_cases(each, entry.solve) for each in cases)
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
            if len({m.analysis.constants.get(name) for m in self.models} - {None}) > 1:
                context.warn(
                    f"the analyses state different values of {name}, and all take one solved "
                    "value in their place. To keep them in proportion, solve a factor on them"
                )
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
