"""The noise of a Python limit state: rounding, single precision, or a solver's own tolerance.

Noise is the std of g about a smooth function, over |grad g|. So it is the distance, in standard
deviations, by which the failure surface is blurred. It is measured on three stretches of a line
through the design point, each in two ways:

- fine noise is the scatter of a few close points about a polynomial (More and Wild 2011);
- coarse rounding leaves g smooth between its steps, so bisection closes in on a step.

The median of the three is taken, since a kink or a jump that belongs to g lies on one.
Steps too wide for the stretches show as a variable that g follows, though it has no slope in it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reliab.methods.result import Result
from reliab.methods.search import NUDGE, rackwitz_fiessler, scattered
from reliab.probability.arrays import Array, chunks, dot, floats, length
from reliab.probability.functions import Function
from reliab.probability.problem import Problem

NOISY = "noisy"
#: Less noise than this is that of double precision, and counts as none.
SMOOTH = 1e-10
#: With more noise than this, a design point cannot be placed well enough to give beta.
TOO_NOISY = 1e-3
#: Until it is measured, the noise is taken to be this bad.
_ASSUMED = floats(1e-2)

#: The stretches' length and middles, in stds.
_STRETCH = 1.25
_MIDDLES = _STRETCH * np.array([[-1.0], [0.0], [1.0]]) + 0.0371
#: Where the close points lie about a middle. Even spacing could fall in step with the rounding.
_CLOSE = 0.01 * np.array([-1.0, -0.787, -0.463, -0.271, 0.037, 0.229, 0.541, 0.719, 0.983])
_DEGREE = 4
#: Orthonormal weights for the close points, each of which gives zero for such a polynomial.
_CONTRASTS = np.linalg.qr(np.vander(100 * _CLOSE, _DEGREE + 1), "complete")[0][:, _DEGREE + 1 :]
_BISECTIONS = 12
#: Where to look for wide steps, in stds: a pair of close points on either side.
_FAR = np.array([[-4.0], [-3.999], [3.999], [4.0]])

#: g at distances along a line; the last axis holds the cases.
_Line = Callable[[Array], Array]


def is_noisy(problem: Problem) -> bool:
    """Whether in any case beta, though found without sampling, moves in small steps."""
    with np.errstate(all="ignore"):
        parts = (problem.take(part).logged() for part in chunks(problem.size, 1024))
        return any(noise_of(measured(part)).any() for part in parts)


def noise_of(problem: Problem) -> Array:
    """Each case's noise as measured; zero for an expression."""
    noise = problem.limit_state.noise()
    return np.broadcast_to(0.0 if noise is None else noise, problem.size)


def measured(problem: Problem, near: Array | None = None) -> Problem:
    """The problem with its function's noise known, if it is not yet.

    It is measured ``near`` a point, by default the end of a rough search for the design point.
    """
    function = problem.limit_state
    if not isinstance(function, Function) or function.measured_noise is not None:
        return problem
    if near is None:
        start = np.repeat(NUDGE * scattered(problem.dimension)[:, None], problem.size, axis=1)
        near = rackwitz_fiessler(_with_noise(problem, _ASSUMED), start, 0.05, 6).u
    return measured_again(problem, near)


def measured_again(problem: Problem, near: Array) -> Problem:
    """The problem with the greater of the noise known so far and that ``near`` a point."""
    if not isinstance(problem.limit_state, Function):
        return problem
    noise = _noise_near(_with_noise(problem, _ASSUMED), near)
    return _with_noise(problem, np.maximum(noise, noise_of(problem)))


def without_answer(result: Result, cases: Array, problem: Problem) -> Result:
    """The result with these cases' numbers withdrawn, since the noise has spoilt them."""
    if not cases.any():
        return result
    kept = result.take(~cases).spread(~cases, NOISY, "")
    for case in np.flatnonzero(cases):
        kept.note[case] = (
            f"{noise_in_words(noise_of(problem)[case])}, too much for this method. Give more "
            "digits, or use auto"
        )
    return replace(kept, evaluations=result.evaluations)


