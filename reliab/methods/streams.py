"""Random streams.

A stream depends on the seed and on its purpose, never on the case. Every case therefore sees
the same numbers, whatever else is in the batch, and a swept parameter gives a smooth curve.
"""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np

from reliab.probability.arrays import Array

#: By the generator's state and the shape asked for: the numbers, and its state after them.
_Drawn = dict[tuple[bytes, Any], tuple[Array, Any]]
_MOST_BLOCKS, _LARGEST_BLOCK = 24, 1 << 17


def stream(seed: int, purpose: str) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64([seed, zlib.crc32(purpose.encode())]))


class RepeatedStream:
    """One stream for several cases in turn. The normal numbers that they share are drawn once."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._seed = seed
        self._purpose = purpose
        self._drawn: _Drawn = {}

    def from_start(self) -> np.random.Generator:
        return _Remembering(stream(self._seed, self._purpose).bit_generator, self._drawn)


class _Remembering(np.random.Generator):
    def __init__(self, bits: np.random.BitGenerator, drawn: _Drawn) -> None:
        super().__init__(bits)
        self._drawn = drawn

    def standard_normal(self, size: Any) -> Array:
        request = self.bit_generator.state["state"]["state"].tobytes(), size
        if request in self._drawn:
            numbers, self.bit_generator.state = self._drawn[request]
            return numbers.copy()
        numbers = super().standard_normal(size)
        if len(self._drawn) < _MOST_BLOCKS and numbers.size <= _LARGEST_BLOCK:
            self._drawn[request] = numbers.copy(), self.bit_generator.state
        return numbers


def block_size(dimension: int) -> int:
    """Samples drawn at a time: a power of two that keeps the working arrays near the cache."""
    return 8192 if dimension <= 16 else 2048
