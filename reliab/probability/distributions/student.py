"""Student's distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Family


@dataclass(frozen=True, eq=False)
class Student(Family):
    """(x - loc) / scale is Student's t with ``dof`` degrees of freedom."""

    loc: Array
    scale: Array
    dof: Array
    positive = ("scale", "dof")
    beside_moments = ("dof",)
    spread = "scale"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        dof = others["dof"]
        require(dof > 2, "a Student variable has a finite std only when 'dof' is above 2", dof)
        return cls(mean, std * np.sqrt(1 - 2 / dof), dof)

    def moments(self) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            std = self.scale / np.sqrt(1 - 2 / self.dof)
        return np.where(self.dof > 1, self.loc, np.inf), np.where(self.dof > 2, std, np.inf)

    def finite_moments(self) -> Array:
        return self.dof

    def logcdf(self, x: Array) -> Array:
        return self._log_below((x - self.loc) / self.scale)

    def logsf(self, x: Array) -> Array:
        return self._log_below((self.loc - x) / self.scale)

    def _log_below(self, t: Array) -> Array:
        tail = special.stdtr(self.dof, -np.abs(t))
        return np.where(t < 0, np.log(tail), np.log1p(-tail))

    def logpdf(self, x: Array) -> Array:
        t = (x - self.loc) / self.scale
        log_peak = -special.betaln(self.dof / 2, 0.5) - np.log(self.scale * np.sqrt(self.dof))
        return floats(log_peak - (self.dof + 1) / 2 * np.log1p(t * t / self.dof))

    def from_normal(self, u: Array) -> Array:
        tail = special.ndtr(-np.abs(u))
        distance = np.where(tail == 0, np.inf, np.abs(special.stdtrit(self.dof, tail)))
        return floats(self.loc + self.scale * np.copysign(distance, u))
