"""Problems with known answers.

The RP problems are those of TNO's black-box reliability challenge, and the four-branch and beam
problems are standard ones; their pf was recomputed by quadrature or by sampling to 1%. The rest
have closed forms.
"""

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr

from reliab import problem, variable


def normal(mean=0, std=1):
    return variable("normal", mean=mean, std=std)


def lognormal(mean, std):
    return variable("lognormal", mean=mean, std=std)


def standard(count, limit_state, **rest):
    return problem({f"x{i}": normal() for i in range(1, count + 1)}, limit_state, **rest)


def terms(form, first, last, joint=" + "):
    return joint.join(form.format(i) for i in range(first, last + 1))


def four_branch(k):
    curved = "3 + (x1 - x2)^2 / 10 {} (x1 + x2) / sqrt(2)"
    return standard(
        2, f"min({curved.format('-')}, {curved.format('+')}, {k} / sqrt(2) - abs(x1 - x2))"
    )


def over_chi_square(dof, conditional):
    return integrate.quad(
        lambda q: stats.chi2.pdf(q, dof) * conditional(q),
        0,
        400,
        points=[dof, 50],
        epsabs=0,
        limit=200,
    )[0]


_RP8 = {f"x{i}": lognormal(120, 12) for i in range(1, 5)} | {
    "x5": lognormal(50, 10),
    "x6": lognormal(40, 8),
}
_SQUARE = {name: variable("uniform", lower=-1, upper=1) for name in ("x1", "x2")}
_RP55 = "min(0.2 + 0.6 * (x1 - x2)^4 - abs(x1 - x2) / sqrt(2), 5 / sqrt(2) - 2.2 - abs(x1 - x2))"
_EXPONENTIALS = {f"x{i}": variable("exponential", mean=1) for i in range(1, 21)}

PUBLISHED = {
    "RP8": (problem(_RP8, "x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6"), 7.9214e-4),
    "RP22": (standard(2, "2.5 - (x1 + x2) / sqrt(2) + 0.1 * (x1 - x2)^2"), 4.2073e-3),
    "RP25": (standard(2, "max(x1^2 - 8 * x2 + 16, x2 - 16 * x1 + 32)"), 4.1486e-5),
    "RP31": (standard(2, "2 - x2 + 256 * x1^4"), 3.2267e-3),
    "RP35": (
        standard(2, "min(2 - x2 + exp(-0.1 * x1^2) + (0.2 * x1)^4, 4.5 - x1 * x2)"),
        3.4789e-3,
    ),
    "RP54": (problem(_EXPONENTIALS, terms("x{}", 1, 20) + " - 8.951"), 9.906e-4),
    "RP55": (problem(_SQUARE, _RP55), 0.56001),
    "RP63": (standard(100, f"0.1 * ({terms('x{}^2', 2, 100)}) - 4.5 - x1"), 3.7694e-4),
    "RP75": (standard(2, "3 - x1 * x2"), 9.819299e-3),
    "RP89": (standard(2, "min(8 - x1^2 - x2, 6 - 0.2 * x1 - x2)"), 5.4713e-3),
    "RP107": (standard(10, f"5 * sqrt(10) - ({terms('x{}', 1, 10)})"), 2.8665e-7),
    "four-branch": (four_branch(7), 2.2228e-3),
    "four-branch-6": (four_branch(6), 4.4573e-3),
    "R-S": (problem({"R": normal(4, 1), "S": normal(2, 1)}, "R - S"), 0.07865),
    "beam": (
        problem({"R": lognormal(300, 30), "F": normal(75000, 5000)}, "R - F / (100 * pi)"),
        0.029198,
    ),
}
CLOSED_FORM = {
    "far tail": (standard(100, f"70 - ({terms('x{}', 1, 100)})"), ndtr(-7)),
    "corner": (standard(3, "max(3 - x1, 30 * (3 - x2), 0.1 * (3 - x3))"), ndtr(-3) ** 3),
    "hidden mode": (
        standard(30, f"min(5 - x1, 1000 * (4.5 - ({terms('x{}', 2, 26)}) / 5))"),
        ndtr(-5) + ndtr(-4.5),
    ),
    "many modes": (standard(20, f"5 - max({terms('x{}', 1, 20, ', ')})"), 20 * ndtr(-5)),
    "step": (standard(6, "where(x1 + x2 > 5 * sqrt(2), -1, 1 + 0 * x3)"), ndtr(-5)),
    "plateau": (standard(2, "min(1, 4.5 - x1)"), ndtr(-4.5)),
    "sphere": (standard(5, f"45 - ({terms('x{}^2', 1, 5)})"), stats.chi2.sf(45, 5)),
    "inside a sphere": (standard(4, f"{terms('x{}^2', 1, 4)} - 0.01"), stats.chi2.cdf(0.01, 4)),
    "narrow band": (standard(2, "abs(x1 - 3) - 0.02"), ndtr(3.02) - ndtr(2.98)),
    "island": (standard(2, "(x1 - 4)^2 + (x2 + 3)^2 - 0.25"), stats.ncx2.cdf(0.25, 2, 25)),
    "concave": (
        standard(10, f"6 - x1 - 0.09 * ({terms('x{}^2', 2, 10)})"),
        over_chi_square(9, lambda q: ndtr(0.09 * q - 6)),
    ),
    "pole": (problem({"a": normal(1, 0.2)}, "1 / a + 1e3"), ndtr(-5) - ndtr(-5.005)),
    "parallel block in a series": (
        standard(11, f"min(6 + x1, 30 * (max({terms('x{}', 2, 11, ', ')}) + 0.8))"),
        ndtr(-6) + ndtr(-0.8) ** 10,
    ),
    "series blocks in parallel": (
        standard(
            6,
            "max(min(3 - x1, 3.2 - x2, 30 * (3.1 - x3)), min(2.5 - x4, 9 * (2.6 - x5), 2.7 - x6))",
        ),
        (1 - ndtr([3, 3.2, 3.1]).prod()) * (1 - ndtr([2.5, 2.6, 2.7]).prod()),
    ),
    "tiny scale": (standard(2, "1e-12 * (4 - x1 * 0.6 - x2 * 0.8)"), ndtr(-4)),
    "cosine": (standard(1, "cos(x1 / 2.5)"), 2 * ndtr(-1.25 * np.pi)),
}
