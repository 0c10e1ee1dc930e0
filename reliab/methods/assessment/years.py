"""From the hazards of the cells to the chances of failing in each year, and by each year."""

from __future__ import annotations

import numpy as np

from reliab.methods.assessment.schedule import Schedule
from reliab.probability.arrays import Array

ANNUAL, CUMULATIVE = 0, 1


def survival_of_past(hazards: Array, schedule: Schedule, survived: float) -> Array:
    return np.exp(-hazards[: schedule.cell_from(survived)].sum(axis=0))


def terms_of_years(
    hazards: Array, schedule: Schedule, survived: float, weights: Array
) -> tuple[Array, Array]:
    """Each point's weight times its chances, given survival of the past.

    The first is by basis and year: of failing first in that year, or at any time up to its end.
    The second is by year: of surviving to its end. None is a difference of two probabilities of
    failure, so the smallest keep their digits.
    """
    starts = schedule.cell_from(np.append(survived, schedule.ends[:-1]))
    yearly = hazards[starts[0] :]
    if len(yearly) > len(starts):
        yearly = np.add.reduceat(hazards, starts, axis=0)
    failing, surviving = np.empty((2, *yearly.shape)), np.empty(yearly.shape)
    standing, failed = weights, np.zeros(len(weights))
    for year, hazard in enumerate(yearly):  # row by row, which stays in the cache
        falls = np.multiply(standing, -np.expm1(-hazard), out=failing[ANNUAL, year])
        failed = np.add(failed, falls, out=failing[CUMULATIVE, year])
        standing = np.subtract(standing, falls, out=surviving[year])
    # If the life ends within a year, its last row is still for twelve months.
    last_start = schedule.cell_from(max(schedule.ends[-1] - 1, survived))
    if last_start != starts[-1]:
        before, within = hazards[starts[0] : last_start], hazards[last_start:]
        falls = np.exp(-before.sum(axis=0)) * -np.expm1(-within.sum(axis=0))
        failing[ANNUAL, -1] = weights * falls
    return failing, surviving
