"""An S-N curve as a study states it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pydantic import Field

from reliab.errors import InputError
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.study.keys import Formula, Keys
from reliab.subjects.fatigue.formulas.curves import SNCurve, curve_named

NO_THICKNESS = (
    "the S-N curve has a thickness correction, but no thickness is given, so there is none. Give "
    "'thickness: COLUMN', or a number in mm"
)


class Curve(Keys):
    """A built-in curve's name, or your own: log10 N = log_a - m log10(S), for ranges in MPa."""

    name: str | None = Field(None, description="A built-in curve, such as `dnv_2016_d_air`.")
    m: Formula | None = Field(None, description="The slope at high stresses.")
    log_a: Formula | None = Field(None, description="log10 of that slope's intercept.")
    m2: Formula | None = Field(None, description="The slope beyond the knee.")
    log_a2: Formula | None = Field(None, description="Its intercept; by default the slopes meet.")
    knee: Formula | None = Field(None, description="The cycles at which the slope changes.")
    cutoff: Formula | None = Field(None, description="The range below which there is no damage.")
    t_ref: Formula | None = Field(None, description="The reference thickness, in mm.")
    k: Formula | None = Field(None, description="The thickness exponent.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data

    def check(self) -> None:
        if self.name:
            curve = curve_named(self.name)
            for key in self.stated("m", "log_a", "m2", "log_a2", "knee"):
                raise InputError("only cutoff, t_ref and k can change a built-in", key=(key,))
            if curve.t_ref:
                return
        elif not (self.m and self.log_a):
            raise InputError("name a built-in curve, or give 'm' and 'log_a'")
        if (self.m2 or self.knee or self.log_a2) and not (self.m2 and self.knee):
            raise InputError("a second slope needs both 'm2' and 'knee'")
        if len(self.stated("t_ref", "k")) == 1:
            raise InputError("a thickness correction needs both 't_ref' and 'k'")

    def built(self, scope: Scope) -> SNCurve:
        units = {"cutoff": "MPa", "t_ref": "mm"}
        stated: dict[str, Any] = {
            key: scope.number(value, units.get(key, ""))
            for key, value in self
            if isinstance(value, Expression)
        }
        if not self.name:
            return SNCurve(**stated)
        if self.k:
            stated["k_high_scf"] = None  # the user's exponent holds at any SCF
        return replace(curve_named(self.name), **stated)


def thickness_factors(curve: SNCurve, thickness: Array, scf: Array) -> Array:
    problem = "a thickness is in mm, unless its column has a unit, and is above 3"
    require(thickness > 3, problem, thickness)
    return curve.thickness_factor(thickness, scf)
