"""Problems with a lifetime or readings, and their answers by quadrature or in closed form."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab import problem, variable
from reliab.probability.arrays import floats
from reliab.probability.expressions.parser import parse
from reliab.probability.history import History, Lifetime, Readings
from reliab.probability.limit_states import Formula


def standing(variables, g, years=0, survived=0, blocks=None, measured=(), **keys):
    """``measured`` lists (expression, value, std). The time is called t."""
    time = {"t": variable("uniform", lower=0, upper=years)} if years else {}
    stated = problem(variables | time, g, **keys)
    one = np.array(0), np.array(1)
    readings = tuple(
        Readings(Formula.bind(parse(of), variables, {}), floats([value]), floats([std]), *one)
        for of, value, std in measured
    )
    lengths = {name: floats(length) for name, length in (blocks or {}).items()}
    life = Lifetime("t", floats(years), floats(survived), lengths) if years else None
    return replace(stated, history=History(life, readings))


def normal(mean=0, std=1):
    return variable("normal", mean=mean, std=std)


class Known(NamedTuple):
    problem: object
    pf: float
    annual: dict = {}  # by year
    cumulative: dict = {}
    extra: dict = {}


MEMBER = {
    "R0": variable("lognormal", mean=120, cov=0.12),
    "A": variable("lognormal", mean=0.005, cov=0.4),
    "S": variable("gumbel", mean=40, cov=0.25),
}
PLATE = {
    "A": variable("lognormal", mean=0.6, std=0.5),
    "C": variable("lognormal", mean=15, std=5),
}
PROVED = {
    "R": variable("lognormal", mean=100, cov=0.2),
    "S": variable("gumbel", mean=40, cov=0.2),
}
YEARLY = {"S": 1}
TWELVE = [f"X{i}" for i in range(12)]


def proved(load, risk, next_year, thirty_years):
    stated = standing(PROVED | {"P": load}, "R - S", 30, 0, YEARLY, given="R > P")
    return Known(stated, thirty_years, {1: next_year}, extra={"pf_test": risk})


KNOWN = {
    "deteriorating member": Known(
        standing(MEMBER, "R0 * (1 - A * t) - S", 50, 0, YEARLY),
        5.381682e-2,
        {1: 8.580541e-5, 10: 1.57944e-4, 25: 5.341606e-4, 50: 4.169595e-3},
        {10: 1.179703e-3, 25: 5.875932e-3},
    ),
    "the member, measured": Known(
        standing(MEMBER, "R0 * (1 - A * t) - S", 50, 20, YEARLY, [("20 * A", 0.16, 0.02)]),
        0.1049688,
        {21: 6.202691e-4, 30: 1.523545e-3, 50: 1.075049e-2},
        {30: 1.007487e-2},
    ),
    "corroding plate": Known(
        standing(PLATE, "20 - A * max(t - C, 0)", 30),
        8.285268e-2,
        {10: 5.993658e-6, 15: 3.893095e-4, 20: 2.678265e-3, 30: 1.22704e-2},
        {10: 7.807034e-6, 15: 7.908275e-4, 20: 8.538716e-3},
    ),
    "weibull, measured": Known(
        standing({"R": variable("weibull", scale=10, shape=3)}, "R - 2", measured=[("R", 6, 1)]),
        3.538358e-6,
        extra={"log_evidence": np.log(0.08526857)},
    ),
    "three sums measured": Known(
        standing(
            {f"X{i}": normal(10, 2) for i in range(1, 9)},
            "2*X1 + 3*X2 + 6*X3 + 4*X4 - X5 - 2*X6 - 4*X7 - 4*X8",
            measured=[(f"X{i} + X{i + 1}", 20, 1) for i in (1, 2, 3)],
        ),
        1.07077e-3,
        extra={"log_evidence": np.log(3.023506e-3)},
    ),
    "sharp likelihood": Known(
        standing(
            dict.fromkeys([*TWELVE, "Y"], normal()),
            f"9 - ({' + '.join(TWELVE)}) / sqrt(12) - Y",
            measured=[(name, 1.5, 0.2) for name in TWELVE],
        ),
        4.26752e-5,
        extra={"log_evidence": -24.24336},
    ),
    "no proof load": Known(standing(PROVED, "R - S", 30, 0, YEARLY), 2.29927e-2, {1: 9.805002e-4}),
    "proof load 60": proved(normal(60, 0), 6.562553e-3, 6.806425e-4, 1.860677e-2),
    "proof load 70": proved(normal(70, 0), 4.437922e-2, 3.389191e-4, 9.901417e-3),
    "proof load 80": proved(normal(80, 0), 0.1520393, 1.209773e-4, 3.606573e-3),
    "uncertain proof load": proved(normal(80, 4), 0.1580683, 1.356092e-4, 4.028376e-3),
    "survived 50 years": Known(standing(PROVED, "R - S", 51, 50, YEARLY), 5.527625e-4),
}
