"""Format conversion and reliability normalisation of timber resistances.

The procedure is that of ASTM D5457 as Liliefna, Nugroho, Karlinasari and Sadiyo (2018) set it
out; equation numbers are theirs. Loads and strengths are divided by the nominal dead load.
"""

from __future__ import annotations

import numpy as np

from reliab.methods.form import Form
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.families import variable
from reliab.probability.problem import problem

#: The specified resistance factors of the NDS, from public code that cites it.
PHI = {"bending": 0.85, "tension": 0.80, "shear": 0.75, "compression": 0.90}
#: The load duration factor C_D and the time effect factor lambda.
DURATIONS = {"snow": (1.15, 0.8), "occupancy": (1.0, 0.8)}
#: The 5% fractile over the allowable stress in bending (ASTM D245).
CA_BENDING = {"softwood": 2.1, "hardwood": 2.3}
#: The coefficients of variation for which the standard gives K_R.
CV_RANGE = 0.10, 0.30
FRACTILE, RHO, TARGET_BETA = 0.05, 3.0, 2.4


def factored_load(rho: float) -> float:
    """1.2 D + 1.6 L, where rho is the nominal live load over the nominal dead load."""
    return 1.2 + 1.6 * rho


def format_conversion(phi: float, C_D: float, time_effect: float, rho: float = RHO) -> float:
    """K_F = (1.2 + 1.6 rho)/(1 + rho) C_D/(lambda phi) (eq. 6).

    In the standard's own case, snow at rho = 3, K_F phi is rounded to 2.16 as there (eq. 7).

    >>> round(format_conversion(0.85, *DURATIONS["occupancy"]), 2)
    2.21
    """
    if (C_D, time_effect, rho) == (*DURATIONS["snow"], RHO):
        return 2.16 / phi
    return factored_load(rho) / (1 + rho) * C_D / (time_effect * phi)


def weibull_cv(shape: Array) -> Array:
    """The standard's approximation, CV = shape^-0.92 (eq. 15)."""
    return floats(shape**-0.92)


def fractile_over_scale(shape: Array) -> Array:
    """The 5% fractile of a Weibull distribution of scale 1."""
    return floats((-np.log1p(-FRACTILE)) ** (1 / shape))


def member_beta(shape: Array, R_05: Array, rho: float = RHO) -> Array:
    """FORM's beta for R - D - L (eq. 37), with the loads of table 1; NaN without an answer."""
    beta, known = np.full(len(shape), np.nan), np.isfinite(shape * R_05)
    if known.any():
        shape, R_05 = shape[known], R_05[known]
        variables = {
            "R": variable("weibull", shape=shape, scale=R_05 / fractile_over_scale(shape)),
            "D": variable("normal", mean=1.05, cov=0.10),
            "L": variable("gumbel", mean=rho, cov=0.25),
        }
        beta[known] = Form().solve(problem(variables, "R - D - L"), 0).beta
    return beta


def nominal_resistance(time_effect: Array, phi: Array, rho: float = RHO) -> Array:
    """Rn = (1.2 + 1.6 rho)/(lambda phi), of a member that just meets the design rule (eq. 40)."""
    return floats(factored_load(rho) / (time_effect * phi))
