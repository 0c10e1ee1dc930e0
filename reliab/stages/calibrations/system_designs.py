"""The groups of a system as a calibration's designs."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from reliab.errors import InputError
from reliab.learning.question import Question
from reliab.methods.method import Method
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.probability.tails import normal_from_tails, normal_logcdf
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.period import period_of_cases
from reliab.stages.analyses.trials import Trials
from reliab.stages.binding.periods import longest
from reliab.stages.binding.scope import Scope
from reliab.stages.calibrations.designs import Designs, Repeats
from reliab.stages.calibrations.solved_names import check_cases, check_system
from reliab.stages.context import Context
from reliab.stages.systems.bound import BoundSystem, Diagram, analyses_of
from reliab.stages.systems.learning import joint_question
from reliab.study.calibrations import Calibration
from reliab.study.keys import found_in
from reliab.study.systems import System
from reliab.study.warnings import hiding
from reliab.systems.assess import dependent
from reliab.systems.independent import Polynomial


class OfSystem(Designs):
    def __init__(self, system: System, entry: Calibration, context: Context) -> None:
        self.system = system
        self.noisy = len(system.shared) > 1
        self.searches_roughly = bool(system.shared)
        bound = BoundSystem.of(system, entry, context.quiet())
        self.components = bound.components
        self.diagrams = bound.diagrams
        self.table = bound.group_labels
        self.analyses = analyses_of(system, context, list(entry.solve))
        check_system(system, entry, context)
        all_cases = [Cases.of(analysis.entry, context.quiet()) for analysis in self.analyses]
        for name, cases in zip(system.components, all_cases, strict=True):
            check_cases(name, cases, entry, context)
        self.period = longest(period_of_cases(cases, entry.solve) for cases in all_cases)
        for name in entry.solve:
            self._check_one_value(name, context)
        self.scope = self._with_definitions(replace(bound.scope, context=context))
        self._warn_of_namesakes(entry, context)
        statuses = (self.components.status[each.rows] for each in self.diagrams)
        self.lacking = np.array([(status == "missing_input").any() for status in statuses], bool)
        self.polynomials = [Polynomial.of(each.gate) for each in self.diagrams]

    def _with_definitions(self, scope: Scope) -> Scope:
        """Those of all the analyses. Where they differ, the first one's stands."""
        definitions, constants = dict[str, Expression](), dict[str, Expression]()
        for analysis in reversed(self.analyses):
            definitions |= analysis.entry.definitions
            constants |= analysis.entry.constants
        computed = set(definitions) - set(constants)
        return replace(scope, own=definitions | constants, computed=computed)

    def _check_one_value(self, name: str, context: Context) -> None:
        """One value would be solved for components that each have their own."""
        stated = {analysis.entry.constants.get(name) for analysis in self.analyses} - {None}
        if len(stated) > 1:
            context.warn(
                f"the analyses state different values of {name}, and all take one solved "
                "value in their place. To keep them in proportion, solve a factor on them"
            )
        for source, analysis in enumerate(self.analyses):
            if name not in analysis.cases.columns or not len(analysis.cases):
                continue
            context.warn(
                f"{name} is a column or an axis of '{self.system.components[source]}', which takes "
                "the solved value in its place. Rename one if they are different things"
            )
            values = analysis.cases.texts(name)
            for diagram in self.diagrams:
                if len(set(values[self.components.cases_of(source, diagram.rows)])) > 1:
                    raise InputError(
                        f"'{name}' is a column that differs between the components. Solve a "
                        "constant of another name, such as a factor on it"
                    )

    def _warn_of_namesakes(self, entry: Calibration, context: Context) -> None:
        read = {name for _, expression in found_in(entry, Expression) for name in expression.names}
        for name in read - set(entry.solve):
            meanings = {analysis.entry.definitions.get(name) for analysis in self.analyses} - {None}
            if len(meanings) > 1:
                context.warn(hiding(name, "the first analysis's value", "the others'"))

    def as_stated(self, before: Mapping[str, Array]) -> tuple[Designs, Mapping[str, Array]]:
        """The analyses may each state their own value of a constant."""
        stated = copy.copy(self)
        stated.analyses = analyses_of(self.system, self.scope.context)
        return stated, {}

    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats | None = None,
        *,
        strict: bool = False,
    ) -> Array:
        return self._solve(rows, free, method, repeats, by_sampling=strict, strict=strict)

    def checked(self, rows: Array, free: Mapping[str, Array], method: Method) -> Array:
        return self._solve(rows, free, method, None, by_sampling=True, strict=False)

    def questions(self, free: Mapping[str, Array]) -> Iterator[tuple[int, list[Question]]]:
        """Those of the components, and then that of their failing together."""
        for design, diagram in enumerate(self.diagrams):
            trials = self._trials(diagram, np.array([design]), free, None)
            present = [(a, own) for a, own in zip(self.analyses, trials, strict=True) if len(own)]
            for analysis, own in present:
                yield from ((design, questions) for _, questions in analysis.questions(own))
            if all(analysis.problem_of_possible(own)[1].all() for analysis, own in present):
                problems = [(analysis, analysis.problem(own)) for analysis, own in present]
                if joint := joint_question(diagram.gate, problems, self.system.shared):
                    yield design, [joint]

    def _solve(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        repeats: Repeats | None,
        *,
        by_sampling: bool,
        strict: bool,
    ) -> Array:
        """``by_sampling`` checks the planes' answer, and ``strict`` gives none that is unsure."""
        beta = np.full(len(rows), np.nan)
        for design in np.unique(rows):
            tries = np.flatnonzero(rows == design)
            trials = self._trials(self.diagrams[design], tries, free, repeats)
            tails = self._log_tails(
                design, trials, len(tries), method, by_sampling=by_sampling, strict=strict
            )
            beta[tries] = -normal_from_tails(*tails)
        return np.clip(beta, -1e3, 1e3)

    def _trials(
        self, diagram: Diagram, tries: Array, free: Mapping[str, Array], repeats: Repeats | None
    ) -> list[Trials]:
        """For each analysis: its cases in the diagram, once for each try of that design."""
        found = []
        for source in range(len(self.analyses)):
            cases = self.components.cases_of(source, diagram.rows)
            of_trial = np.repeat(tries, len(cases))
            constants = {name: values[of_trial] for name, values in free.items()}
            trials = Trials(np.tile(cases, len(tries)), constants)
            if repeats:
                trials = repeats.bootstraps[source].trials(trials, repeats.number[of_trial])
            found.append(trials)
        return found

    def _log_tails(
        self,
        design: int,
        trials: list[Trials],
        tries: int,
        method: Method,
        *,
        by_sampling: bool,
        strict: bool,
    ) -> tuple[Array, Array]:
        """The logarithms of the system's pf and of 1 - pf, in each try."""
        diagram, polynomial = self.diagrams[design], self.polynomials[design]
        sources = self.components.source[diagram.rows]
        betas = np.empty((tries, len(diagram.rows)))
        for source, analysis in enumerate(self.analyses):
            own = analysis.beta(trials[source], method, strict=strict)
            betas[:, sources == source] = own.reshape(tries, -1)
        log_p, log_q = normal_logcdf(-betas.T), normal_logcdf(betas.T)
        log_pf, log_ps = polynomial.log_pf(log_p, log_q), polynomial.log_ps(log_p, log_q)
        if not (shared := self.system.shared):
            return log_pf, log_ps
        log_pf, log_ps = log_pf.copy(), log_ps.copy()
        seed = self.scope.context.seed
        for i in np.flatnonzero(~np.isnan(log_pf)).tolist():
            problems = [
                analysis.problem(_of_try(own, i, tries))
                for analysis, own in zip(self.analyses, trials, strict=True)
                if len(own)
            ]
            found = dependent(
                diagram.gate, log_p[:, i], log_q[:, i], problems, shared, seed, check=by_sampling
            )
            is_sure = found.status == OK or not strict
            log_pf[i] = found.log_pf if is_sure else np.nan
            log_ps[i] = found.log_ps if is_sure else np.nan
        return log_pf, log_ps


def _of_try(trials: Trials, number: int, tries: int) -> Trials:
    """Each try has an equal run of the trials."""
    each = len(trials) // tries
    return trials.take(np.arange(number * each, (number + 1) * each))
