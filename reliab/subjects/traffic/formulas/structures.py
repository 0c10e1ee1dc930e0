"""Influence lines of beams and trusses, from statics.

Sagging moments, upward reactions and tension are positive. Shear is the sum of the upward
forces on the part before the section.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array, floats
from reliab.subjects.traffic.formulas.influence import InfluenceLine

#: A continuous beam's lines are cubic. Each span's is drawn with this many chords.
CHORDS = 50


def _support_moments(spans: Array, x: Array) -> Array:
    """The moment over each support (rows) for a unit load at each x, with constant EI.

    Clapeyron's equation for the support between spans i and j, with the load a from the far
    support of the span L that it stands in:

        M_before L_i + 2 M (L_i + L_j) + M_after L_j = -a (L^2 - a^2) / L
    """
    supports, moments = np.append(0, np.cumsum(spans)), np.zeros((len(spans) + 1, len(x)))
    if len(spans) > 1:
        before, after = spans[:-1, None], spans[1:, None]
        a = np.clip(x - supports[:-2, None], 0, before)
        b = np.clip(supports[2:, None] - x, 0, after)
        loading = a * (before**2 - a**2) / before + b * (after**2 - b**2) / after
        beside = np.diag(spans[1:-1], 1)
        matrix = np.diag(2 * (spans[:-1] + spans[1:])) + beside + beside.T
        moments[1:-1] = np.linalg.solve(matrix, -loading)
    return moments


def beam(effect: str, spans: Sequence[float], at: float, side: str = "right") -> InfluenceLine:
    """The moment, shear or reaction ``at`` metres along a simple or continuous beam.

    Over an inner support, ``side`` says in which span the shear is taken.
    """
    lengths = floats(spans)
    if (lengths <= 0).any():
        raise InputError("every span must be longer than zero")
    supports = np.append(0, np.cumsum(lengths))
    nearest = int(np.argmin(np.abs(supports - at)))
    if abs(supports[nearest] - at) < 1e-9 * supports[-1]:
        at = supports[nearest]
    elif effect == "reaction":
        places = ", ".join(f"{support:g}" for support in supports)
        raise InputError(f"there is no support at {at:g} m. They are at {places}", key=("at",))
    if not 0 <= at <= supports[-1]:
        raise InputError(f"{at:g} m is off the beam, which ends at {supports[-1]:g}", key=("at",))
    steps = np.arange(CHORDS) / CHORDS if len(lengths) > 1 else np.zeros(1)
    grid = np.append(supports[:-1, None] + lengths[:, None] * steps, supports[-1])
    near = 1e-9 * supports[-1]
    before, after = grid[grid < at - near], grid[grid > at + near]
    x = np.concatenate([before, [at, at], after])
    moments = _support_moments(lengths, x)
    if effect == "reaction":
        simple = np.interp(x, supports, np.arange(len(supports)) == nearest)
        shears = np.pad(np.diff(moments, axis=0) / lengths[:, None], ((1, 1), (0, 0)))
        return InfluenceLine.through(x, simple + shears[nearest + 1] - shears[nearest], (*spans,))
    i = int(np.searchsorted(supports[1:-1], at, side="left" if side == "left" else "right"))
    span, section = lengths[i], at - supports[i]
    a, passed = np.clip(x - supports[i], 0, span), np.arange(len(x)) > len(before)
    if effect == "shear":
        y = np.where(passed, span - a, -a) / span + (moments[i + 1] - moments[i]) / span
    else:
        y = np.where(passed, section * (span - a), a * (span - section)) / span
        y += moments[i] + (moments[i + 1] - moments[i]) * section / span
    y[np.abs(y) < 1e-13 * np.abs(y).max()] = 0  # what rounding leaves over a support
    return InfluenceLine.through(x, y, (*spans,))


def truss(
    kind: str, member: str, number: int, span: float, panels: int, height: float
) -> InfluenceLine:
    """A member's axial force in a simply supported truss, loaded at its bottom joints.

    By the method of sections a chord carries M / h, with M about the opposite joint, and a
    diagonal V / sin(angle). Members are numbered from 1 at the start of the bridge.

    A Warren truss has its top joints over the middle of each panel: top chord k is over the
    k-th inner joint, and panel k has diagonals 2k - 1 and 2k. In a Pratt truss a member has its
    panel's number; the diagonals fall towards mid-span, but for the two end posts.
    """
    if span <= 0 or height <= 0:
        raise InputError("the span and the height must be above zero")
    if panels < 2 or (kind == "pratt" and (panels % 2 or panels < 4)):
        needed = "an even number of panels, from 4" if kind == "pratt" else "2 panels or more"
        raise InputError(f"a {kind.title()} truss needs {needed}", key=("panels",))
    first, last = {
        ("warren", "top_chord"): (1, panels - 1),
        ("warren", "diagonal"): (1, 2 * panels),
        ("pratt", "top_chord"): (2, panels - 1),
    }.get((kind, member), (1, panels))
    if not first <= number <= last:
        raise InputError(f"give a number from {first} to {last}, not {number}", key=("number",))
    if kind == "pratt" and number > panels // 2:
        return truss(kind, member, panels + 1 - number, span, panels, height).mirrored()
    x, width = np.linspace(0, span, panels + 1), span / panels

    def moment(joint: float) -> Array:
        return np.minimum(x * (span - joint * width), joint * width * (span - x)) / span

    def shear(panel: int) -> Array:
        return (np.arange(panels + 1) >= panel) - x / span

    if member == "top_chord":
        y = -moment(number) / height
    elif member == "bottom_chord":
        y = moment(number - 0.5 if kind == "warren" else max(number - 1, 1)) / height
    elif kind == "warren":
        y = (-1) ** number * shear((number + 1) // 2) * np.hypot(width / 2, height) / height
    else:
        y = (1 if number > 1 else -1) * shear(number) * np.hypot(width, height) / height
    return InfluenceLine.through(x, y)
