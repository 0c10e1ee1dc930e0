"""The nearest point to the origin behind several planes, in many searches at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, dot

#: A new plane replaces one of the same wall whose normal has this cosine with its own.
_ALIKE = 0.98
_SWEEPS = 16


@dataclass(frozen=True, eq=False)
class Planes:
    """Each search keeps some half-spaces normal . u >= reach; the arrays are (slots, searches).

    The nearest point in all of them is the sum of their normals, each times its ``push``.
    """

    normal: Array  # with the variables on a further first axis
    reach: Array
    push: Array
    wall: Array  # the wall of which a plane is a linearisation; -1 in an empty slot

    @classmethod
    def empty(cls, dimension: int, slots: int, searches: int) -> Planes:
        reach, push = np.zeros((2, slots, searches))
        return cls(np.zeros((dimension, slots, searches)), reach, push, np.full(push.shape, -1))

    def take(self, index: Array) -> Planes:
        return Planes(*(values[..., index] for values in vars(self).values()))

    def add(self, wall: int, normal: Array, reach: Array, *, needed: Array) -> None:
        """Renew a wall's plane. If none is alike, a ``needed`` one takes the least used slot."""
        likeness = np.where(self.wall == wall, dot(self.normal, normal[:, None]), -1.0)
        renews = likeness.max(axis=0) > _ALIKE
        least_used = np.argmin(np.where(self.wall < 0, -1.0, self.push), axis=0)
        search = np.flatnonzero((renews | needed) & np.isfinite(reach))
        slot = np.where(renews, np.argmax(likeness, axis=0), least_used)[search]
        self.normal[:, slot, search] = normal[:, search]
        self.reach[slot, search] = reach[search]
        self.push[slot, search] *= renews[search]
        self.wall[slot, search] = wall

    def nearest_point(self) -> Array:
        """By Hildreth's (1957) method: each plane in turn pushes as much as it must."""
        used = (self.wall >= 0).sum(axis=0).max(initial=1)
        normal, push = self.normal[:, :used], self.push[:used]
        cosines = dot(normal[:, :, None], normal[:, None])
        shortfall = self.reach[:used] - dot(cosines, push[:, None])
        for _ in range(_SWEEPS):
            for slot in range(used):
                change = np.maximum(shortfall[slot], -push[slot])
                push[slot] += change
                shortfall -= cosines[slot] * change
        return dot(normal.swapaxes(0, 1), push[:, None])
