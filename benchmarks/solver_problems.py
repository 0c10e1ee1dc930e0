"""Problems with known pf, for methods that can afford few runs.

The RP problems are those of TNO's black-box reliability challenge (Rozsas and Slobbe 2019). The
oscillators and four-branch follow Echard et al. (2011, 2013), and the truss Lee and Kwak (2006).
Each pf is from quadrature, from importance sampling to 0.2%, or in closed form.
"""

from __future__ import annotations

from typing import NamedTuple

from scipy.special import ndtr

from reliab import variable
from reliab.probability.distributions.base import Distribution


class Stated(NamedTuple):
    """Each variable is a family, and its mean and std or its bounds."""

    variables: dict[str, tuple[str, float, float]]
    limit_state: str
    pf: float
    most_runs: int = 100


def variables_of(stated: Stated) -> dict[str, Distribution]:
    found = {}
    for name, (family, *values) in stated.variables.items():
        keys = ("lower", "upper") if family == "uniform" else ("mean", "std")
        found[name] = variable(family, **dict(zip(keys, values, strict=True)))
    return found


def standard(count: int, limit_state: str, pf: float) -> Stated:
    return Stated({f"x{i + 1}": ("normal", 0, 1) for i in range(count)}, limit_state, pf)


def four_branch(k: int, pf: float) -> Stated:
    g = f"min(3 + (x1 - x2)^2 / 10 - abs(x1 + x2) / sqrt(2), {k} / sqrt(2) - abs(x1 - x2))"
    return standard(2, g, pf)


def oscillator(force: float, its_std: float, pf: float) -> Stated:
    moments = {"m": (1, 0.05), "c1": (1, 0.1), "c2": (0.1, 0.01), "r": (0.5, 0.05), "t1": (1, 0.2)}
    variables = {name: ("normal", *pair) for name, pair in moments.items()}
    g = "3 * r - abs(2 * F1 / (c1 + c2) * sin(sqrt((c1 + c2) / m) * t1 / 2))"
    return Stated(variables | {"F1": ("normal", force, its_std)}, g, pf)


TRUSS = {
    "E1": ("lognormal", 210e9, 21e9),
    "E2": ("lognormal", 210e9, 21e9),
    "A1": ("lognormal", 2e-3, 2e-4),
    "A2": ("lognormal", 1e-3, 1e-4),
    **{f"P{i}": ("gumbel", 50e3, 7.5e3) for i in range(1, 7)},
}
DEFLECTION = (
    "((36 * (P1 + P6) + 100 * (P2 + P5) + 140 * (P3 + P4)) / (E1 * A1)"
    " + 2 * sqrt(2) * (P1 + P6 + 3 * (P2 + P5) + 5 * (P3 + P4)) / (E2 * A2))"
)
TRUSS_PF = {0.10: 4.307e-2, 0.11: 8.805e-3, 0.12: 1.518e-3, 0.14: 3.335e-5, 0.16: 6.13e-7}
_RP14 = {
    "x1": ("uniform", 70, 80),
    "x2": ("normal", 39, 0.1),
    "x3": ("gumbel", 1500, 350),
    "x4": ("normal", 400, 0.1),
    "x5": ("normal", 250_000, 35_000),
}
_RP38_MEANS = [350, 50.8, 3.81, 173, 9.38, 33.1, 0.036]

USUAL = {
    "four-branch, k = 6": four_branch(6, 4.4573e-3),
    "four-branch, k = 7": four_branch(7, 2.2228e-3),
    **{
        f"truss, {limit * 100:.0f} cm": Stated(
            TRUSS, f"{limit} - {DEFLECTION}", pf, 150 if limit > 0.13 else 100
        )
        for limit, pf in TRUSS_PF.items()
    },
    "oscillator": oscillator(1, 0.2, 2.860e-2),
    "rare oscillator": oscillator(0.6, 0.1, 9.12e-6),
    "RP14": Stated(_RP14, "x1 - 32 / (pi * x2^3) * sqrt(x3^2 * x4^2 / 16 + x5^2)", 7.729e-4),
    "RP38": Stated(
        {f"x{i + 1}": ("normal", mean, mean / 10) for i, mean in enumerate(_RP38_MEANS)},
        "155900 - x1 * x2^3 / (2 * x3^3) * (x4^2 - 4 * x5 * x6 * x7^2 + x4 * (x6 + 4 * x5"
        " + 2 * x6 * x7)) / (x4 * x5 * (x4 + x6 + 2 * x6 * x7))",
        8.054e-3,
    ),
    "RP53": Stated(
        {"x1": ("normal", 1.5, 1), "x2": ("normal", 2.5, 1)},
        "sin(2.5 * x1) + 2 - (x1^2 + 4) * (x2 - 1) / 20",
        3.132e-2,
    ),
}
#: The solver gives the peak base shear in MN, from all but the load H.
JACKET = Stated(
    {
        "fy_leg": ("lognormal", 380e6, 26.6e6),
        "fy_brace": ("lognormal", 380e6, 26.6e6),
        "t_brace": ("lognormal", 0.012, 0.0006),
        "bow": ("lognormal", 0.002, 0.0008),
        "H": ("lognormal", 4.0, 1.4),
    },
    "y - H",
    3.91e-4,
)


def either(*betas: float) -> float:
    """The pf of independent modes."""
    return float(1 - ndtr(betas).prod())


AWKWARD = {
    "RP25, a corner": standard(2, "max(x1^2 - 8 * x2 + 16, x2 - 16 * x1 + 32)", 4.1486e-5),
    "RP31, a narrow valley": standard(2, "2 - x2 + 256 * x1^4", 3.2267e-3),
    "RP35, three regions": standard(
        2, "min(2 - x2 + exp(-0.1 * x1^2) + (0.2 * x1)^4, 4.5 - x1 * x2)", 3.4789e-3
    ),
    "RP55, bands": Stated(
        dict.fromkeys(("x1", "x2"), ("uniform", -1, 1)),
        "min(0.2 + 0.6 * (x1 - x2)^4 - abs(x1 - x2) / sqrt(2), 5 / sqrt(2) - 2.2 - abs(x1 - x2))",
        0.56001,
    ),
    "RP75, two regions": standard(2, "3 - x1 * x2", 9.8193e-3),
    "RP89, a hidden mode": standard(2, "min(8 - x1^2 - x2, 6 - 0.2 * x1 - x2)", 5.4713e-3),
    "RP110, a late mode": standard(
        2,
        "min(where(x1 <= 3.5, 0.85 - 0.1 * x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1 * x2))",
        either(4, 5),
    ),
    "a corner of three": standard(
        3, "max(1.5 - x1, 1.7 - x2, 1.3 - x3)", ndtr([-1.5, -1.7, -1.3]).prod()
    ),
    "a jump": standard(2, "where(x1 > 3, -1, 3.2 + x2)", either(3, 3.2)),
    "a steep mode in 4 variables": standard(
        4, "min(3 - x1, 8 * (3.1 + (x2 - x3) / sqrt(2)))", either(3, 3.1)
    ),
    "a steep mode in 8 variables": standard(
        8, "min(3 - (x1 + x2 + x3 + x4) / 2, 6 * (3.1 - (x5 - x7) / sqrt(2)))", either(3, 3.1)
    ),
    "steps of 0.1 std": standard(3, "round(3 - (x1 + x2 + x3) / sqrt(3), 1) - 0.05", ndtr(-2.95)),
}
