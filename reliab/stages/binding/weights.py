"""The weights of rows, for any key that takes them."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope


def weights_of(weight: Expression, scope: Scope) -> Array:
    """NaN where a result that it reads has no value."""
    weights = scope.numbers(weight)
    if (negative := weights < 0).any():
        problem = f"a weight cannot be negative, but '{weight}' is {weights[np.argmax(negative)]:g}"
        raise scope.mistake(negative, problem, of_rows=bool(scope.columns_in(weight)))
    return weights
