"""All the runs of one solver, and the surrogates that follow from them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
lazy from threadpoolctl import threadpool_limits

from reliab.learning.surrogate import Breakdowns, Surrogate
from reliab.probability.arrays import Array

#: A run's inputs are rounded to so many digits, so that the last bits cannot make it a new one.
DIGITS = 12


def rounded(value: float) -> float:
    """A whole number is left as it is, since it may be an identifier."""
    is_whole = float(value).is_integer()
    return float(value if is_whole else f"{value:.{DIGITS}g}") + 0.0


def as_given(value: float | str) -> float | str:
    return value if isinstance(value, str) else rounded(value)


class Request(NamedTuple):
    """A run that is wanted. ``variant`` stands for the words that the solver is given."""

    variant: str
    point: tuple[float, ...]

    @classmethod
    def at(cls, variant: str, point: Array) -> Request:
        return cls(variant, tuple(map(rounded, point)))


class Outcome(NamedTuple):
    """A run that has failed has no ``outputs``. ``folder`` says where it is kept."""

    outputs: Mapping[str, float]
    status: str = "ok"
    note: str = ""
    folder: str = ""
    warnings: tuple[str, ...] = ()


class Run(NamedTuple):
    request: Request
    outcome: Outcome
    round: int = 0  # zero for one that was made before this entry began
    purpose: str = ""
    predicted: Mapping[str, float] = {}  # before the round


@dataclass(eq=False)
class Campaign:
    """``solve`` makes runs. At most ``most`` are added to those that it starts with."""

    solve: Callable[[Sequence[Request]], list[Outcome]]
    most: int
    per_round: int = 4
    runs: dict[Request, Run] = field(default_factory=dict)
    _surrogates: dict[tuple[str, str], Surrogate | None] = field(default_factory=dict)
    _breakdowns: dict[str, Breakdowns | None] = field(default_factory=dict)

    @property
    def left(self) -> int:
        return self.most - sum(run.round > 0 for run in self.runs.values())

    @property
    def was_confirmed(self) -> bool:
        """Whether the runs that it started with hold two rounds of confirming."""
        return sum(not run.round and run.purpose == "confirm" for run in self.runs.values()) >= 8

    def make(
        self, purposes: Mapping[Request, str], outputs: Sequence[str], round_number: int
    ) -> list[Run]:
        """Make those runs that are new, as far as they are allowed. Predict ``outputs`` first."""
        new = [request for request in purposes if request not in self.runs][: self.left]
        predictions = [self._predicted(request, outputs) for request in new]
        outcomes = self.solve(new) if new else []
        made = [
            Run(request, outcome, round_number, purposes[request], predicted)
            for request, outcome, predicted in zip(new, outcomes, predictions, strict=True)
        ]
        self.add(made)
        return made

    def add(self, runs: Sequence[Run]) -> None:
        for run in runs:
            self.runs.setdefault(run.request, run)
        changed = {run.request.variant for run in runs}
        self._surrogates = {k: v for k, v in self._surrogates.items() if k[0] not in changed}
        self._breakdowns = {k: v for k, v in self._breakdowns.items() if k not in changed}

    def of_variant(self, variant: str) -> list[Run]:
        return [run for request, run in self.runs.items() if request.variant == variant]

    def surrogate(self, variant: str, output: str) -> Surrogate | None:
        """None until a run has given the output."""
        if (variant, output) not in self._surrogates:
            runs = [run for run in self.of_variant(variant) if run.outcome.outputs]
            values = np.array([run.outcome.outputs[output] for run in runs])
            with threadpool_limits(1):  # BLAS rounds by its number of threads
                fitted = Surrogate.fit(points_of(runs), values) if runs else None
            self._surrogates[variant, output] = fitted
        return self._surrogates[variant, output]

    def surrogates(self, variant: str, outputs: Sequence[str]) -> dict[str, Surrogate] | None:
        fitted = {name: each for name in outputs if (each := self.surrogate(variant, name))}
        return fitted if len(fitted) == len(outputs) else None

    def breakdowns(self, variant: str) -> Breakdowns | None:
        """None if no run has failed."""
        if variant not in self._breakdowns:
            runs = self.of_variant(variant)
            failed = np.array([not run.outcome.outputs for run in runs], dtype=bool)
            with threadpool_limits(1):
                fitted = Breakdowns.fit(points_of(runs), failed) if failed.any() else None
            self._breakdowns[variant] = fitted
        return self._breakdowns[variant]

    def _predicted(self, request: Request, outputs: Sequence[str]) -> dict[str, float]:
        point = np.array(request.point)[:, None]
        surrogates = self.surrogates(request.variant, outputs) or {}
        return {name: float(each.mean(point)[0]) for name, each in surrogates.items()}


def points_of(runs: Sequence[Run]) -> Array:
    return np.array([run.request.point for run in runs]).T
