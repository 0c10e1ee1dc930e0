"""Random streams.

A stream depends on the seed and on its purpose, never on the case. Every case therefore sees
the same numbers, whatever else is in the batch, and a swept parameter gives a smooth curve.
"""

from __future__ import annotations

import zlib

import numpy as np


def stream(seed: int, purpose: str) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64([seed, zlib.crc32(purpose.encode())]))


def block_size(dimension: int) -> int:
    """Samples drawn at a time: a power of two that keeps the working arrays near the cache."""
    return 8192 if dimension <= 16 else 2048
