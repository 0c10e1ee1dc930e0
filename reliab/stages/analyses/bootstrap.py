"""The sampling error of an analysis's fits, as more cases on the array axis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import InputError
from reliab.fitting.charts import estimated_parameters
from reliab.fitting.resampling import plausible
from reliab.methods.streams import stream
from reliab.probability.arrays import Array
from reliab.probability.distributions.families import FAMILIES, parameter_names
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.analyses.trials import Trials


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """For each fitted variable, each parameter by (row of the fit's table, repeat)."""

    fitted: Mapping[str, Fitted]
    parameters: Mapping[str, Mapping[str, Array]]

    @classmethod
    def draw(cls, fitted: Mapping[str, Fitted], repeats: int, seed: int) -> Bootstrap:
        return cls(fitted, {name: _repeats(each, repeats, seed) for name, each in fitted.items()})

    def extreme_repeats(self, cases: Array) -> Array:
        """A column for each case: the repeats in which each parameter is least, and greatest."""
        found = []
        for name, columns in self.parameters.items():
            rows = self.fitted[name].row[cases]
            usable = columns["usable"][rows] == 1
            for key in self.fitted[name].columns:
                values = columns[key][rows]
                found.append(np.where(usable, values, np.inf).argmin(axis=1))
                found.append(np.where(usable, values, -np.inf).argmax(axis=1))
        return np.stack(found)

    def trials(self, plain: Trials, repeat: Array) -> Trials:
        """The same trials, each with the fits of one repeat."""
        refits = {}
        lacks_refit = np.zeros(len(plain), bool)
        for name, columns in self.parameters.items():
            row = self.fitted[name].row[plain.cases]
            refits[name] = {key: values[row, repeat] for key, values in columns.items()}
            lacks_refit |= refits[name].pop("usable") != 1
        return replace(plain, refits=refits, lacks_refit=lacks_refit)


def _refuse_brackets(fitted: Fitted) -> None:
    """A fit's table does not say by which limits and classes a new sample would be read."""
    bracketed = fitted.counted("n_left_censored") + fitted.counted("n_interval_censored")
    if bracketed[fitted.row[fitted.row >= 0]].any():
        raise InputError(
            f"the bootstrap cannot repeat '{fitted.table.name}', which has values that are "
            "left-censored or in classes. Leave 'uncertainty' out; the fit's 'fractiles' have "
            "intervals",
            key=("uncertainty",),
        )


def _repeats(fitted: Fitted, repeats: int, seed: int) -> dict[str, Array]:
    _refuse_brackets(fitted)
    table = fitted.table
    columns = {name: np.full((len(table), repeats), np.nan) for name in (*fitted.columns, "usable")}
    sizes, censored = table.numbers("n").astype(int), table.numbers("n_censored").astype(int)
    for row in np.unique(fitted.row[fitted.row >= 0]).tolist():
        family = FAMILIES[fitted.names[row]]
        member = family(**{name: fitted.columns[name][row] for name in parameter_names(family)})
        # The stream belongs to the fitted sample, so all that use one fit vary with it together.
        generator = stream(seed, f"bootstrap {table.name} {table.describe(int(row))}")
        fixed = {name: fitted.columns[name][row] for name in fitted.fixed}
        held = {name: fixed[name] for name in estimated_parameters(family) if name in fixed}
        others = plausible(
            member, sizes[row], censored[row], table.facts["method"], repeats, generator, held
        )
        for name, values in (others.parameters() | fixed).items():
            columns[name][row] = values
        columns["usable"][row] = np.isfinite(sum(others.arrays()))
        if "rate" in columns:  # Jeffreys' posterior of a binomial share
            below = sizes[row] / fitted.columns["rate"][row] - sizes[row]
            columns["rate"][row] = generator.beta(sizes[row] + 0.5, below + 0.5, repeats)
    return columns
