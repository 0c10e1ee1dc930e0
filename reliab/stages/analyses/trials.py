"""Cases to solve, each with its own values of what a search or a bootstrap varies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from reliab.probability.arrays import Array


@dataclass(frozen=True, eq=False)
class Trials:
    """Every array has one element for each trial. A case may be tried many times."""

    cases: Array
    #: The values of the constants that were left free.
    free: Mapping[str, Array] = field(default_factory=dict)
    #: For a fitted variable, the parameters to take in place of the fit's own.
    refits: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)
    #: Where one of those could not be found.
    lacks_refit: Array | None = None

    def __len__(self) -> int:
        return len(self.cases)

    def take(self, which: Array) -> Trials:
        def taken(arrays: Mapping[str, Array]) -> dict[str, Array]:
            return {name: values[which] for name, values in arrays.items()}

        return Trials(
            self.cases[which],
            taken(self.free),
            {variable: taken(parameters) for variable, parameters in self.refits.items()},
            None if self.lacks_refit is None else self.lacks_refit[which],
        )
