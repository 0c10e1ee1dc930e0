"""Transfer functions in sea states: the moments of the stress, and how far to trust them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reliab.probability.arrays import Array, floats, require
from reliab.subjects.fatigue.formulas.ranges import ORDERS, ratio
from reliab.subjects.fatigue.formulas.spectra import Seas, jonswap

#: The widest step of the quadrature, in Hz and as a share of the frequency. It resolves the peak
#: of a JONSWAP spectrum with a period of 20 s.
STEP, RELATIVE_STEP = 0.005, 0.02
#: Waves load a structure between these frequencies, in Hz.
WAVE_BAND = (0.02, 2.0)


@dataclass(frozen=True, eq=False)
class Transfer:
    """Transfer functions on shared frequencies (Hz), which are the last axis of ``stress``.

    A stress is an amplitude in MPa for a wave amplitude of 1 m. It is linear between the
    frequencies, and zero outside them.
    """

    frequency: Array
    stress: Array

    def __post_init__(self) -> None:
        require(len(self.frequency) > 1, "a transfer function needs at least two frequencies")
        require(self.frequency >= 0, "a frequency cannot be negative", self.frequency)
        require(np.diff(self.frequency) > 0, "the frequencies must rise")

    def refined(self) -> Transfer:
        """The same functions, with wide steps divided evenly."""
        f, width = self.frequency, np.diff(self.frequency)
        pieces = np.ceil(width / np.maximum(STEP, RELATIVE_STEP * f[:-1]) - 1e-3)
        pieces = np.clip(pieces, 1, 2000).astype(int)
        if (pieces == 1).all():
            return self
        left = np.append(np.repeat(np.arange(len(width)), pieces), len(width) - 1)
        share = np.concatenate([*(np.arange(n) / n for n in pieces), [1]])
        stress = self.stress[..., left] * (1 - share) + self.stress[..., left + 1] * share
        return Transfer(f[left] + share * width[left], stress)

    def thinned(self, start: int) -> Transfer:
        """With its ends, and every second frequency from ``start``."""
        count = len(self.frequency)
        kept = np.unique(np.r_[0, start:count:2, count - 1])
        return Transfer(self.frequency[kept], self.stress[..., kept])

    def held(self) -> Transfer:
        """Continued at its end values, over all the frequencies of waves."""
        f = self.frequency
        below, above = int(f[0] > WAVE_BAND[0]), int(f[-1] < WAVE_BAND[1])
        taken = np.r_[[0] * below, : len(f), [len(f) - 1] * above].astype(int)
        return Transfer(
            np.r_[WAVE_BAND[:below], f, WAVE_BAND[2 - above :]], self.stress[..., taken]
        )

    def moments(self, seas: Seas, orders: tuple[int, ...] = ORDERS) -> Array:
        """m_n = integral of f^n H(f)^2 S(f) df, by order, function and sea state.

        The spectrum is proportional to Hs^2, so each period is integrated once.
        """
        fine = self.refined()
        f, (periods, of_sea) = fine.frequency, np.unique(seas.tp, return_inverse=True)
        trapezoid = np.convolve(np.diff(f), [0.5, 0.5])
        waves = jonswap(f, 1.0, periods[:, None], seas.gamma) * trapezoid
        gain = np.ascontiguousarray(fine.stress**2)
        unit = np.stack([np.einsum("...f,pf->...p", gain, waves * f**n) for n in orders])
        return unit[..., of_sea] * seas.hs**2


class Part(NamedTuple):
    """The functions of some hot spots at one heading, which share their frequencies."""

    hotspots: Array
    heading: int
    transfer: Transfer


@dataclass(frozen=True, eq=False)
class Response:
    """The transfer functions of ``size`` hot spots, at every heading. Parts go by heading."""

    parts: Sequence[Part]
    size: int

    @classmethod
    def of(cls, frequency: ArrayLike, stress: ArrayLike) -> Response:
        """From stresses by hot spot, heading and frequency."""
        frequency, stress = floats(frequency), floats(stress)
        size, headings, _ = stress.shape
        hotspots = np.arange(size)
        return cls(
            [Part(hotspots, j, Transfer(frequency, stress[:, j])) for j in range(headings)], size
        )


@dataclass(frozen=True, eq=False)
class Adequacy:
    """For each hot spot, two relative changes of the damage, and a share of the waves."""

    coarseness: Array  # when every second frequency is dropped
    truncation: Array  # when the functions are held at their end values
    uncovered: Array  # of the long-term wave variance, outside the frequencies


def adequacy(response: Response, seas: Seas, weights: Array, m: float) -> Adequacy:
    """Judged by the narrow-band damage at slope m. ``weights`` is by heading and sea state."""
    periods, of_sea = np.unique(seas.tp, return_inverse=True)
    unit = Seas(np.ones(len(periods)), periods, seas.gamma)
    damage, waves = np.zeros((4, response.size)), np.zeros((2, response.size))
    for hotspots, heading, transfer in response.parts:
        by_period = np.bincount(of_sea, weights[heading] * seas.hs**m)
        forms = transfer, transfer.thinned(0), transfer.thinned(1), transfer.held()
        for total, form in zip(damage, forms, strict=True):
            m0, m2 = form.moments(unit, (0, 2))
            total[hotspots] += (by_period * np.sqrt(m2) * m0 ** ((m - 1) / 2)).sum(axis=-1)
        flat = Transfer(transfer.frequency, np.ones(len(transfer.frequency)))
        for total, form in zip(waves, (flat, flat.held()), strict=True):
            total[hotspots] += (form.moments(seas, (0,)) * weights[heading]).sum()
    even, odd, held = (ratio(np.abs(other - damage[0]), damage[0]) for other in damage[1:])
    return Adequacy(np.maximum(even, odd), held, ratio(waves[1] - waves[0], waves[1]))
