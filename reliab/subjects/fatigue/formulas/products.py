"""Products of powers of independent variables, such as Miner's sum and a crack's growth rate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError
from reliab.methods.integration import MAX_VARIABLES
from reliab.methods.registry import analyse
from reliab.probability.arrays import Array, floats, pick
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.families import variable
from reliab.probability.problem import problem

#: A factor that is not positive counts as this.
TINY = 1e-30
Factor = tuple[Distribution, Array]
_PROBES = np.array([-8.0, -3, 0, 1, 3, 8])[:, None]


@dataclass(frozen=True, eq=False)
class Product:
    """exp(mu + sigma U) times the powers of the ``others``, for each case.

    The lognormal and the constant factors merge exactly into the first term.
    """

    mu: Array
    sigma: Array
    others: tuple[Factor, ...]

    @classmethod
    def of(cls, factors: Sequence[Factor], size: int) -> Product:
        mu, variance, others = np.zeros(size), np.zeros(size), []
        for factor, power in factors:
            logs = np.log(np.maximum(factor.from_normal(_PROBES), TINY))
            median, step = logs[2], logs[3] - logs[2]
            if np.allclose(logs, median + step * _PROBES, rtol=0, atol=1e-10):
                mu, variance = mu + power * median, variance + (power * step) ** 2
            else:
                others.append((factor, np.broadcast_to(floats(power), size)))
        return cls(mu, np.sqrt(variance), tuple(others))

    def log_spread(self) -> tuple[Array, Array]:
        """Roughly the median and the standard deviation of the product's logarithm."""
        centre, variance = self.mu, self.sigma**2
        for factor, power in self.others:
            median, high = np.log(np.maximum(factor.from_normal(_PROBES[2:4]), TINY))
            centre, variance = centre + power * median, variance + (power * (high - median)) ** 2
        return centre, np.sqrt(variance)

    def beta(self, cases: Array, log_level: Array, method: str = "integration") -> Array:
        """-Phi^-1 of the probability that the product reaches a level; NaN without an answer.

        The engine solves it, unless it is lognormal. The cases may repeat.
        """
        mu, sigma = self.mu[cases], self.sigma[cases]
        if not self.others:
            return (log_level - mu) / np.where(sigma > 0, sigma, np.nan)
        variables, sides = {}, {False: ["1"], True: ["scale"]}
        constants = {"scale": np.exp(mu - log_level)}
        for i, (factor, power) in enumerate(self.others):
            variables[f"X{i}"], constants[f"e{i}"] = factor.take(cases), np.abs(pick(power, cases))
            # One divisor stands bare, so that g keeps its slope where that is negative.
            bare = (power == -1).all() and len(sides[False]) == 1
            sides[bool((power > 0).all())].append(f"X{i}" if bare else f"max(X{i}, {TINY})**e{i}")
        if self.sigma.any():
            variables["L"] = variable("lognormal", mu_log=0, sigma_log=sigma)
            sides[True].append("L")
        if method == "integration" and len(variables) > MAX_VARIABLES:
            raise InputError(
                f"at most {MAX_VARIABLES - 1} variables may be other than lognormal, but "
                f"{len(self.others)} are"
            )
        g = " - ".join(" * ".join(side) for side in sides.values())
        result = analyse(problem(variables, g, constants=constants), method)
        return np.where(result.status == "ok", result.beta, np.nan)
