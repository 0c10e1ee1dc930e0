"""Made-up traffic, for examples and trials. It stands for no real road."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND
from reliab.subjects.traffic.formulas.vehicles import Traffic


@dataclass(frozen=True, eq=False)
class Flow:
    """One lane's traffic. ``loads`` and ``spacings`` have a column for each kind of vehicle."""

    loads: Array
    spacings: Array
    shares: Array
    per_second: float
    weight_cov: float
    speed: float  # m/s
    speed_cov: float
    following: float  # the share of vehicles that follow the one ahead, at its speed
    gap: float  # their mean distance behind its last axle, m

    @property
    def probabilities(self) -> Array:
        return self.shares / self.shares.sum()

    @property
    def wheelbase(self) -> Array:
        return self.spacings.sum(axis=0)

    def mean_wait(self) -> float:
        """The seconds that a free vehicle waits. A flow that no lane can hold is refused."""
        length = self.probabilities @ self.wheelbase + self.gap
        passing = length * (1 + self.speed_cov**2) / self.speed
        if passing >= 1 / self.per_second:
            most = 86400 / passing
            raise InputError(f"a lane holds only {most:,.0f} a day at this speed and gap")
        return float((1 / self.per_second - passing) / (1 - self.following))


def _scatter(random: np.random.Generator, cov: float, size: int) -> Array:
    """Lognormal factors with a mean of 1."""
    sigma = np.sqrt(np.log1p(cov**2))
    return random.lognormal(-(sigma**2) / 2, sigma, size)


def generate(flow: Flow, lanes: int, start: int, stop: int, random: np.random.Generator) -> Traffic:
    """Independent lanes, from ``start`` to ``stop``.

    Each vehicle is one of the kinds, with all its loads scaled by one lognormal factor. It
    arrives when the one ahead has passed and moved on by a gap, uniform from a half to one and a
    half times the mean. Unless it follows, it waits a further exponential time, whose mean gives
    the stated flow.
    """
    shares, wheelbase, wait = flow.probabilities, flow.wheelbase, flow.mean_wait()
    parts = []
    for lane in range(lanes):
        now = float(start) + random.exponential(wait) * SECOND
        while now < stop:
            size = int((stop - now) / SECOND * flow.per_second * 1.02) + 100
            kind = random.choice(len(shares), size, p=shares)
            free = random.random(size) >= flow.following
            speed = flow.speed * _scatter(random, flow.speed_cov, size + 1)[np.cumsum(free)]
            headway = (wheelbase[kind] + flow.gap * random.uniform(0.5, 1.5, size)) / speed
            headway += np.append(free[1:], True) * random.exponential(wait, size)
            time = now + np.append(0, np.cumsum(headway)) * SECOND
            now, kept = time[-1], time[:-1] < stop
            parts.append(np.array([time[:-1], speed, kind, np.full(size, lane)])[:, kept])
    made = np.concatenate([np.zeros((4, 0)), *parts], axis=1)
    time, speed, kind, lane_of = made[:, np.argsort(made[0], kind="stable")]
    kind = kind.astype(np.intp)
    return Traffic(
        time.astype(np.int64) // 1000 * 1000,
        speed,
        lane_of.astype(np.int64),
        np.zeros(len(time), bool),
        flow.loads[:, kind] * _scatter(random, flow.weight_cov, len(time)),
        flow.spacings[:, kind],
        np.arange(len(time)),
    )
