"""What a pushover curve says of a jacket's reserve strength."""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array

#: The least reserve strength ratio by exposure level. These are North Sea values, as table 2.2 of
#: Ainnillah (2017) gives them.
REQUIRED_RSR = {"l1_manned": 1.92, "l1_unmanned": 1.85, "l2_unmanned": 1.49}


def peak_step(shear: Array) -> int:
    """Where the base shear is first at its greatest, which is taken as collapse."""
    if shear.max() <= max(-shear.min(), 0):
        raise InputError("the curve's base shear is not positive. Give its size, with abs()")
    return int(np.argmax(shear))


def shear_at_design_load(load_factor: Array, shear: Array) -> float:
    """The base shear at which the load factor first reaches 1, interpolated between two steps.

    A run that applies gravity first takes a factor to 1 and starts again. Its first crossing is
    not the storm's, so a factor that falls from 1 or below before the peak is refused.
    """
    rising = load_factor[: peak_step(shear) + 1]
    if ((np.diff(rising) < 0) & (rising[:-1] <= 1)).any():
        raise InputError(
            "the load factor starts again before collapse. Keep the storm's steps, with 'where'"
        )
    if not load_factor[0] <= 1 <= load_factor.max():
        raise InputError(
            f"the load factor runs from {load_factor[0]:g} to {load_factor.max():g}, so the curve "
            "does not pass through the design load. Give 'design_shear'"
        )
    after = int(np.argmax(load_factor >= 1))
    steps = slice(max(after - 1, 0), after + 1)
    return float(np.interp(1.0, load_factor[steps], shear[steps]))


def acceptable_states(acceptable: Array) -> int:
    """How many states pass before the first that fails. One that passes after it does not count,
    since the structure must go through the failing state to reach it.

    >>> acceptable_states(np.array([True, True, False, True]))
    2
    """
    return int(np.logical_and.accumulate(acceptable).sum())
