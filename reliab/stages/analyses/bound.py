"""An analysis bound to its cases, from which problems can be built again and again."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from reliab.calibration.combination import Combination
from reliab.errors import Attempts, DataError, InputError, at, counted
from reliab.learning.question import Question
from reliab.methods.method import Method
from reliab.methods.result import OK, Result, texts
from reliab.probability.arrays import Array
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.problem import Problem, problem_with_response
from reliab.stages.analyses.all_variables import BoundVariables, names_of_variables
from reliab.stages.analyses.history import BoundHistory
from reliab.stages.analyses.limit_state import bind_limit_state
from reliab.stages.analyses.solver import BoundSolver
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variables import bind_parameter
from reliab.stages.binding.scope import BoundExpression, Scope, missing_rows
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.context import Context
from reliab.study.analyses import Analysis, PythonLimitState
from reliab.tables.table import Table

#: Stands in for the beta of a case in which no draw fails, so that a search knows which way to go.
BEYOND_SAMPLING = 12.0
#: A calibration that rests on a pf with a larger cov than this is doubtful.
LOOSEST_COV = 0.2


class BoundAnalysis:
    """``free`` constants are left open, and get their values with each trial.

    ``usable`` marks the cases that have all their inputs. Only those can be solved. ``units`` are
    given where a formula of reliab's own takes the variables, whose names are then only roles.
    """

    def __init__(
        self,
        entry: Analysis,
        cases: Table,
        context: Context,
        free: Collection[str] = (),
        *,
        combinations: Sequence[Combination] = (),
        units: Mapping[str, str] | None = None,
        passed_over: Table | None = None,
    ) -> None:
        self.entry = entry
        self.cases = cases
        self.context = context
        self.combinations = combinations
        self.scope = Scope(
            context,
            cases,
            own=entry.definitions,
            free=free,
            variables=names_of_variables(entry, are_roles=units is not None),
            units=entry.units or {},
            passed_over=passed_over,
            computed=entry.define,
        )
        _refuse_namesake_of_time(entry, self.scope)
        attempts = Attempts()
        self.variables = BoundVariables(entry, self.scope, units, combinations, attempts)
        self.characteristics: dict[str, BoundExpression] = {}
        for name, stated in entry.partial_factors.items():
            with attempts.at("partial_factors", name):
                self.characteristics[name] = self.variables.bind_characteristic(name, stated)
        self.correlations: list[BoundExpression] = []
        for i, (_, _, rho) in enumerate(entry.correlation):
            with attempts.at("correlation", i):
                self.correlations.append(bind_parameter(rho, self.scope, RATIO))
        with attempts.at("limit_state"):
            self.limit_state = bind_limit_state(entry, self.scope)
        with attempts.at("given"):
            self.given = self.scope.bind(entry.given, random=True) if entry.given else None
        attempts.finish()
        if entry.given and not entry.solver and not self.scope.variables_in(entry.given):
            context.warn("'given' reads no random variable. To pick cases, use 'where'")
        self.solver: BoundSolver | None = None
        if entry.solver:
            with at("solver"):
                readers = [*self.limit_state.expressions, *filter(None, [self.given])]
                self.solver = BoundSolver(entry, self.scope, readers)
        self.history = self._bind_history() if entry.has_history else None
        self.usable = ~missing_rows(self.all_expressions, len(cases))
        if self.history:
            self.usable &= ~self.history.lacking
        for fitted in self.variables.fitted.values():
            self.usable &= fitted.row >= 0

    def _bind_history(self) -> BoundHistory:
        def through_solver(names: Collection[str]) -> set[str]:
            reads_output = self.solver and not set(self.solver.outputs).isdisjoint(names)
            inputs = self.solver.inputs.values() if self.solver and reads_output else ()
            return {*names, *(name for bound in inputs for name in bound.variables)}

        failing = through_solver(self.limit_state.variables)
        observed = through_solver(self.given.variables if self.given else ())
        return BoundHistory(self.entry, self.scope, self.variables, failing, observed)

    @property
    def expressions_beside_variables(self) -> list[BoundExpression]:
        given = [self.given] if self.given else []
        of_solver = self.solver.inputs.values() if self.solver else ()
        of_history = self.history.expressions if self.history else ()
        return [*self.correlations, *self.limit_state.expressions, *given, *of_solver, *of_history]

    @property
    def expressions(self) -> list[BoundExpression]:
        """All that beta depends on."""
        return [*self.variables.expressions, *self.expressions_beside_variables]

    @property
    def all_expressions(self) -> list[BoundExpression]:
        return [*self.expressions, *self.characteristics.values()]

    @property
    def calls_python(self) -> bool:
        return isinstance(self.entry.limit_state, PythonLimitState)

    def unused(self) -> list[str]:
        """The variables and random definitions that nothing reads, which is often a slip."""
        read = {name for bound in self.all_expressions for name in bound.expression.names}
        read.update(self.limit_state.variables)
        idle_variables = [name for name in self.entry.variables if name not in read]
        random_parts = filter(self.scope.is_random, self.entry.define)
        idle_parts = [name for name in random_parts if name not in self.scope.reached]
        return idle_variables + sorted(idle_parts)

    def problem(self, trials: Trials) -> Problem:
        rows, free = trials.cases, trials.free
        with self.naming_rows(rows):
            variables = self.variables.distributions(trials)
            history = self.history.history(trials) if self.history else None
            if life := history and history.lifetime:
                variables[life.time] = Uniform(life.survived, life.years)
            constants = self.limit_state.constants(trials)
            if self.given:
                constants |= self.given.values(rows, free)
            pairs = zip(self.entry.correlation, self.correlations, strict=True)
            built = problem_with_response(
                self.solver.response(trials) if self.solver else None,
                variables,
                self.limit_state.g,
                constants=constants,
                correlation=[(first, second, rho(rows, free)) for (first, second, _), rho in pairs],
                given=self.given.expression if self.given else None,
            )
        return replace(built, size=len(trials), history=history)

    def problem_of_usable(self) -> Problem:
        return self.problem(Trials(np.flatnonzero(self.usable)))

    def beta(self, trials: Trials, method: Method, *, strict: bool = False) -> Array:
        """Beta alone, for a search. It is NaN where the free constants make a case impossible,
        and if ``strict`` also where the method is not sure of it.
        """
        beta, _ = self.beta_and_note(trials, method, strict=strict)
        return beta

    def beta_and_note(
        self, trials: Trials, method: Method, *, strict: bool = False
    ) -> tuple[Array, Array]:
        beta = np.full(len(trials), np.nan)
        note = texts(len(trials))
        built, possible = self.problem_of_possible(trials)
        if built is not None:
            result = method.solve(built, self.context.seed)
            beta[possible] = _for_a_search(result, strict)
            note[possible] = result.note
        return beta, note

    def problem_of_possible(self, trials: Trials) -> tuple[Problem | None, Array]:
        """The problem of the trials whose values make one, if any do, and which those are."""
        possible = self.usable[trials.cases]
        if trials.lacks_refit is not None:
            possible &= ~trials.lacks_refit
        while possible.any():
            try:
                return self.problem(trials.take(possible)), possible
            except InputError as error:  # leave out the trials that it names, and try again
                if error.cases is None and possible.sum() > 1:
                    raise
                possible[possible] = False if error.cases is None else ~error.cases
        return None, possible

    def questions(self, trials: Trials) -> list[tuple[int, list[Question]]]:
        """What a solver's runs must settle, for the case of each trial that is possible."""
        if self.solver is None:
            return []
        problem, possible = self.problem_of_possible(trials)
        questions = self.solver.questions(problem) if problem else []
        return list(zip(trials.cases[possible].tolist(), questions, strict=True))

    def rebound(self, free: Collection[str] = ()) -> BoundAnalysis:
        """The same analysis and cases with other constants left free, and without its warnings."""
        context = self.context.quiet()
        return BoundAnalysis(self.entry, self.cases, context, free, combinations=self.combinations)

    @contextmanager
    def naming_rows(self, rows: Array) -> Iterator[None]:
        """Turn a mistake in some of these cases into one that names the first."""
        try:
            yield
        except InputError as error:
            marks_these_rows = error.cases is not None and np.shape(error.cases) == rows.shape
            if isinstance(error, DataError) or not marks_these_rows:
                raise
            first, *others = rows[error.cases].tolist()
            more = f" (and {counted(len(others), 'more case')})" if others else ""
            message = f"{self._place(first)}{more}: {error.message}"
            raise DataError(message, key=error.key, cases=error.cases) from None

    def _place(self, case: int) -> str:
        """Where the user finds a case: its row in a table, its place on the grid, or both."""
        on_grid = self.cases.describe(case, by=tuple(self.entry.grid))
        if self.cases.parent is None:
            return f"the case with {on_grid}" if on_grid else "the only case"
        return f"{self.cases.place(case)} ({on_grid})" if on_grid else self.cases.place(case)


def _refuse_namesake_of_time(entry: Analysis, scope: Scope) -> None:
    """A thickness is often called t too."""
    life = entry.lifetime
    if not life or life.stated("time"):
        return
    if life.time in scope.rows.columns or life.time in scope.context.constants:
        raise InputError(
            f"the time is called {life.time}, and so is a column or a constant. Give the time "
            "another name, as with 'time: age'",
            key=("lifetime",),
        )


def without_stand_ins(beta: Array) -> Array:
    """What guides a search where no draw fails is no result."""
    return np.where(np.abs(beta) == BEYOND_SAMPLING, np.nan, beta)


def _for_a_search(result: Result, strict: bool) -> Array:
    beta = np.where(result.status == "no_failures", BEYOND_SAMPLING, result.beta)
    beta[result.status == "only_failures"] = -BEYOND_SAMPLING
    if strict:
        beta[(result.status != OK) | (result.pf_cov > LOOSEST_COV)] = np.nan
    return beta
