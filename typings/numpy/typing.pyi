from typing import Any

from numpy import ndarray

type NDArray[T] = ndarray
type ArrayLike = Any
