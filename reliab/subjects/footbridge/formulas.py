"""The statics of a suspension footbridge under files of motorcycles, in kN and m.

The loads and the cable's equations follow Widyaningsih (2020). The deck has no bending stiffness
between hangers, and the cable keeps its sag at midspan.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats

KN_PER_KG = 9.80665e-3
#: Loaded stretches, from and to, as shares of the span.
Stretches = Sequence[Sequence[float]]
WHOLE_SPAN: Stretches = ((0.0, 1.0),)


@dataclass(frozen=True, eq=False)
class Combinations:
    """Masses in kg. A rider who is alone has a passenger of 0."""

    motorcycle: Array
    rider: Array
    passenger: Array

    @classmethod
    def of(cls, motorcycles: Sequence[float], people: Sequence[float]) -> Combinations:
        """Each motorcycle with each person alone, and with each pair; the heavier is the rider."""
        people = sorted(people)
        aboard = [(rider, 0.0) for rider in people]
        aboard += [(rider, other) for i, rider in enumerate(people) for other in people[: i + 1]]
        return cls(*floats([(m, *pair) for m in motorcycles for pair in aboard]).T)

    @property
    def wheels(self) -> tuple[Array, Array]:
        """Front and rear, in kN: half the motorcycle each, with the rider and the passenger."""
        half = self.motorcycle / 2
        return (half + self.rider) * KN_PER_KG, (half + self.passenger) * KN_PER_KG


def cable_forces(
    span: float, sag: float, dead: float, live: Array, stretches: Stretches
) -> tuple[Array, Array]:
    """The horizontal pull H and the greatest tension T, under loads for each metre of span.

    H is the midspan moment of a simple beam over the sag: w L^2/(8 d) for a load on the whole
    span, and half that for a load on one half. T = H/cos(theta) at the steeper end, where
    tan(theta) is the beam's reaction over H; under a uniform load that is 4 d/L.

    >>> cable_forces(100, 10, 0, np.array([8.0]), [(0, 0.5)])[0]
    array([500.])
    """
    a, b = floats(stretches).T

    def moment_up_to(x: Array) -> Array:
        return np.where(x <= 0.5, x**2 / 4, 1 / 8 - (1 - x) ** 2 / 4)

    H = (dead / 8 + live * np.sum(moment_up_to(b) - moment_up_to(a))) * span**2 / sag
    right = np.sum(b**2 - a**2) / 2
    reaction = (dead / 2 + live * max(right, np.sum(b - a) - right)) * span
    return H, np.hypot(H, reaction)


def panel_load(front: Array, rear: Array, wheelbase: float, headway: float, panel: float) -> Array:
    """The most that an endless file of motorcycles puts on one cross-beam, by the lever rule.

    The influence line is a triangle over two panels, so the most comes with a wheel at its peak.
    """
    reach = int(np.ceil(panel / headway)) + 1
    places = headway * np.arange(-reach, reach + 1)
    same, other = (np.maximum(1 - np.abs(places - x) / panel, 0).sum() for x in (0, wheelbase))
    return floats(np.maximum(front * same + rear * other, rear * same + front * other))
