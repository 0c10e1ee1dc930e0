"""An analysis's ``lifetime`` and ``measured``, bound to its cases."""

from __future__ import annotations

import inspect
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.durations import YEAR
from reliab.probability.history import History, Lifetime
from reliab.stages.analyses.all_variables import BoundVariables
from reliab.stages.analyses.readings import BoundReadings
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variables import bind_parameter
from reliab.stages.binding.names import FREE
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.study.analyses import Analysis, PythonLimitState
from reliab.study.history import LifetimeKeys

LONGEST_LIFE = 1000
MOST_LOADS = 4
_OF_MAXIMA = {"gumbel", "gev", "frechet", "gpd"}


class BoundHistory:
    """The limit state reads the variables ``failing``, and `given` those that are ``observed``."""

    def __init__(
        self,
        entry: Analysis,
        scope: Scope,
        variables: BoundVariables,
        failing: Collection[str],
        observed: Collection[str],
    ) -> None:
        self._entry = entry
        self._scope = scope
        self._variables = variables
        self._ages: dict[str, BoundExpression] = {}
        self.readings: list[BoundReadings] = []
        acting = variables.with_parents(failing)
        #: The variables that are drawn anew, each after those that it depends on.
        self.renewed: list[str] = []
        if life := entry.lifetime:
            for key in life.stated("years", "survived"):
                with at("lifetime", key):
                    self._ages[key] = bind_parameter(getattr(life, key), scope, "year")
            for name in filter(acting.__contains__, variables.parents):
                if variables.by_name[name].is_renewed or self._renewed_parents(name):
                    self.renewed.append(name)
            self._check_life(life, acting)
            with at("given"):
                self._check_observed(observed, takes_today=bool(life.survived))
        for i, stated in enumerate(entry.measured or ()):
            with at("measured", i):
                self.readings.append(BoundReadings(stated, scope))
                with at("of"):
                    self._check_observed(self.readings[-1].variables, takes_today=False)
                self._warn_of_readings(self.readings[-1], acting)

    @property
    def expressions(self) -> list[BoundExpression]:
        of_readings = (bound for each in self.readings for bound in each.expressions)
        return [*self._ages.values(), *of_readings]

    @property
    def lacking(self) -> Array:
        """The cases in which a reading has no value."""
        none = np.zeros(len(self._scope.rows), bool)
        return np.any([none, *(each.lacking for each in self.readings)], axis=0)

    def ages(self, row: int) -> tuple[float, float] | None:
        """Those at which a case's remaining life starts and ends, if it has them."""
        ages = {key: floats(age(np.array([row]))).item() for key, age in self._ages.items()}
        survived, years = ages.get("survived", 0.0), ages.get("years", np.nan)
        return (survived, years) if 0 <= survived < years <= LONGEST_LIFE else None

    def history(self, trials: Trials) -> History:
        readings = []
        for i, each in enumerate(self.readings):
            with at("measured", i):
                readings.append(each.readings(trials))
        return History(self._lifetime(trials), tuple(readings))

    def _lifetime(self, trials: Trials) -> Lifetime | None:
        if not (life := self._entry.lifetime):
            return None
        ages = {key: floats(age(trials.cases, trials.free)) for key, age in self._ages.items()}
        years, survived = ages["years"], ages.get("survived", floats(0))
        with at("lifetime", "survived"):
            require(survived >= 0, "an age cannot be negative", survived)
        with at("lifetime", "years"):
            advice = "the life ends at this age, which must be above any that is 'survived'"
            require(years > survived, advice, years)
            require(years <= LONGEST_LIFE, f"the limit is {LONGEST_LIFE} years", years)
        blocks: dict[str, Array] = {}
        for name in self.renewed:
            with at("variables", name):
                blocks[name] = self._block(name, blocks, trials)
        for i, (first, second, _) in enumerate(self._entry.correlation):
            with at("correlation", i):
                lengths = (blocks.get(name, floats(np.inf)) for name in (first, second))
                advice = "two correlated variables must both be drawn once, or have one block"
                require(np.isclose(*lengths), advice)
        return Lifetime(life.time, years, survived, blocks, life.basis == "annual")

    def _renewed_parents(self, name: str) -> list[str]:
        return [parent for parent in self._variables.parents[name] if parent in self.renewed]

    def _block(self, name: str, earlier: dict[str, Array], trials: Trials) -> Array:
        """In years. One that states none is drawn anew with those that it depends on."""
        shortest = floats(np.inf)
        for parent in self._renewed_parents(name):
            shortest = np.minimum(shortest, earlier[parent])
        variable = self._variables.by_name[name]
        if not variable.is_renewed:
            return shortest
        own = variable.renewal_seconds(trials) / YEAR
        advice = "its block cannot be longer than that of a variable that it depends on"
        require(own <= shortest * (1 + 1e-9), advice)
        return own

    def _check_life(self, life: LifetimeKeys, acting: set[str]) -> None:
        reads_time = life.time in acting
        if len(self.renewed) > MOST_LOADS:
            raise InputError(
                f"{len(self.renewed)} variables are drawn anew in blocks, and the limit is "
                f"{MOST_LOADS}. Take the block from the least important, so that it is drawn once",
                key=("lifetime",),
            )
        warn = self._scope.context.warn
        if not self.renewed and not reads_time:
            warn(
                "nothing changes over the lifetime, so it can fail only in the first year. Give a "
                "load its 'block', or use the time in the limit state"
            )
        for name in self.renewed:
            self._warn_of_long_block(name)
        for name in acting.difference(self.renewed).intersection(self._entry.variables):
            variable = self._variables.by_name[name]
            fitted = variable.fitted
            families = set(fitted.names[fitted.row[fitted.row >= 0]]) if fitted else set()
            is_load = _OF_MAXIMA & {*families, variable.stated.distribution}
            if is_load and not variable.stated.maximum_over:
                warn(
                    f"{name} is drawn once for the whole life. If it is a load, give it or its fit "
                    "a 'block', such as '1 year'; if this is meant, 'maximum_over: 1 block'"
                )
        if not reads_time:
            self._warn_of_other_time(life)

    def _warn_of_other_time(self, life: LifetimeKeys) -> None:
        """Of what may be meant as the time, in a limit state that does not read that."""
        g, scope = self._entry.limit_state, self._scope
        if isinstance(g, PythonLimitState):
            arguments = inspect.signature(scope.context.functions[g.python, g.function]).parameters
            unknown = (n for n in arguments if n not in scope.variables and not scope.knows(n))
            others = [*unknown, *(name for name in life.years.names if name in arguments)]
        else:
            freed = replace(scope.quiet, free=life.years.names)
            read = freed.resolve(g, random=True).expression.names
            others = [name for name in life.years.names if FREE + name in read]
        for name in others:
            scope.context.warn(
                f"the limit state reads {name}, which has one value in all the years, and not the "
                f"time {life.time}. For a change with age, use that"
            )

    def _warn_of_long_block(self, name: str) -> None:
        variable, years = self._variables.by_name[name], self._ages["years"]
        lengths = [variable.parameters.get(key) for key in ("maximum_over", "block")]
        if not variable.is_renewed or any(each.free for each in filter(None, lengths)):
            return
        with at("variables", name):
            try:
                block = variable.renewal_seconds(Trials(np.arange(len(self._scope.rows)))) / YEAR
            except InputError:  # which is reported for the cases that are solved
                return
        life = years() if not years.free else np.inf
        if ((block > 1 + 1e-9) & (bool(variable.stated.maximum_over) | (block >= life))).any():
            self._scope.context.warn(
                f"{name} keeps one value through each of its blocks of over a year, so its "
                "failures crowd into their first years. If it is the largest of many years' "
                "loads, give it 'maximum_over: 1 year'"
            )

    def _warn_of_readings(self, readings: BoundReadings, acting: Collection[str]) -> None:
        warn, life = self._scope.context.warn, self._entry.lifetime
        for name in self._variables.with_parents(readings.variables).intersection(acting):
            stated = self._entry.variables.get(name)
            if stated and (stated.maximum_over or stated.point_in_time):
                warn(
                    f"a reading of {name} is taken to tell of the very load that the limit state "
                    "meets, though that is still to come. Measure what its parameters depend on"
                )
        today = self._ages.get("survived") or self._ages.get("years")
        if life and today and not today.free and (readings.latest(life.time) > today()).any():
            key = "survived" if life.survived else "years"
            warn(f"a reading was taken at a greater age than '{key}'. Both count from new")

    def _check_observed(self, names: Collection[str], *, takes_today: bool) -> None:
        if not (life := self._entry.lifetime):
            return
        behind = self._variables.with_parents(names)
        for name in (name for name in self.renewed if name in behind):
            raise InputError(
                f"{name} is drawn anew in each block, so it has no one value to observe. Give a "
                "proof load or a past load a variable of its own"
            )
        if takes_today or life.time not in behind:
            return
        if life.time in names:
            raise InputError(
                f"this reads {life.time}, which is here the age that was 'survived'. State that, "
                "or write the age as a number"
            )
        raise InputError(
            f"a variable here has a parameter that changes with {life.time}. State the variable "
            "as it was at first, and its change under 'define'"
        )
