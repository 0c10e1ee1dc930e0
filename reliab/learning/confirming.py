"""Whether fresh runs bear a surrogate out, and how many a question needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from reliab.learning.campaign import Run
from reliab.learning.noise import MOST_NOISE, effect_of_noise
from reliab.learning.places import Place, felt_axes, stds_of
from reliab.learning.question import Part
from reliab.learning.survey import Survey
from reliab.learning.verdict import FAINTEST
from reliab.probability.arrays import Array

#: As logs of a factor on the probability: by how much a round may move it, and how far the errors
#: on the surface may lean to one side, or scatter.
MOST_MOVED, MOST_BIAS, MOST_SCATTER = 0.04, 0.08, 0.15
#: A question is like another whose beta and whose inputs at failure lie within so many stds.
LIKE_BETA, LIKE_INPUTS = 0.75, 1.0


def is_borne_out(before: Survey, after: Survey, made: Sequence[tuple[Place, Run]]) -> bool:
    """``after`` is the same sample, by surrogates that know the runs that were ``made``."""
    floor = FAINTEST
    moved = math.log(max(after.probability, floor) / max(before.probability, floor))
    effects = []
    for place, run in made:
        errors = _errors(before, place.part, run)
        if place.purpose == "confirm":
            effects.append(before.change_if_off(errors))
        else:
            at_probe = replace(before.belief, u=place.u[:, None])
            if (
                at_probe.fails_if_off(errors) != before.survival
                and at_probe.fails == before.survival
            ):
                return False
    if not effects:
        return abs(moved) <= MOST_MOVED
    noise = min(effect_of_noise(after), MOST_NOISE)
    bias, scatter = abs(np.mean(effects)), np.sqrt(np.mean(np.square(effects)))
    return bool(
        abs(moved) <= MOST_MOVED
        and bias <= MOST_BIAS + 1.5 * noise / math.sqrt(len(effects))
        and scatter <= math.hypot(MOST_SCATTER, 1.5 * noise)
    )


def _errors(view: Survey, part: Part, run: Run) -> Array:
    """Of each source's prediction, on its scale. A failed run tells nothing."""
    errors = np.zeros(len(view.belief.sources))
    for i, source in enumerate(view.belief.sources):
        if source.part is part and run.outcome.outputs:
            both = np.array([run.outcome.outputs[source.output], run.predicted[source.output]])
            computed, predicted = source.surrogate.scale.to(both)
            errors[i] = computed - predicted
    return errors


class _Confirmed(NamedTuple):
    part: Part
    beta: float
    inputs: Array  # their mean over the event


@dataclass(eq=False)
class Confirmations:
    """What has been confirmed so far. A question that is much like one of those needs less."""

    _known: list[_Confirmed] = field(default_factory=list)

    def add(self, view: Survey) -> None:
        if self.rounds_needed(view):
            self._known += _described(view)

    def rounds_needed(self, view: Survey) -> int:
        """Two for a solver's first question, none for the like of an earlier one, and else one."""
        needed = 0
        for own in _described(view):
            if self._is_first(own.part):
                return 2
            needed |= not any(_are_alike(own, other) for other in self._of_solver(own.part))
        return needed

    def probes_needed(self, part: Part, dimension: int, rounds_so_far: int) -> int:
        """In the next round. With few variables, they leave no wide gap between directions."""
        felt = len(felt_axes(part, dimension))
        if felt < 2:
            return 1
        is_new_deck = all(known.part.deck != part.deck for known in self._of_solver(part))
        thorough_rounds = 2 if self._is_first(part) else int(is_new_deck)
        if rounds_so_far >= thorough_rounds:
            return 4
        return 6 if felt == 2 else 12 if felt <= 8 else 8

    def _is_first(self, part: Part) -> bool:
        return not (self._of_solver(part) or part.runs.was_confirmed)

    def _of_solver(self, part: Part) -> list[_Confirmed]:
        return [
            known
            for known in self._known
            if known.part.runs is part.runs and known.part.variant == part.variant
        ]


def _described(view: Survey) -> list[_Confirmed]:
    beta = -float(ndtri(np.clip(view.pf, FAINTEST, 1 - FAINTEST)))
    described = []
    for part in view.belief.question.solved_parts:
        inputs = part.median
        if view.probability > FAINTEST:
            points = part.points(view.u[:, view.inside])
            inputs = np.average(points, axis=1, weights=view.weights[view.inside])
        described.append(_Confirmed(part, beta, inputs))
    return described


def _are_alike(own: _Confirmed, other: _Confirmed) -> bool:
    if own.part.deck != other.part.deck or abs(own.beta - other.beta) > LIKE_BETA:
        return False
    return bool(np.linalg.norm((own.inputs - other.inputs) / stds_of(own.part)) <= LIKE_INPUTS)
