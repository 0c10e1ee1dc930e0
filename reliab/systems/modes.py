"""A component's modes of failure, and sampling its own variables around all of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.methods.frames import turn
from reliab.methods.importance import search_chunk_size, search_widely
from reliab.methods.noise import measured
from reliab.probability.arrays import Array, chunks, dot, length
from reliab.probability.problem import Problem

#: Draws of a component's own variables for each draw of the shared ones, and those not shifted.
INNER_DRAWS, PLAIN_DRAWS = 16, 4
MAX_MODES = 32


@dataclass(frozen=True, eq=False)
class Modes:
    """Each case's design points and corners, as (variables, modes, cases); the first ``count``.

    A case whose median fails has only the origin, as its failures need no looking for.
    """

    points: Array
    count: Array

    @classmethod
    def of(cls, problem: Problem) -> Modes:
        safe = np.broadcast_to(problem.g(np.zeros((problem.dimension, 1))) > 0, problem.size)
        found = []
        for part in chunks(problem.size, search_chunk_size(problem)):
            ends = search_widely(measured(problem.take(part)))
            found += [ends.distinct(case)[0] for case in range(part.stop - part.start)]
        count = np.array([min(len(each), MAX_MODES) for each in found]) * safe
        points = np.zeros((problem.dimension, int(count.max(initial=1)), problem.size))
        for case, each in enumerate(found):
            nearest = each[np.argsort(np.linalg.norm(each, axis=1), kind="stable")]
            points[:, : count[case], case] = nearest[: count[case]].T
        return cls(points, np.maximum(count, 1))

    def draw(self, cases: Array, v: Array, generator: np.random.Generator) -> tuple[Array, Array]:
        """Own variables of shape (own, cases, v, draws) for the shared values v, and their weights.

        Each shifted draw picks a mode, and moves to where that mode's plane lies given v. All are
        stratified along the mode's direction.
        """
        points, count = self.points[:, : self.count[cases].max(), cases], self.count[cases]
        shared, own = points[: len(v)], points[len(v) :]
        size = length(own)
        known = size > 1e-3 * np.maximum(length(points), 1)
        direction = np.where(known, own / size, np.eye(len(own))[:, :1, None])
        left = dot(points, points)[..., None] - np.einsum("smc,sv->mcv", shared, v)
        # Where any mode is within one std, failures are common and plain draws do best.
        real = (np.arange(len(size))[:, None] < count)[..., None]
        common = (real & (left <= size[..., None])).any(axis=0)
        shift = np.where(known[..., None] & ~common, np.minimum(left / size[..., None], 40), 0.0)
        shape = (len(cases), v.shape[1], INNER_DRAWS)
        shifted = np.arange(INNER_DRAWS) >= PLAIN_DRAWS
        stratum = np.arange(INNER_DRAWS) - PLAIN_DRAWS * shifted
        strata = np.where(shifted, INNER_DRAWS - PLAIN_DRAWS, PLAIN_DRAWS)
        case, at = np.arange(len(cases))[:, None, None], np.arange(v.shape[1])[:, None]
        mode = (generator.random(shape) * count[case]).astype(int) if len(shift) > 1 else 0 * case
        towards = direction[:, mode, case]
        local = np.empty((len(own), *shape))
        local[1:] = generator.standard_normal((len(own) - 1, *shape))
        local[0] = (
            special.ndtri((stratum + generator.random(shape)) / strata)
            + shift[mode, case, at] * shifted
        )
        local[0] *= np.where(towards[0] < 0, 1.0, -1.0)  # undoes the sign of the reflection
        u, ratio = turn(local, towards), np.zeros(shape)
        for m, distance in enumerate(shift[..., None]):
            along = dot(direction[:, m, :, None, None], u)
            ratio += (m < count[case]) * np.exp(distance * (along - distance / 2))
        plain = PLAIN_DRAWS / INNER_DRAWS
        return u, 1 / (plain + (1 - plain) * ratio / count[case])
