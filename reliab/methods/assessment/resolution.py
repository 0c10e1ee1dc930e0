"""How finely time and the loads must be divided, found by trial at some typical points."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from reliab.methods.assessment.case import Case
from reliab.methods.assessment.hazards import Hazards, Resolution
from reliab.methods.assessment.years import ANNUAL, survival_of_past, terms_of_years
from reliab.probability.arrays import Array

#: The cells in a year that are tried. The last gives each day its own.
CELLS = (1, 2, 4, 12, 36, 122, 366)
#: Over so many years, pf may differ from that with finer cells by this share of the target cov.
YEARS_TOGETHER, TOLERANCE = 5, 0.3
#: A grid stays fixed if shifting it changes the terms by less than this share of the target.
STEADY = 0.5
#: Where one block stands for many, noise in its hazard gives a bias of up to this times its square.
BIAS_OF_NOISE = 1 / 8
FINEST_GRID = 0.125
#: No finer division is tried than gives so many elements for each point.
MOST_ELEMENTS = 400_000
#: A year with less than this share of the worst year's pf is not looked at.
_NEGLIGIBLE = 1e-9

#: The terms of the annual pf at a resolution, by year and point.
_Trial = Callable[[Resolution], Array]


def resolved(
    case: Case,
    design_points: Array,
    v: Array,
    weights: Array,
    generator: np.random.Generator,
    target: float,
) -> tuple[Hazards, int]:
    """The cheapest hazards that will do for these weighted points, and the evaluations spent."""
    evaluations = 0

    def hazards_at(resolution: Resolution) -> Hazards:
        return Hazards(case, design_points, resolution)

    def trial(resolution: Resolution) -> Array:
        nonlocal evaluations
        hazards = hazards_at(resolution)
        evaluations += hazards.evaluations * len(weights)
        of_cells = hazards.at(v, generator), hazards.schedule, case.survived
        failing, _ = terms_of_years(*of_cells, weights * survival_of_past(*of_cells))
        return failing[ANNUAL]

    resolution = Resolution()
    if min(case.blocks.values(), default=1) < 1:
        each_block = 1 / min(case.blocks.values())
        useful = CELLS[: int(np.searchsorted(CELLS, each_block - 1e-6)) + 1]
        affordable = [n for n in useful if hazards_at(Resolution(n)).elements <= MOST_ELEMENTS]
        resolution = Resolution(
            _fewest_cells(affordable or [1], trial, case.is_linear_in(case.time), target)
        )
    if gridded := [name for group in hazards_at(resolution).groups for name in group.names]:
        is_plain = all(map(case.is_linear_in, gridded))
        resolution = _with_grid(resolution, trial, hazards_at, target, is_plain=is_plain)
    return hazards_at(resolution), evaluations


def _fewest_cells(choices: list[int], trial: _Trial, is_linear: bool, target: float) -> int:
    """A g that is linear in time is set against the next finer cells, and any other the finest."""
    terms: dict[int, Array] = {}
    for cells, next_finer in itertools.pairwise(choices):
        finer = next_finer if is_linear else choices[-1]
        for each in {cells, finer} - terms.keys():
            terms[each] = trial(Resolution(each))
        coarse, fine = terms[cells].sum(axis=1), terms[finer].sum(axis=1)
        matters = np.maximum(coarse, fine) > _NEGLIGIBLE * fine.max()
        errors = ((coarse - fine) / np.maximum(coarse, fine))[matters]
        if not errors.size or _are_small(errors, target):
            return cells
    return choices[-1]


def _are_small(errors: Array, target: float) -> bool:
    """A single year may err more than several together, since a few points scatter between them."""
    count = min(len(errors), YEARS_TOGETHER)
    together = np.convolve(errors, np.ones(count) / count, "valid")
    return bool(np.abs(together).max() <= TOLERANCE * target and np.abs(errors).max() <= target)


def _with_grid(
    resolution: Resolution,
    trial: _Trial,
    hazards_at: Callable[[Resolution], Hazards],
    target: float,
    *,
    is_plain: bool,
) -> Resolution:
    """Unless g ``is_plain`` in the loads, a fixed grid might pass over a band of failure."""
    shifts = (-1 / 3, 0, 1 / 3) if is_plain else (None,) * 4
    while True:
        noise = _noise([trial(resolution._replace(shift=shift)) for shift in shifts])
        if noise < STEADY * target and is_plain:
            return resolution
        hazards = hazards_at(resolution)
        finer = resolution._replace(grid_step=resolution.grid_step / 2)
        each_block_is_drawn = all(hazards.schedule.has_own_cells(g.block) for g in hazards.groups)
        is_finest = finer.grid_step < FINEST_GRID or hazards_at(finer).elements > MOST_ELEMENTS
        if each_block_is_drawn or BIAS_OF_NOISE * noise**2 < TOLERANCE * target or is_finest:
            return resolution._replace(shift=None)
        resolution = finer


def _noise(terms: list[Array]) -> float:
    """Their mean scatter over the shifts, as a share of pf, in the worst year that matters."""
    scatter, total = np.std(terms, axis=0).sum(axis=1), np.mean(terms, axis=0).sum(axis=1)
    matters = total > _NEGLIGIBLE * total.max()
    return float((scatter[matters] / total[matters]).max()) if matters.any() else 1.0
