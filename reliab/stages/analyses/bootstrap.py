"""The sampling error of an analysis's fits, as more cases on the array axis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError, at
from reliab.fitting.resampling import plausible
from reliab.methods.streams import stream
from reliab.probability.arrays import Array
from reliab.probability.distributions.families import FAMILIES, parameter_names
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.study.analyses import Uncertainty

MAX_REPEATS = 100_000


def settings(uncertainty: Uncertainty, scope: Scope) -> tuple[int, float]:
    """The number of repeats and the confidence."""
    with at("uncertainty"):
        repeats, confidence = (
            scope.number(uncertainty.bootstrap),
            scope.number(uncertainty.confidence, RATIO),
        )
        if not 0 < confidence < 1:
            raise InputError("give a probability between 0 and 1, such as 0.9", key=("confidence",))
        least = round(2 / (1 - confidence))
        if not (least <= repeats <= MAX_REPEATS and repeats.is_integer()):
            message = f"give a whole number from {least} to the limit of {MAX_REPEATS:,}"
            raise InputError(message, key=("bootstrap",))
    return int(repeats), confidence


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """For each fitted variable, each parameter by (row of the fit's table, repeat)."""

    fitted: Mapping[str, Fitted]
    parameters: Mapping[str, Mapping[str, Array]]

    @classmethod
    def draw(cls, fitted: Mapping[str, Fitted], repeats: int, seed: int) -> Bootstrap:
        return cls(fitted, {name: _repeats(each, repeats, seed) for name, each in fitted.items()})

    def at(self, cases: Array, repeat: Array) -> tuple[dict[str, dict[str, Array]], Array]:
        """The parameters for these cases in these repeats, and where all of them exist."""
        chosen, usable = {}, np.ones(len(cases), bool)
        for name, columns in self.parameters.items():
            row = self.fitted[name].row[cases]
            chosen[name] = {key: values[row, repeat] for key, values in columns.items()}
            usable &= chosen[name].pop("usable") == 1
        return chosen, usable


def _repeats(fitted: Fitted, repeats: int, seed: int) -> dict[str, Array]:
    table = fitted.table
    columns = {name: np.full((len(table), repeats), np.nan) for name in (*fitted.columns, "usable")}
    sizes, censored = table.numbers("n").astype(int), table.numbers("n_censored").astype(int)
    for row in np.unique(fitted.row[fitted.row >= 0]).tolist():
        family = FAMILIES[fitted.names[row]]
        member = family(**{name: fitted.columns[name][row] for name in parameter_names(family)})
        # The stream belongs to the fitted sample, so all that use one fit vary with it together.
        generator = stream(seed, f"bootstrap {table.name} {table.describe(int(row))}")
        others = plausible(
            member, sizes[row], censored[row], table.facts["method"], repeats, generator
        )
        for name, values in others.parameters().items():
            columns[name][row] = values
        columns["usable"][row] = np.isfinite(sum(others.arrays()))
        if "rate" in columns:  # Jeffreys' posterior of a binomial share
            below = sizes[row] / fitted.columns["rate"][row] - sizes[row]
            columns["rate"][row] = generator.beta(sizes[row] + 0.5, below + 0.5, repeats)
    return columns
