"""S-N curves, in stress ranges and MPa.

The built-in values come from public code and notes that cite the standards, not from the
standards themselves. Check them against your own edition.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, suggest
from reliab.probability.arrays import Array, floats, require

HIGH_SCF = 10.0


class Segment(NamedTuple):
    """N = 10^log_a / S^m, for stress ranges from ``lower`` to ``upper``."""

    m: float
    log_a: float
    lower: float
    upper: float


@dataclass(frozen=True)
class SNCurve:
    """log10 N = log_a - m log10(S (t/t_ref)^k), and beyond ``knee`` cycles with m2 and log_a2.

    Ranges below ``cutoff`` do no damage. Without ``log_a2`` the slopes meet at the knee.

    >>> f"{curve_named('dnv_2016_d_air').cycles(30):.4g}"
    '1.661e+08'
    """

    m: float
    log_a: float
    m2: float | None = None
    log_a2: float | None = None
    knee: float = 1e7
    cutoff: float = 0.0
    t_ref: float | None = None  # mm
    k: float = 0.0
    k_high_scf: float | None = None  # takes the place of k where the SCF is above HIGH_SCF

    def __post_init__(self) -> None:
        for slope in (self.m, self.m if self.m2 is None else self.m2):
            require(1.5 <= slope <= 25, "a slope must lie between 1.5 and 25", slope)
        require(0 < self.log_a < 100, "'log_a' is log10 of the intercept, as 12.164", self.log_a)
        require(self.knee >= 1e4, "'knee' is a number of cycles, such as 1e7", self.knee)
        require(self.cutoff >= 0, "'cutoff' cannot be negative", self.cutoff)
        require(0 <= self.k <= 1, "'k' must lie between 0 and 1", self.k)
        require(self.t_ref is None or self.t_ref > 0, "'t_ref' must be above zero")
        if self.m2 is not None and self.log_a2 is not None:
            meeting = math.log10(self.knee) + self.m2 * math.log10(self.knee_stress)
            require(
                abs(self.log_a2 - meeting) < 0.05,
                f"for the slopes to meet at {self.knee:.3g} cycles, 'log_a2' must be {meeting:.3f}",
                self.log_a2,
            )

    @property
    def knee_stress(self) -> float:
        return float(10 ** ((self.log_a - math.log10(self.knee)) / self.m))

    @property
    def segments(self) -> list[Segment]:
        """From the highest stresses down."""
        if self.m2 is None or self.cutoff >= self.knee_stress:
            return [Segment(self.m, self.log_a, self.cutoff, math.inf)]
        knee = self.knee_stress
        log_a2 = self.log_a2 or math.log10(self.knee) + self.m2 * math.log10(knee)
        return [
            Segment(self.m, self.log_a, knee, math.inf),
            Segment(self.m2, log_a2, self.cutoff, knee),
        ]

    def thickness_factor(self, thickness: ArrayLike, scf: ArrayLike = 1.0) -> Array:
        """(t/t_ref)^k, which multiplies the stress. A plate thinner than t_ref gains nothing."""
        require(floats(thickness) > 0, "a thickness must be above zero", thickness)
        if self.t_ref is None:
            raise InputError(
                "this S-N curve has no thickness correction. Give the curve 't_ref' and 'k' (0 "
                "for none), or leave the thickness out"
            )
        k = np.where(floats(scf) > HIGH_SCF, self.k_high_scf or self.k, self.k)
        return floats(np.maximum(floats(thickness) / self.t_ref, 1) ** k)

    def cycles(self, stress_range: ArrayLike) -> Array:
        """The endurance; infinite below the cut-off."""
        stress = floats(stress_range)
        endurance = np.full(stress.shape, np.inf)
        for m, log_a, lower, _ in reversed(self.segments):
            with np.errstate(divide="ignore"):
                endurance = np.where(stress >= lower, 10**log_a / stress**m, endurance)
        return endurance


#: DNV-RP-C203, 2014 and 2016: m; log a in air, with cathodic protection, beyond the knee and in
#: free corrosion; k.
_DNV = {
    "b1": (4, 15.117, 14.917, 17.146, 12.436, 0.0),
    "b2": (4, 14.885, 14.685, 16.856, 12.262, 0.0),
    "c": (3, 12.592, 12.192, 16.320, 12.115, 0.05),
    "c1": (3, 12.449, 12.049, 16.081, 11.972, 0.10),
    "c2": (3, 12.301, 11.901, 15.835, 11.824, 0.15),
    "d": (3, 12.164, 11.764, 15.606, 11.687, 0.20),
    "e": (3, 12.010, 11.610, 15.350, 11.533, 0.20),
    "f": (3, 11.855, 11.455, 15.091, 11.378, 0.25),
    "f1": (3, 11.699, 11.299, 14.832, 11.222, 0.25),
    "f3": (3, 11.546, 11.146, 14.576, 11.068, 0.25),
    "g": (3, 11.398, 10.998, 14.330, 10.921, 0.25),
    "w1": (3, 11.261, 10.861, 14.101, 10.784, 0.25),
    "w2": (3, 11.107, 10.707, 13.845, 10.630, 0.25),
    "w3": (3, 10.970, 10.570, 13.617, 10.493, 0.25),
}
_EN_CATEGORIES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)


def _dnv(name: str, row: tuple[float, ...], t_ref: float, cp_knee: float) -> dict[str, SNCurve]:
    m, air, protected, beyond, free, k = row
    free_k = max(k, 0.15) if k else 0.0
    return {
        f"dnv_{name}_air": SNCurve(m, air, 5, beyond, 1e7, t_ref=t_ref, k=k),
        f"dnv_{name}_cp": SNCurve(m, protected, 5, beyond, cp_knee, t_ref=t_ref, k=k),
        f"dnv_{name}_free": SNCurve(3, free, t_ref=t_ref, k=free_k),
    }


def _log_a(m: float, stress_at_two_million: float) -> float:
    return math.log10(2e6 * stress_at_two_million**m)


def _built_in() -> dict[str, SNCurve]:
    curves: dict[str, SNCurve] = {}
    for edition in (2016, 2014):
        for detail, row in _DNV.items():
            curves |= _dnv(f"{edition}_{detail}", row, 25, 1e6)
    tubular = _dnv("2014_t", (*_DNV["d"][:-1], 0.25), 32, 1e6)
    curves |= {name: replace(curve, k_high_scf=0.30) for name, curve in tubular.items()}
    curves |= _dnv("2016_t", (3, 12.48, 12.18, 16.13, 12.03, 0.25), 16, 1.8e6)
    curves["api_1993_x"] = SNCurve(4.38, _log_a(4.38, 100), cutoff=35)
    curves["api_1993_x_prime"] = SNCurve(3.74, _log_a(3.74, 79), cutoff=23)
    curves["api_2014_wj"] = SNCurve(3, 12.48, 5, 16.13, 1e7, t_ref=16, k=0.25)
    for category in _EN_CATEGORIES:
        cutoff = category * (2e6 / 5e6) ** (1 / 3) * (5e6 / 1e8) ** (1 / 5)
        curves[f"en1993_2005_{category}"] = SNCurve(3, _log_a(3, category), 5, None, 5e6, cutoff)
    return curves


CURVES = _built_in()


def curve_named(name: str) -> SNCurve:
    if name not in CURVES:
        raise InputError(f"unknown S-N curve '{name}'. {suggest(name, CURVES)}")
    return CURVES[name]
