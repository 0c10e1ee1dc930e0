"""The strengths of a tube by ISO 19902:2007 and API RP 2A, without hydrostatic pressure.

The equations are taken from public code and notes that cite these standards, not from the
standards themselves.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats, require
from reliab.subjects.jacket.formulas.tubes import Tube

ISO, WSD, LRFD = "iso_19902_2007", "api_rp2a_wsd", "api_rp2a_lrfd"


@dataclass(frozen=True, eq=False)
class Strengths:
    """Stresses in MPa. ``euler`` has the two bending axes first."""

    tension: Array
    local: Array  # of the cross-section in compression
    column: Array
    bending: Array
    euler: Array

    def __post_init__(self) -> None:
        require(
            (self.local > 0) & (self.column > 0) & (self.bending > 0),
            "the wall is so thin that the code's equations give no strength. Check the units",
        )

    def scaled(self, tension: float, compression: float, bending: float, euler: float) -> Strengths:
        return Strengths(
            tension * self.tension,
            compression * self.local,
            compression * self.column,
            bending * self.bending,
            euler * self.euler,
        )


def _plastic_bending(tube: Tube) -> Array:
    """Fbn of ISO and LRFD: (Z/W) Fy, reduced for local buckling by x = Fy D/(E t)."""
    x = tube.wall_slenderness
    share = np.select([x <= 0.0517, x <= 0.1034], [1.0, 1.13 - 2.58 * x], 0.94 - 0.76 * x)
    return floats(share * tube.Z / tube.W * tube.Fy)


def _api_local(tube: Tube) -> Array:
    """The lesser of Fxe and Fxc = (1.64 - 0.23 (D/t)^0.25) Fy, which is Fy up to D/t = 60."""
    ratio = tube.D / tube.t
    Fxc = np.where(ratio <= 60, 1.0, 1.64 - 0.23 * ratio**0.25) * tube.Fy
    return floats(np.minimum(Fxc, tube.Fxe))


def iso_strengths(tube: Tube) -> Strengths:
    """Representative strengths. With lambda^2 = fyc/Fe, the column's is
    (1 - 0.278 lambda^2) fyc up to lambda = 1.34, and then 0.9 fyc/lambda^2.
    """
    ratio, Fe = tube.Fy / tube.Fxe, tube.Fe.min(axis=0)
    fyc = np.where(ratio <= 0.170, 1.0, 1.047 - 0.274 * ratio) * tube.Fy
    fc = np.where(fyc / Fe <= 1.34**2, (1 - 0.278 * fyc / Fe) * fyc, 0.9 * Fe)
    return Strengths(tube.Fy, fyc, fc, _plastic_bending(tube), tube.Fe)


def lrfd_strengths(tube: Tube) -> Strengths:
    """Nominal strengths (1993). With lambda^2 = Fxc/Fe, the column's is
    (1 - lambda^2/4) Fxc below lambda = sqrt 2, and then Fxc/lambda^2.
    """
    Fxc, Fe = _api_local(tube), tube.Fe.min(axis=0)
    Fcn = np.where(Fxc / Fe < 2, (1 - 0.25 * Fxc / Fe) * Fxc, Fe)
    return Strengths(tube.Fy, Fxc, Fcn, _plastic_bending(tube), tube.Fe)


def wsd_allowables(tube: Tube) -> Strengths:
    """Allowable stresses (21st and 22nd editions). With u = (KL/r)/sqrt(2 pi^2 E/Fxc),
    Fa = (1 - u^2/2) Fxc/(5/3 + 3u/8 - u^3/8) below u = 1, and then F'e = 12 Fe/23.
    """
    Fxc, Fe, Fy, x = _api_local(tube), tube.Fe.min(axis=0), tube.Fy, tube.wall_slenderness
    u = np.sqrt(np.clip(Fxc / (2 * Fe), 0, 1))
    Fa = np.where(u < 1, (1 - u**2 / 2) * Fxc / (5 / 3 + 3 * u / 8 - u**3 / 8), 12 * Fe / 23)
    wall = tube.D / tube.t * Fy
    Fb = np.select([wall <= 10340, wall <= 20680], [0.75, 0.84 - 1.74 * x], 0.72 - 0.58 * x) * Fy
    return Strengths(0.6 * Fy, 0.6 * Fy, Fa, Fb, 12 * tube.Fe / 23)


@dataclass(frozen=True)
class Code:
    """``factors`` turn the strengths in tension, compression, bending and Euler buckling into
    design strengths. A working-stress code has none: its strengths are allowables already.
    """

    strengths: Callable[[Tube], Strengths]
    factors: tuple[float, float, float, float] | None
    largest_D_over_t: float
    least_thickness: float = 0
    largest_yield: float = np.inf

    def design_strengths(self, tube: Tube, increase: float = 1.0) -> Strengths:
        """``increase`` multiplies allowable stresses, as by 4/3 in a storm."""
        return self.strengths(tube).scaled(*(self.factors or (increase,) * 4))

    def outside(self, tube: Tube) -> dict[str, Array]:
        """For each limit of the code's range, the members that break it."""
        slack = 1 + 1e-9  # a section on a limit stays inside it when its units are converted
        limit = self.largest_D_over_t
        return {
            f"D/t is above {limit:g}": tube.D / tube.t > limit * slack,
            f"t is below {self.least_thickness:g} mm": tube.t * slack < self.least_thickness,
            f"Fy is above {self.largest_yield:g} MPa": tube.Fy > self.largest_yield * slack,
        }


CODES = {
    ISO: Code(iso_strengths, (1 / 1.05, 1 / 1.18, 1 / 1.05, 1.0), 120, 6, 500),
    WSD: Code(wsd_allowables, None, 300),
    LRFD: Code(lrfd_strengths, (0.95, 0.85, 0.95, 0.85), 300),
}
