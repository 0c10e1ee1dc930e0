"""What a table's rows say of the observations: between which ends they lie, and how many they are.

An error's ``cases`` marks the rows at fault.
"""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array, require

#: Each observation is held in memory, so that counts and repeated rows give the same results.
MOST_COUNTED = 10_000_000
#: The share by which arithmetic may have moved a whole number, or the end of a class.
_ROUNDING = 1e-12


def whole_counts(weights: Array) -> Array:
    """Shares or hours would pass for a sample's size, on which every interval rests."""
    counts = np.rint(weights)
    require(weights >= 0, "a weight is a number of observations, so at least 0", weights)
    if counts.sum() > MOST_COUNTED:
        raise InputError(
            f"the weights count {counts.sum():,.0f} observations, and a fit takes at most "
            f"{MOST_COUNTED:,}. Fit fewer groups at once, or give a 'summary'"
        )
    require(
        np.abs(weights - counts) <= _ROUNDING * counts,
        "a weight is a number of observations, so it must be whole (for shares, multiply by the "
        "size of the sample, and round)",
        weights,
    )
    return counts.astype(int)


def ends_of_rows(
    values: Array, tops: Array, is_above: Array, is_below: Array
) -> tuple[Array, Array]:
    """Each row lies between its value and its top, unless a flag opens it upwards or downwards.

    An open row needs no top.
    """
    require(~(is_above & is_below), "a row cannot be both 'censored' and 'left_censored'")
    require(
        ~np.isnan(tops) | np.isnan(values) | is_above | is_below,
        "the class has no upper end. Give the value itself if it is exact, or mark the row as "
        "'censored' if its class is open",
    )
    tops = np.where(np.isnan(tops), values, tops)
    tops = np.where(_coincide(tops, values), values, tops)
    require(~(tops < values) | is_above, "a class cannot end below its start", tops)
    return np.where(is_below, -np.inf, values), np.where(is_above, np.inf, tops)


def over_threshold(
    lower: Array, upper: Array, threshold: Array | float, among: Array, *, bracketed: bool
) -> Array:
    """Those ``among`` the rows that exceed it. A missing value is kept, since it may have.

    Where rows may be ``bracketed``, each must lie wholly on one side.
    """
    if not bracketed:
        return among & ~(lower <= threshold)
    is_range = lower < upper
    is_under = (upper <= threshold) | (is_range & _coincide(upper, threshold))
    reaches_under = (lower < threshold) & ~_coincide(lower, threshold)
    require(
        ~(among & reaches_under & ~is_under),
        "this row may lie on either side of the threshold. Put the threshold at the end of a "
        "class, and not below a detection limit",
    )
    return among & ~is_under


def _coincide(first: Array, second: Array | float) -> Array:
    return np.isclose(first, second, rtol=_ROUNDING, atol=0)
