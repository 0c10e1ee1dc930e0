"""What rounding and noise in a solver's outputs do to a probability.

A surrogate is smooth. Noise that would move the probability by the factor exp(e) raises it by about
e^2 / 2 on average. Rounding is worse if the limit lies on a step, since it then errs on one side.
"""

from __future__ import annotations

import math

import numpy as np

from reliab.learning.survey import Survey
from reliab.probability.arrays import Array

#: Outputs are too noisy above this e, and too coarse if their steps move pf by this log factor.
MOST_NOISE, MOST_BY_STEPS = 0.25, 0.07
#: Steps are looked for among so many of the values nearest to the failure surface.
_NEAREST = 6
#: The closest two of those may lie so many steps apart.
_MOST_APART = 30


def effect_of_noise(view: Survey) -> float:
    """The e above, for one std of each output's noise."""
    if not view.probability:
        return 0.0
    noises = np.diag([source.surrogate.kriging.noise for source in view.belief.sources])
    return math.hypot(*map(view.change_if_off, noises))


def noise_in_words(view: Survey) -> str:
    """Empty if it does no harm."""
    if not view.probability:
        return ""
    change = max(abs(_change_by_steps(view, nudge)) for nudge in (-1e-6, 1e-6))
    if change > MOST_BY_STEPS:
        return (
            f"an output moves in steps, which may move pf by {math.expm1(change):.0%} from this "
            "smooth estimate; give it more digits, or finer steps"
        )
    if effect_of_noise(view) > MOST_NOISE:
        return "an output is too noisy, or jumps, near the failure surface; pf may be far off"
    return ""


def _change_by_steps(view: Survey, nudge: float) -> float:
    """The log of the factor on the probability, if the surrogates were rounded as the runs are.

    They are moved by a ``nudge`` of a step, since the limit may lie exactly on one.
    """
    errors = np.zeros_like(view.belief.means)
    for error, mean, source in zip(errors, view.belief.means, view.belief.sources, strict=True):
        scale = source.surrogate.scale
        predicted = scale.back(mean)
        typical = np.average(predicted[view.inside], weights=view.weights[view.inside])
        if steps := _steps_near(typical, source.surrogate.values):
            start, height = steps
            rounded = start + height * (np.round((predicted - start) / height) + nudge)
            error[:] = scale.to(rounded) - mean
    return view.change_if_off(errors)


def _steps_near(value: float, values: Array) -> tuple[float, float] | None:
    """One step's value, and the steps' height, if the values there are whole steps apart."""
    distinct = np.unique(values)
    if not 1 < len(distinct) < len(values):
        return None
    nearest = np.sort(distinct[np.argsort(np.abs(distinct - value))[:_NEAREST]])
    for height in np.diff(nearest).min() / np.arange(1, _MOST_APART + 1):
        steps = (nearest - nearest[0]) / height
        if np.allclose(steps, np.round(steps), rtol=0, atol=1e-3):
            return float(nearest[0]), float(height)
    return None
