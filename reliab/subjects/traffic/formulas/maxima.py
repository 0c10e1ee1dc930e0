"""Block maxima and minima of several load effects, in one pass over the traffic."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array
from reliab.subjects.traffic.formulas.convoys import convoy_events, heaviest
from reliab.subjects.traffic.formulas.governing import Events
from reliab.subjects.traffic.formulas.search import Windows, greatest_events
from reliab.subjects.traffic.formulas.vehicles import Effect, Traffic, with_those_crossing


@dataclass(frozen=True, eq=False)
class Extreme:
    """The maximum or the minimum of an effect in each block, and the events that cause it."""

    values: Array
    governing: Events


def block_extremes(
    stream: Iterable[Traffic], effects: Sequence[Effect], edges: Array, convoys: int | None = None
) -> list[tuple[Extreme, Extreme]]:
    """Each effect's maximum and minimum between consecutive ``edges``.

    The stream gives the traffic in order, in parts of any size. A vehicle that is on the bridge
    at an edge counts in both blocks. With ``convoys``, only so many of each block's heaviest
    convoys are run, in place of the exact search.
    """
    best = np.full((len(effects), 2, len(edges) - 1), -np.inf)
    none = Events.empty_bridge(np.zeros(0))
    found = [([none], [none]) for _ in effects]
    longest = max(effect.line.length for effect in effects)
    for traffic, carried, start, stop in with_those_crossing(stream, longest, *edges[[0, -1]]):
        windows, shared = None, None
        for i, effect in enumerate(effects):
            felt = np.flatnonzero(effect.factors[traffic.lane])
            own = traffic if len(felt) == len(traffic) else traffic.take(felt)
            if convoys:
                new = np.flatnonzero(felt >= carried)
                for side, signed in enumerate((effect, -effect)):
                    found[i][side].append(convoy_events(own, new, signed, edges, convoys))
                continue
            layout = (effect.line.length, *(effect.factors != 0))
            if windows is None or layout != shared:
                windows, shared = Windows(own, effect.line.length, edges, start, stop), layout
            for side, signed in enumerate((effect, -effect)):
                found[i][side].append(greatest_events(windows, signed, best[i, side]))
    blocks = len(edges) - 1
    return [
        (_extreme(high, 1, blocks, convoys), _extreme(low, -1, blocks, convoys))
        for high, low in found
    ]


def _extreme(parts: list[Events], sign: int, blocks: int, convoys: int | None) -> Extreme:
    found = Events.joined(parts)
    if convoys:
        found = found.take(heaviest(found.events["block"], found.events["weight"], convoys))
    found, values = found.greatest(), np.zeros(blocks)
    values[found.events["block"]] += sign * found.events["value"]
    return Extreme(values, found)
