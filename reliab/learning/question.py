"""An event whose probability is wanted, and how sure the surrogates are of it at each point.

Points u have the variables on their first axis, in standard normal space.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from reliab.learning.campaign import Campaign, Request
from reliab.learning.surrogate import Surrogate
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem
from reliab.probability.response import Response

#: The errors, in stds, at which an outcome is tried. One that stands at the last counts as sure.
RUNGS = np.array([0.25, 0.6, 1.0, 1.5, 2.0, 2.5, 3.2])
#: The chance of an error large enough to turn the outcome, by the first rung that does.
_CHANCES = np.append(ndtr(-(RUNGS + np.append(0, RUNGS[:-1])) / 2), 0.0)
#: Up to so many outputs err together in every pattern of signs.
_FEW_OUTPUTS = 3


@dataclass(frozen=True, eq=False)
class Part:
    """One case, whose variables are the ``axes`` of u. A ``campaign`` goes with its response."""

    problem: Problem
    axes: Array
    campaign: Campaign | None = None

    @property
    def response(self) -> Response:
        assert self.problem.response is not None
        return self.problem.response

    @property
    def runs(self) -> Campaign:
        assert self.campaign is not None
        return self.campaign

    @cached_property
    def variant(self) -> str:
        return str(self.response.variant.item())

    @cached_property
    def deck(self) -> Request:
        """What the solver is given that does not scatter."""
        is_fixed = [name not in self.response.random for name in self.response.inputs]
        return Request.at(self.variant, self.median[is_fixed])

    @cached_property
    def median(self) -> Array:
        return self.points(np.zeros((self.axes.max() + 1, 1)))[:, 0]

    def variables(self, u: Array) -> dict[str, Array]:
        return self.problem.physical(u[self.axes])

    def points(self, u: Array) -> Array:
        return self.response.points(self.variables(u))

    def request(self, u: Array) -> Request:
        """The run at one point."""
        return Request.at(self.variant, self.points(u[:, None])[:, 0])

    def fails(self, values: Mapping[str, Array]) -> Array:
        """From the variables and the outputs. An undefined g is a failure."""
        return ~(self.problem.limit_state.value(values) > 0)


@dataclass(frozen=True, eq=False)
class Question:
    """The event occurs where ``joined``, given where each part fails, says so."""

    parts: Sequence[Part]
    joined: Callable[[Sequence[Array]], Array] = lambda fails: fails[0]

    @classmethod
    def of_case(cls, case: Problem, campaign: Campaign) -> Question:
        return cls([Part(case, np.arange(case.dimension), campaign)])

    @property
    def dimension(self) -> int:
        return max(int(part.axes.max()) for part in self.parts) + 1

    @property
    def solved_parts(self) -> list[Part]:
        return [part for part in self.parts if part.campaign]


class Source(NamedTuple):
    """One output of one part."""

    part: Part
    output: str
    surrogate: Surrogate


def sources_of(question: Question) -> list[Source] | None:
    """None if some part has too few runs for a surrogate."""
    sources = []
    for part in question.solved_parts:
        surrogates = part.runs.surrogates(part.variant, part.response.outputs)
        if surrogates is None:
            return None
        sources += [Source(part, *pair) for pair in surrogates.items()]
    return sources


@dataclass(eq=False)
class Belief:
    """What the surrogates say at some points.

    Where a run would fail, the event is taken to be ``at_breakdowns``, and is in no doubt.
    """

    question: Question
    sources: Sequence[Source]
    u: Array
    at_breakdowns: bool = False
    _variables: dict[Part, dict[str, Array]] = field(init=False)
    _points: dict[Part, Array] = field(init=False)

    def __post_init__(self) -> None:
        self._variables = {part: part.variables(self.u) for part in self.question.parts}
        solved = self.question.solved_parts
        self._points = {part: part.response.points(self._variables[part]) for part in solved}

    def coordinates(self, source: Source) -> Array:
        return np.nan_to_num(source.surrogate.coordinates(self._points[source.part]))

    @cached_property
    def _predictions(self) -> Array:
        """By source, the mean and the std on its own scale."""
        each = [s.surrogate.kriging.mean_and_std(self.coordinates(s)) for s in self.sources]
        return np.array(each)

    @property
    def means(self) -> Array:
        return self._predictions[:, 0]

    @property
    def stds(self) -> Array:
        return self._predictions[:, 1]

    def breaks_down(self, part: Part) -> Array:
        if (breakdowns := part.runs.breakdowns(part.variant)) is None:
            return np.zeros(self.u.shape[1], bool)
        return breakdowns.at(np.nan_to_num(self._points[part]))

    @cached_property
    def _breakdowns(self) -> dict[Part, Array]:
        return {part: self.breaks_down(part) for part in self._points}

    @cached_property
    def fails(self) -> Array:
        return self.fails_if_off(np.zeros(len(self.sources)))

    def fails_if_off(self, errors: Array) -> Array:
        """If each source's mean were off by so much, on its own scale."""
        values = {part: dict(variables) for part, variables in self._variables.items()}
        for source, (mean, _), error in zip(self.sources, self._predictions, errors, strict=True):
            values[source.part][source.output] = source.surrogate.scale.back(mean + error)
        by_part = []
        for part in self.question.parts:
            fails = np.broadcast_to(part.fails(values[part]), self.u.shape[1])
            if part.campaign:
                fails = np.where(self._breakdowns[part], self.at_breakdowns, fails)
            by_part.append(fails)
        return self.question.joined(by_part)

    def first_to_turn(self, ladder: Array) -> Array:
        """By way of erring, the first of these errors that turns the outcome; one more if none."""
        ways = _ways_to_err(len(self.sources))
        first = np.full((len(ways), self.u.shape[1]), len(ladder))
        for rungs, way in zip(first, ways, strict=True):
            for rung in reversed(range(len(ladder))):
                errors = ladder[rung] * way[:, None] * self.stds
                rungs[self.fails_if_off(errors) != self.fails] = rung
        return first

    @cached_property
    def _first_rungs(self) -> Array:
        return self.first_to_turn(RUNGS)

    @cached_property
    def doubt(self) -> Array:
        """The chance that ``fails`` is wrong."""
        return _CHANCES[self._first_rungs.min(axis=0)]

    @property
    def deciding(self) -> Array:
        """The number of the source whose own error would turn the outcome soonest."""
        alone = self._first_rungs[: 2 * len(self.sources)]
        return alone.argmin(axis=0) % len(self.sources)


def _ways_to_err(count: int) -> Array:
    """Unit vectors: each output alone upwards, then downwards, and then all together."""
    alone = np.vstack([np.eye(count), -np.eye(count)])
    if count == 1:
        return alone
    if count <= _FEW_OUTPUTS:
        signs = np.array(list(itertools.product((1.0, -1.0), repeat=count)))
    else:
        signs = np.vstack(
            [np.ones(count), -np.ones(count), 1 - 2 * np.eye(count), 2 * np.eye(count) - 1]
        )
    return np.vstack([alone, signs / np.sqrt(count)])
