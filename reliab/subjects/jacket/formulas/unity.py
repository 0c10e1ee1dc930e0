"""Unity checks of a tube under axial force and bending."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.subjects.jacket.formulas.codes import CODES, LRFD, WSD
from reliab.subjects.jacket.formulas.tubes import Tube

#: The stability check is unbounded at the Euler load. It is reported as no more than this.
CEILING = 100.0


@dataclass(frozen=True, eq=False)
class Unity:
    """``stability`` is NaN unless the member is in compression."""

    value: Array
    equation: Array
    stability: Array
    section: Array


def unity_check(code: str, tube: Tube, axial: Array, moments: Array, increase: float = 1) -> Unity:
    """``axial`` is in N, positive in tension; ``moments`` are in N mm, with the two axes first.

    With fa and fb the stresses, and F the code's design strengths:

    stability  fa/F_column + sqrt(sum over the axes of (Cm fb/(1 - fa/F_euler))^2)/F_bending
    section    a + fb/F_bending, with a = fa/F_tension or fa/F_local; in LRFD 1 - cos(pi a/2) for a

    WSD replaces both by fa/F_column + fb/F_bending while fa/F_column is at most 0.15.
    As printed, the cosine falls again past a = 2 and the amplifier shrinks past the Euler load.
    Here neither does, so an overloaded member stays above 1.
    """
    F = CODES[code].design_strengths(tube, increase)
    fa, fb, compressed = np.abs(axial) / tube.area, np.abs(moments) / tube.W, axial < 0
    a, bending = fa / np.where(compressed, F.local, F.tension), np.hypot(*fb) / F.bending
    section = (np.where(a < 1, 1 - np.cos(np.pi / 2 * a), a) if code == LRFD else a) + bending

    reserve, column = 1 - fa / F.euler, fa / F.column
    with np.errstate(divide="ignore", invalid="ignore"):
        amplified = np.where(fb > 0, tube.Cm * fb / np.maximum(reserve, 0), 0)
    stability = np.minimum(column + np.hypot(*amplified) / F.bending, CEILING)
    light = compressed & (column <= 0.15) & (code == WSD)
    stability = np.where(light, column + bending, np.where(compressed, stability, np.nan))

    value = np.fmax(stability, np.maximum(section, a))
    names = {
        "bending": axial == 0,
        "Euler buckling": compressed & (reserve.min(axis=0) <= 0),
        "light compression": light,
        "beam-column": value == stability,
        "section in compression": compressed,
        "tension": (value > section) | (bending == 0),
    }
    equation = np.select(list(names.values()), list(names), "tension and bending")
    return Unity(floats(value), equation.astype(object), stability, floats(section))
