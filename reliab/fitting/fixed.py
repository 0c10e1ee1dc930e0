"""Which parameters a fit can hold, and at what values."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from reliab.errors import InputError, listed
from reliab.fitting.charts import CHARTS, estimated_parameters, free_parameters
from reliab.probability.arrays import Array, require
from reliab.probability.distributions.families import FAMILIES, MAY_BE_SHIFTED
from reliab.probability.distributions.hazard import Exponential, Rayleigh


def starts_at_loc(distribution: str) -> bool:
    """Whether ``loc`` is the family's least value: never estimated, and zero by default."""
    return FAMILIES[distribution] in (*MAY_BE_SHIFTED, Exponential, Rayleigh)


def check_fixed_names(
    distribution: str, names: Collection[str], method: str, *, threshold: bool
) -> None:
    if not names:
        return
    family = FAMILIES[distribution]
    if family not in CHARTS:
        raise InputError(f"a {distribution} fit cannot hold a parameter")
    if "loc" in names and (threshold or distribution == "gpd"):
        raise InputError("over a threshold, 'loc' is the threshold. Remove it here")
    own = estimated_parameters(family) + ("loc",) * starts_at_loc(distribution)
    if unknown := sorted(set(names) - set(own)):
        raise InputError(
            f"a {distribution} has no '{unknown[0]}' to hold, only {listed(own)}. Every "
            "distribution that is fitted needs it, so fit those without it apart"
        )
    free = free_parameters(family, names)
    if not free:
        raise InputError(f"that leaves nothing of a {distribution} to fit. State it as a variable")
    if method != "mle" and free < free_parameters(family):
        raise InputError(f"a fit by {method} cannot hold this parameter. Use 'method: mle'")


def check_fixed_value(distribution: str, name: str, value: Array) -> None:
    require(np.isfinite(value), f"'{name}' must be a finite number", value)
    if name in FAMILIES[distribution].positive:
        require(value > 0, f"the '{name}' of a {distribution} must be above zero", value)
    elif name == "shape":
        require(value > -1, f"a {distribution} has no fit unless its shape is above -1", value)
