"""The short cut of Nugraha, Sidi, Suarjana and Zulkifli (2022): a block's heaviest convoys.

A convoy is a vehicle and those ahead of it in its lane that fit on the bridge with it, spaced
as they are when it arrives. Each of the heaviest crosses alone, as a rigid train. Vehicles side
by side are never added, and a lighter but more compact convoy is missed.
"""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND
from reliab.subjects.traffic.formulas.crossing import Passages, peaks, portions, ranges
from reliab.subjects.traffic.formulas.governing import Events
from reliab.subjects.traffic.formulas.vehicles import Effect, Traffic


def heaviest(block: Array, weight: Array, count: int) -> Array:
    """The indices of the ``count`` greatest weights in each block."""
    order = np.lexsort((-weight, block))
    rank = np.arange(len(order)) - np.searchsorted(block[order], block[order])
    return order[rank < count]


def convoy_events(traffic: Traffic, new: Array, effect: Effect, edges: Array, count: int) -> Events:
    """The crossings of the heaviest convoys that end with one of the ``new`` vehicles."""
    length = effect.line.length
    cleared = np.maximum.accumulate(traffic.leaves(length))
    oldest = np.searchsorted(cleared, traffic.time, side="right")
    factored = traffic.weight * np.abs(effect.factors)[traffic.lane]

    def members(last: Array) -> tuple[Array, Array, Array]:
        convoy, vehicle = ranges(oldest[last], last + 1)
        end = last[convoy]
        ahead = traffic.speed[vehicle] * ((traffic.time[end] - traffic.time[vehicle]) / SECOND)
        fits = (vehicle == end) | (ahead + traffic.wheelbase[end] <= length)
        fits &= traffic.lane[vehicle] == traffic.lane[end]
        fits &= traffic.reverse[vehicle] == traffic.reverse[end]
        return convoy[fits], vehicle[fits], ahead[fits]

    weight = np.zeros(len(new))
    for portion in portions(new + 1 - oldest[new]):
        convoy, vehicle, _ = members(new[portion])
        weight[portion] = np.bincount(convoy, factored[vehicle])
    block = np.searchsorted(edges, traffic.time[new], side="right") - 1
    chosen = heaviest(block, weight, count)
    last = new[chosen]
    convoy, vehicle, ahead = members(last)
    which, number, behind = traffic.axles(vehicle)
    vehicle, reverse = vehicle[which], traffic.reverse[vehicle[which]]
    travelled = ahead[which] - behind - length - 1  # it starts short of the bridge, at 1 m/s
    passages = Passages(
        np.full(len(last), 2 * length + traffic.wheelbase.max(initial=0) + 2),
        np.searchsorted(convoy[which], np.arange(len(last) + 1)),
        traffic.loads[number, vehicle] * effect.factors[traffic.lane[vehicle]],
        np.where(reverse, length - travelled, travelled),
        np.where(reverse, -1.0, 1.0),
        vehicle,
        number,
    )
    found = peaks(effect.line, passages)
    return Events.at_peaks(
        traffic, effect, passages, found, block=block[chosen], time=traffic.time[last]
    )