def noise_in_words(noise: float) -> str:
    return f"g is rounded or noisy, which blurs the failure surface by {noise:.1g} stds"


def _with_noise(problem: Problem, noise: Array) -> Problem:
    assert isinstance(problem.limit_state, Function)
    return problem.with_limit_state(replace(problem.limit_state, measured_noise=noise))


def _noise_near(problem: Problem, u: Array) -> Array:
    gradient = problem.gradient(u)[1]
    slope = length(gradient)
    # Every variable moves along the line, and all change g the same way, so that none cancel.
    direction = np.where(gradient < 0, -1.0, 1.0) * (2 + scattered(len(u))[:, None])
    direction /= length(direction)

    def line(t: Array) -> Array:
        pairs = zip(u, direction, strict=True)
        points = np.stack([start + t * heading for start, heading in pairs])
        return np.broadcast_to(problem.g(points), points.shape[1:])

    scatter, local_slope = _scatter(line)
    step = _step(line, local_slope, slope)
    least, median, _ = np.sort(np.maximum(scatter, step / np.sqrt(12)), axis=0)  # NaN comes last
    noise = np.where(np.isnan(median), least, median) / slope
    flat = (gradient == 0) & ~(noise > SMOOTH)
    if flat.any():
        noise = np.fmax(noise, _wide_step(problem, u, flat) / np.sqrt(12) / slope)
    # A power of two, so that the steps taken do not follow the last bits of the estimate.
    return np.where(noise > SMOOTH, np.exp2(np.round(np.log2(np.minimum(noise, 1)))), 0.0)


def _wide_step(problem: Problem, u: Array, flat: Array) -> Array:
    """The height of a step in a ``flat`` variable, if g is a flight of them: up, level, and up."""
    height = np.zeros(problem.size)
    for i, name in enumerate(problem.variables):
        cases = np.flatnonzero(flat[i])
        chosen = problem.take(cases)
        x = chosen.physical(u[:, cases])
        far = chosen.distribution_at(name, x).from_normal(chosen.correlate(u[:, cases])[i] + _FAR)
        rise = chosen.limit_state.value(x | {name: far}) - chosen.limit_state.value(x)
        rise = np.broadcast_to(rise, (len(_FAR), len(cases)))
        is_flight = (rise[0] == rise[1]) & (rise[2] == rise[3]) & (rise[0] * rise[3] < 0)
        height[cases] = np.maximum(height[cases], np.where(is_flight, np.abs(rise).min(axis=0), 0))
    return height


def _scatter(line: _Line) -> tuple[Array, Array]:
    """On each stretch, the std of close points about a polynomial, and their slope."""
    g = line(_MIDDLES + _CLOSE[:, None, None])
    rise = g - g[0]
    residuals = np.stack([dot(weights[:, None, None], rise) for weights in _CONTRASTS.T])
    return length(residuals) / np.sqrt(len(residuals)), rise[-1] / (_CLOSE[-1] - _CLOSE[0])


def _step(line: _Line, local_slope: Array, slope: Array) -> Array:
    """On each stretch, the height of a step in g, or zero if none is found.

    Each bisection keeps the half whose rise the local slope explains less well.
    """
    width = _STRETCH
    start = np.broadcast_to(_MIDDLES - width / 2, local_slope.shape)
    g_start, g_end = line(start), line(start + width)
    for _ in range(_BISECTIONS):
        width /= 2
        g_middle = line(start + width)
        first, second = g_middle - g_start, g_end - g_middle
        onwards = np.abs(second - local_slope * width) > np.abs(first - local_slope * width)
        start = np.where(onwards, start + width, start)
        g_start, g_end = np.where(onwards, g_middle, g_start), np.where(onwards, g_end, g_middle)
    height = np.abs(second - first)
    explained = 4 * np.maximum(slope * width, np.minimum(np.abs(first), np.abs(second)))
    return np.where(height > explained, height, 0.0)
