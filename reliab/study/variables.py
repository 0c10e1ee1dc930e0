"""The keys of a random variable."""

from __future__ import annotations

from typing import Any

from pydantic import ConfigDict, Field

from reliab.errors import InputError, closest, suggest
from reliab.probability.distributions.families import PARAMETERS, check_keys, family_named
from reliab.probability.expressions.tape import Expression
from reliab.study.keys import (
    Formula,
    Keys,
    Reference,
    Text,
    Time,
)


class Truncation(Keys):
    lower: Formula | None = Field(None, description="The least value.")
    upper: Formula | None = Field(None, description="The greatest value.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        pair = isinstance(data, list) and len(data) == 2
        return {"lower": data[0], "upper": data[1]} if pair else data

    def check(self) -> None:
        if not self.stated("lower", "upper"):
            raise InputError("give 'lower', 'upper' or both")


class Variable(Keys):
    """Any further key is a parameter of the distribution."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Formula]

    distribution: str | None = Field(
        None, description="The family; with `fit`, one to take instead of the selected one."
    )
    fit: Reference | None = Field(None, description="The fit whose distribution this follows.")
    maximum_over: Time | None = Field(None, description="Take the largest value in this time.")
    block: Time | None = Field(
        None,
        description="What a stated distribution is the maximum of. Under `lifetime` it is drawn "
        "anew so often.",
    )
    truncate: Truncation | None = Field(None, description="Bounds, applied before `maximum_over`.")
    point_in_time: Variable | None = Field(
        None, description="Under Turkstra's rule: the load's distribution when another leads."
    )
    unit: Text = Field("", description="Its values' unit, which is checked but never converted.")

    @property
    def parameters(self) -> dict[str, Expression]:
        return self.model_extra or {}

    def check(self) -> None:
        if self.point_in_time and self.point_in_time.point_in_time:
            raise InputError("this cannot be nested", key=("point_in_time", "point_in_time"))
        if self.fit:
            for key in [*self.parameters, *self.stated("block")]:
                hint = suggest(key, ["distribution", "maximum_over", "truncate", "unit"])
                raise InputError(f"the fit gives the distribution. Remove this. {hint}", key=(key,))
            if self.distribution:
                family_named(self.distribution)
            return
        for key in self.parameters.keys() - PARAMETERS:
            if closest(key, own_keys := type(self).model_fields):
                raise InputError(f"unknown key. {suggest(key, own_keys)}", key=(key,))
        if not self.distribution:
            raise InputError("give a 'distribution' and its parameters, or a 'fit'")
        check_keys(self.distribution, self.parameters)
        if self.maximum_over:
            self.maximum_over.duration.blocks_per_unit(1 if self.block else None)
