"""All the variables of an analysis, each as it acts in a case's load combination."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from reliab.calibration.combination import Combination
from reliab.errors import Attempts, InputError, at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Choice
from reliab.probability.distributions.dependent import LOCATION, SPREAD, parents_first
from reliab.probability.distributions.normal import Normal
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import Expression
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variables import BoundVariable, bind_parameter, expressions_of
from reliab.stages.binding.names import RandomVariable, not_the_variable
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.facts import BLOCK_SECONDS, OF_STORMS
from reliab.study.analyses import Analysis, Characteristic
from reliab.study.keys import found_in
from reliab.study.variables import Variable
from reliab.tables.dimensions import Unit

_AT_ANY_TIME = "point_in_time"
_STANDARD_NORMAL = Normal(floats(0), floats(1))


def names_of_variables(entry: Analysis, *, are_roles: bool) -> dict[str, RandomVariable]:
    """What a scope knows of the variables before they are bound. Outputs count among them."""

    def reads_own_name(name: str, stated: Variable) -> bool:
        return any(name in expression.names for _, expression in found_in(stated, Expression))

    variables = {
        name: RandomVariable(from_namesake=are_roles or reads_own_name(name, stated))
        for name, stated in entry.variables.items()
    }
    if entry.lifetime:
        variables[entry.lifetime.time] = RandomVariable(is_time=True)
    outputs = entry.solver.outputs if entry.solver else {}
    return variables | {
        name: RandomVariable(Unit(output.unit) if output.unit else None)
        for name, output in outputs.items()
    }


def parents_of_variables(entry: Analysis, scope: Scope) -> dict[str, tuple[str, ...]]:
    """The variables, and the time, that each variable depends on. It is listed after those."""
    parents = {}
    for name, stated in entry.variables.items():
        found = set[str]()
        for each in filter(None, (stated, stated.point_in_time)):
            for expression in expressions_of(each).values():
                with suppress(InputError):  # which is reported where it is bound
                    found.update(scope.parents_in(expression))
        if name in found:
            raise InputError(
                f"it cannot depend on itself, and nothing else is named {name}", key=(name,)
            )
        for output in found.intersection(entry.solver.outputs if entry.solver else ()):
            raise InputError(f"it cannot depend on the solver's output {output}", key=(name,))
        parents[name] = tuple(sorted(found))
    return {name: parents[name] for name in parents_first(parents)}


def with_parents(names: Iterable[str], parents: Mapping[str, tuple[str, ...]]) -> set[str]:
    """These variables and all that they depend on. ``parents`` lists each after its own."""
    found = set(names)
    for name in reversed(list(parents)):
        if name in found:
            found.update(parents[name])
    return found


class BoundVariables:
    """Mistakes go to ``attempts``. The scope learns each variable's unit as it is bound."""

    def __init__(
        self,
        entry: Analysis,
        scope: Scope,
        units: Mapping[str, str] | None,
        combinations: Sequence[Combination],
        attempts: Attempts,
    ) -> None:
        self._entry = entry
        self._scope = scope
        self._combinations = combinations
        #: By name. A load's own value for when another leads is ``<name>.point_in_time``.
        self.by_name: dict[str, BoundVariable] = {}
        #: What each variable depends on. It is listed after those.
        self.parents = dict.fromkeys(entry.variables, tuple[str, ...]())
        if units is None:
            with attempts.at("variables"):
                self.parents = parents_of_variables(entry, scope)
        for name in self.parents:
            with attempts.at("variables", name):
                self._bind(name, entry.variables[name], units)
        self.member_variates = self._share_members()
        if self.member_variates and units is not None:
            message = (
                "this model cannot take several values from one predictive fit, which share its"
            )
            attempts.errors.append(
                InputError(f"{message} parameters. Use an analysis", key=("variables",))
            )
        self._warn_of_maxima()

    def _warn_of_maxima(self) -> None:
        stated = self._entry.variables
        for name, parents in self.parents.items():
            for parent in (each for each in parents if each in stated):
                if stated[name].maximum_over and stated[parent].maximum_over:
                    self._scope.context.warn(
                        f"{name} is the largest of many values that all have the largest {parent}. "
                        f"For a new {parent} in each block, use 'lifetime'"
                    )

    def _share_members(self) -> list[str]:
        """Several values from one predictive fit come from one member, which two variates pick."""
        predicted = [v for v in self.by_name.values() if v.fitted and v.fitted.is_predictive]
        users = Counter(each.stated.fit for each in predicted if each.name in self.parents)
        for each in predicted:
            if each.takes_many_values or users[each.stated.fit] > 1:
                each.member_variates = {k: f"{each.stated.fit}.{k}" for k in (SPREAD, LOCATION)}
        return sorted({name for each in predicted for name in each.member_variates.values()})

    def with_parents(self, names: Iterable[str]) -> set[str]:
        return with_parents(names, self.parents)

    @property
    def resampled(self) -> dict[str, Fitted]:
        """The fits whose sampling error is not in beta already."""
        return {name: each for name, each in self.fitted.items() if not each.is_predictive}

    @property
    def expressions(self) -> list[BoundExpression]:
        return [bound for each in self.by_name.values() for bound in each.parameters.values()]

    @property
    def fitted(self) -> dict[str, Fitted]:
        return {name: each.fitted for name, each in self.by_name.items() if each.fitted}

    def distributions(self, trials: Trials) -> dict[str, Distribution]:
        found: dict[str, Distribution] = dict.fromkeys(self.member_variates, _STANDARD_NORMAL)
        for name in self._entry.variables:
            with at("variables", name):
                found[name] = self._in_combination(name, trials)
        return found

    def leading(self, name: str, trials: Trials, *, one_block: bool = False) -> Distribution:
        """A variable as it is stated; for a combined load, as it is when it leads."""
        variable, blocks = self.by_name[name], 1.0
        if variable.fitted and variable.fitted.table.facts.get(OF_STORMS):
            blocks = YEAR / variable.fitted.table.facts[BLOCK_SECONDS]  # as the codes mean it
        if variable.member_variates and (one_block or not variable.stated.maximum_over):
            return variable.one_value(trials)
        return variable.distribution(trials, blocks=floats(blocks) if one_block else None)

    def bind_characteristic(self, name: str, stated: Characteristic) -> BoundExpression:
        """The fractile or the nominal value that a variable's partial factor refers to."""
        if stated.fractile:
            fractile = bind_parameter(stated.fractile, self._scope, RATIO)
            self._compare_fractiles(name, fractile)
            return fractile
        assert stated.nominal is not None
        nominal = bind_parameter(stated.nominal, self._scope)
        unit = self._scope.resolve(stated.nominal).unit
        self._compare_units(name, f"its nominal value '{stated.nominal}'", unit)
        return nominal

    def _bind(self, name: str, stated: Variable, units: Mapping[str, str] | None) -> None:
        scope = self._scope
        variable = BoundVariable(
            name, stated, scope, None if units is None else units.get(name, "")
        )
        self.by_name[name] = variable
        known = scope.variables[name]
        scope.variables[name] = known._replace(unit=variable.unit, plain_mean=variable.plain_mean)
        if units is None:
            self._warn_of_other_variables(name, stated)
        if stated.point_in_time:
            with at(_AT_ANY_TIME):
                companion = BoundVariable(f"{name}.{_AT_ANY_TIME}", stated.point_in_time, scope)
            self.by_name[companion.name] = companion
            self._compare_units(name, f"its {_AT_ANY_TIME}", companion.unit)

    def _in_combination(self, name: str, trials: Trials) -> Distribution:
        """The combinations of one design are consecutive cases."""
        leading = self.by_name[name].distribution(trials)
        if name not in self._entry.combined_loads:
            return leading
        combination = trials.cases % len(self._combinations)
        if companion := self.by_name.get(f"{name}.{_AT_ANY_TIME}"):
            with at(_AT_ANY_TIME):
                accompanying = companion.distribution(trials)
        else:
            pulses = np.ones(len(trials))
            for i, each in enumerate(self._combinations):
                if slower := each.within.get(name):
                    within = self._pulses_within(name, slower, trials)
                    pulses = np.where(combination == i, within, pulses)
            accompanying = self.by_name[name].distribution(trials, blocks=pulses)
        leads = np.array([each.leading == name for each in self._combinations], dtype=int)
        return Choice(leads[combination], (accompanying, leading))

    def _pulses_within(self, name: str, slower: str, trials: Trials) -> Array:
        """How many of a load's pulses one pulse of a slower load holds."""
        own_pulse = self.by_name[name].block_seconds(trials)
        slower_pulse = self.by_name[slower].block_seconds(trials)
        assert own_pulse is not None and slower_pulse is not None
        require(
            slower_pulse >= own_pulse * (1 - 1e-12),
            f"its pulse must be no longer than that of {slower}, as in most cases. Make an "
            "analysis for each order of the loads",
        )
        return floats(slower_pulse / own_pulse)

    def _warn_of_other_variables(self, name: str, stated: Variable) -> None:
        """``Hs: {mean: Hs}`` plainly means the column. In another variable, Hs may not."""
        for _, expression in found_in(stated, Expression):
            parents = self._scope.parents_in(expression)
            for other in self._scope.variables_in(expression):
                if other != name and other not in parents:
                    self._scope.context.warn(not_the_variable(other))

    def _compare_fractiles(self, name: str, of_factor: BoundExpression) -> None:
        variable = self.by_name.get(name)
        own = variable.parameters.get("fractile") if variable else None
        if own is None or not own.is_fixed or of_factor.free:
            return
        if ((own() > 0.5) != (of_factor() > 0.5)).any():
            self._scope.context.warn(
                f"{name} has its fractile in one tail, and in the other under 'partial_factors'. "
                "Both count from below, so a low strength is 0.05"
            )

    def _compare_units(self, name: str, what: str, unit: Unit | None) -> None:
        own = self._scope.variables[name].unit
        if own and unit and own.differs(unit):
            self._scope.context.warn(
                f"{name} is in {own.text} and {what} in {unit.text}, and nothing is converted. "
                f"Give the input 'convert: {{COLUMN: {own.text}}}', or state the unit that it has"
            )
