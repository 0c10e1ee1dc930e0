"""The hazard of each cell of time, for given values of the variables that are drawn once.

One load, among those with the shortest block, is integrated exactly. Each other load is
integrated over a grid of its normal variate, from the fastest to the slowest. That is the model of
Ferry Borges and Castanheta: a slow load keeps its value while the faster ones take many.

Where a grid is too coarse for its integrand, it is shifted at random in each block. Survival is a
product over independent blocks, so its estimate then has no bias, and the noise shows in the cov.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from reliab.methods.assessment.case import Case
from reliab.methods.assessment.exceedance import CERTAIN, Exceedance
from reliab.methods.assessment.schedule import INSTANT, Schedule
from reliab.probability.arrays import Array, chunks, floats

#: The grids reach at least so many stds, and this far beyond any design point.
LEAST_REACH, EXACT_REACH, BEYOND = 6.0, 8.5, 3.0
_ELEMENTS_AT_ONCE = 14_000


class Resolution(NamedTuple):
    cells_per_year: int = 1
    grid_step: float = 1.0  # in stds
    shift: float | None = 0.0  # of the grids, in steps; None for one at random


class _Group(NamedTuple):
    """Loads on grids that have one block."""

    block: float
    names: list[str]
    renewed: Array  # at the start of each cell


class Hazards:
    """``design_points`` are points u, which show the loads that matter and how far to go."""

    def __init__(self, case: Case, design_points: Array, resolution: Resolution) -> None:
        self._case = case
        self.resolution = resolution
        variates = {name: np.abs(design_points[case.names.index(name)]) for name in case.blocks}
        reach = {name: each.max(initial=0) + BEYOND for name, each in variates.items()}
        shortest = min(case.blocks.values(), default=math.inf)
        lasts = shortest > 1 + INSTANT
        fastest = [name for name, block in case.blocks.items() if block < shortest * (1 + INSTANT)]
        suitable = filter(case.is_linear_in, fastest) if lasts else fastest
        exact = max(suitable, key=lambda name: variates[name].sum(), default=None)
        self._exact = Exceedance(case, exact, max(reach[exact], EXACT_REACH)) if exact else None
        #: Of the exact load, unless it outlasts a cell.
        self._exact_block = None if lasts else shortest
        gridded = {name: block for name, block in case.blocks.items() if name != exact}
        years = float(case.lifetime.years) if case.lifetime else 1.0
        self.schedule = Schedule.of(
            case.survived, years, self._exact_block, case.blocks.values(), resolution.cells_per_year
        )
        self.groups = _groups(gridded, self.schedule)
        self._renewed = _groups(case.blocks, self.schedule)[-1].renewed if exact else None
        self._nodes = {}
        for name in (name for group in self.groups for name in group.names):
            steps = math.ceil(max(reach[name], LEAST_REACH) / resolution.grid_step)
            self._nodes[name] = np.arange(-steps, steps + 1.0)
        self._met_undefined = False

    @property
    def met_undefined(self) -> bool:
        return self._exact.met_undefined if self._exact else self._met_undefined

    @property
    def elements(self) -> int:
        """In the largest array, for each point."""
        return len(self.schedule) * math.prod(map(len, self._nodes.values()))

    @property
    def evaluations(self) -> int:
        """Of g, for each point."""
        return self.elements * (self._exact.evaluations if self._exact else 1)

    def at(
        self, v: Array, generator: np.random.Generator, *, undefined_fails: bool = True
    ) -> Array:
        """By cell and point."""
        hazards = np.empty((len(self.schedule), v.shape[1]))
        for part in chunks(v.shape[1], _ELEMENTS_AT_ONCE // self.elements):
            hazards[:, part] = self._of_part(v[:, part], generator, undefined_fails)
        return hazards

    def _of_part(self, v: Array, generator: np.random.Generator, undefined_fails: bool) -> Array:
        """Its arrays have an axis for each load on a grid, then the cells, and then the points."""
        case, lengths = self._case, self.schedule.lengths[:, None]
        u = case.whole(v)
        for group in self.groups:
            for name in group.names:
                u[case.names.index(name)] = self._grid(name, group, v.shape[1], generator)
        known = case.at_time(self.schedule.times[:, None])
        if self._exact and not self._exact_block:
            assert self._renewed is not None
            hazard = self._exact.lasting_hazard(
                u, known, self._renewed, undefined_fails=undefined_fails
            )
        elif self._exact and self._exact_block:
            of_block = self._exact.hazard(u, known, undefined_fails=undefined_fails)
            hazard = np.minimum(of_block * (lengths / self._exact_block), CERTAIN)
        else:
            g = case.problem.g_at(case.problem.physical(u, known))
            self._met_undefined |= bool(np.isnan(g.min()))
            hazard = CERTAIN * (~(g > 0) if undefined_fails else g <= 0)
        for group in reversed(self.groups):
            variates = [u[case.names.index(name)] for name in group.names]
            hazard = self._without_group(hazard, group, variates)
        return hazard.reshape(hazard.shape[-2:])

    def _grid(self, name: str, group: _Group, points: int, generator: np.random.Generator) -> Array:
        later_axes = len(self._nodes) - list(self._nodes).index(name) + 1
        nodes = self._nodes[name].reshape(-1, *[1] * later_axes)
        shift = floats(self.resolution.shift or 0)
        if self.resolution.shift is None:
            block = np.cumsum(group.renewed) - 1
            shift = generator.random((block[-1] + 1, points))[block] - 0.5
        return (nodes + shift) * self.resolution.grid_step

    def _without_group(self, hazard: Array, group: _Group, variates: list[Array]) -> Array:
        """The hazard of a cell is that of failing in it, given survival of the block so far."""
        axes = tuple(-each.ndim for each in variates)
        log_weights = floats(sum(-each * each / 2 for each in variates))
        blocks = floats(1)
        if not self.schedule.has_own_cells(group.block):
            blocks = self.schedule.lengths[:, None] / group.block
        elif not group.renewed.all():
            log_weights = log_weights - _earlier_in_block(hazard, group.renewed)
            log_weights -= log_weights.max(axis=axes, keepdims=True)
        weights = np.exp(log_weights)
        weights /= weights.sum(axis=axes, keepdims=True)
        fails = -(weights * np.expm1(-hazard / blocks)).sum(axis=axes, keepdims=True)
        return np.minimum(-blocks * np.log1p(-np.minimum(fails, 1)), CERTAIN)


def _groups(blocks: dict[str, float], schedule: Schedule) -> list[_Group]:
    """The slowest first. A load is also drawn anew whenever a slower one is."""
    groups: list[_Group] = []
    for name in sorted(blocks, key=lambda name: -blocks[name]):
        if groups and math.isclose(groups[-1].block, blocks[name], rel_tol=INSTANT):
            groups[-1].names.append(name)
            continue
        with_slower = groups[-1].renewed if groups else False
        groups.append(_Group(blocks[name], [name], schedule.renewals(blocks[name]) | with_slower))
    return groups


def _earlier_in_block(hazard: Array, renewed: Array) -> Array:
    """For each cell, the sum of the hazards of those before it in its block."""
    hazard = np.broadcast_to(hazard, np.broadcast_shapes(hazard.shape, (len(renewed), 1)))
    earlier = np.cumsum(hazard, axis=-2) - hazard
    first_of_block = np.flatnonzero(renewed)[np.cumsum(renewed) - 1]
    return earlier - earlier.take(first_of_block, axis=-2)
