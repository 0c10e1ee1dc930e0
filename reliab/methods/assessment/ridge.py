"""Sharp readings of a nonlinear quantity confine the variables to a thin and curved ridge.

No mixture of a few densities covers that. So the points are drawn in a chart in which the ridge is
straight. With a across the ridge and b along it, the chart takes (a, b) to

    (crest(b) + width(b) width(0)^-1 a,  b)

That is one to one whatever the crest and the width are, and its Jacobian is known. A ridge that
turns back on itself has no such chart, which probes along it then show.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.methods.assessment.case import Case
from reliab.methods.assessment.least_squares import covariance_root, likeliest, slopes
from reliab.methods.assessment.modes import Spots, log_volumes, lower_triangular
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, chunks, floats, length

#: A direction is across the ridge if the readings narrow it by more than this factor.
SHARP = 2.0
#: The ridge is curved if likely points miss the readings by so many stds more than foreseen.
CURVED = 1.5
PROBES = 96
_ITERATIONS, _LONGEST_STEP, _SETTLED = 12, 1.5, 0.02
#: A spot within so many widths of the crest lies on this ridge, and not on another.
_ON_RIDGE = 6.0
_NUMBERS_AT_ONCE = 2_000_000


class Chart:
    """The one that changes nothing."""

    def to_variables(self, w: Array) -> tuple[Array, Array]:
        """And the logarithm of the Jacobian."""
        return w, floats(0)

    def from_variables(self, v: Array) -> Array:
        return v

    def of_spots(self, spots: Spots) -> Spots:
        return spots


class _Straightened(Chart):
    def __init__(self, case: Case, mode: Spots, across: Array) -> None:
        """``across`` has a unit vector in each column."""
        self._case = case
        self._mode = mode
        self._across = across
        self._width = self._crest(mode.centres)[1]

    def _parted(self, points: Array) -> tuple[Array, Array]:
        """Their distances across from the mode, and their feet on the plane through it."""
        a = np.einsum("ij,in->jn", self._across, points - self._mode.centres)
        return a, points - np.einsum("ij,jn->in", self._across, a)

    def _crest(self, feet: Array) -> tuple[Array, Array]:
        """The likeliest a over each foot, and the root of its covariance."""
        numbers = (2 * self._across.shape[1] + 1) * (self._case.likelihood.pools + len(feet))
        parts = chunks(feet.shape[1], _NUMBERS_AT_ONCE // numbers)
        found = [self._crest_of_part(feet[:, part]) for part in parts]
        return np.hstack([a for a, _ in found]), np.concatenate([roots for _, roots in found])

    def _crest_of_part(self, feet: Array) -> tuple[Array, Array]:
        def misfits(a: Array) -> Array:
            return self._case.misfits(feet[:, :, None] + np.einsum("ij,jnt->int", self._across, a))

        from_origin = np.einsum("ij,in->jn", self._across, feet)
        a = np.zeros_like(from_origin)
        for _ in range(_ITERATIONS):
            r, jacobian = slopes(misfits, a)
            roots = covariance_root(jacobian)
            pull = from_origin + a + np.einsum("nmi,mn->in", jacobian, np.nan_to_num(r))
            in_widths = np.nan_to_num(np.einsum("nji,jn->in", roots, pull))
            step = np.einsum("nij,jn->in", roots, in_widths)
            a = a - np.nan_to_num(step / np.maximum(length(step) / _LONGEST_STEP, 1))
            if np.mean(length(in_widths) < _SETTLED) > 0.999:
                break
        return a, lower_triangular(roots)

    def to_variables(self, w: Array) -> tuple[Array, Array]:
        a, feet = self._parted(w)
        crest, widths = self._crest(feet)
        a = crest + np.einsum("nij,jn->in", widths, np.linalg.solve(self._width[0], a))
        log_jacobian = log_volumes(widths) - log_volumes(self._width)
        return feet + np.einsum("ij,jn->in", self._across, a), log_jacobian

    def from_variables(self, v: Array) -> Array:
        a, feet = self._parted(v)
        crest, widths = self._crest(feet)
        in_widths = np.linalg.solve(widths, (a - crest).T[:, :, None])[:, :, 0]
        return feet + np.einsum("ij,jk,nk->in", self._across, self._width[0], in_widths)

    def of_spots(self, spots: Spots) -> Spots:
        if not spots:
            return spots
        w = self.from_variables(spots.centres)
        is_on_ridge = length(np.linalg.solve(self._width[0], self._parted(w)[0])) < _ON_RIDGE
        roots = np.where(is_on_ridge[:, None, None], self._mode.roots, spots.roots)
        return replace(spots, centres=w, roots=roots)


def bends(case: Case, spots: Spots, reach: float = 1.0) -> Array:
    """Whether the readings' quantities are far from linear about each spot.

    With a small ``reach`` that is judged by the curvature there, and a corner nearby goes unseen.
    """
    if not case.likelihood or not spots:
        return np.zeros(len(spots), bool)
    z = 1.5 * reach * stream(0, "ridge").standard_normal((case.dimension, 24))
    steps = np.einsum("sij,jt->ist", spots.roots, z)
    r, jacobian = slopes(case.misfits, spots.centres)
    foreseen = r[:, :, None] + np.einsum("smi,ist->mst", jacobian, steps)
    unforeseen = length(case.misfits(spots.centres[:, :, None] + steps) - foreseen)
    return ~(unforeseen < CURVED * reach**2).all(axis=1)


def straightened(case: Case, modes: Spots) -> Chart:
    """For the ridge through the likeliest mode, if there is a way along it."""
    mode = modes.take(np.array([0]))
    _, sharpness, directions = np.linalg.svd(slopes(case.misfits, mode.centres)[1][0], False)
    across = directions[sharpness > SHARP].T
    return _Straightened(case, mode, across) if 0 < across.shape[1] < len(across) else Chart()


def probes_about(case: Case, centres: Array, purpose: str, std: float = 1.0) -> Array:
    """Points that fit the readings, and scatter about these centres as the variables do."""
    scatter = std * stream(0, purpose).standard_normal((case.dimension, PROBES))
    starts = centres[:, np.arange(PROBES) % centres.shape[1]] + scatter
    moves = likeliest(lambda u: case.misfits(starts[:, :, None] + u), 0 * starts)
    return starts + moves
