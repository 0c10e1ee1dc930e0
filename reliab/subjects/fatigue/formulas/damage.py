"""A year's fatigue damage at hot spots, over all headings and sea states."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError, suggest
from reliab.probability.arrays import Array
from reliab.probability.durations import YEAR
from reliab.probability.work import in_parts
from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.fatigue.formulas.ranges import COUNTING, ratio
from reliab.subjects.fatigue.formulas.response import Response, Transfer
from reliab.subjects.fatigue.formulas.spectra import Seas, shares

#: Stress spectra in a working array.
SPECTRA = 16_384


@dataclass(frozen=True, eq=False)
class Damage:
    """The first axis is the hot spot."""

    by_heading: Array
    by_sea_state: Array
    slope: Array  # d ln(damage) / d ln(stress)
    cycles: Array
    equivalent_stress: Array  # (mean of S^exponent)^(1/exponent), without the thickness factor

    @property
    def total(self) -> Array:
        return self.by_heading.sum(axis=1)


def yearly_damage(
    response: Response,
    seas: Seas,
    weights: Array,
    curve: SNCurve,
    method: str = "narrow_band",
    *,
    scf: Array | float = 1.0,
    thickness_factor: Array | float = 1.0,
    exponent: float = 3.0,
) -> Damage:
    """Miner's sum in a year: the damage rates of the sea states, weighted by their occurrence.

    ``weights`` is by heading and sea state, in any scale. ``scf`` and ``thickness_factor`` multiply
    each hot spot's stress.
    """
    if method not in COUNTING:
        raise InputError(f"unknown method '{method}'. {suggest(method, COUNTING)}")
    count = response.size
    seconds = YEAR * shares(weights) if weights.size else weights
    gain = np.broadcast_to(scf * thickness_factor, count) ** 2
    by_heading, by_sea_state = (np.zeros((count, size)) for size in seconds.shape)
    growth, cycles, power = np.zeros((3, count))
    for hotspots, heading, transfer in response.parts:
        time = seconds[heading]
        for chunk in in_parts(len(hotspots), SPECTRA // len(time), "hot spots"):
            rows = hotspots[chunk]
            moments = Transfer(transfer.frequency, transfer.stress[chunk]).moments(seas)
            moments = np.ascontiguousarray(moments * gain[rows, None])
            for ranges in COUNTING[method](moments, curve.m):
                rate, derivative = ranges.damage(curve)
                by_sea_state[rows] += rate * time
                by_heading[rows, heading] += (rate * time).sum(axis=1)
                growth[rows] += (derivative * time).sum(axis=1)
                cycles[rows] += (ranges.rate * time).sum(axis=1)
                power[rows] += (ranges.power(exponent) * time).sum(axis=1)
    total = by_heading.sum(axis=1)
    return Damage(
        by_heading,
        by_sea_state,
        np.where(total > 0, ratio(growth, total), curve.segments[-1].m),
        cycles,
        ratio(power, cycles) ** (1 / exponent) / thickness_factor,
    )
