"""The options of a method and of a bootstrap, which take one value for all cases."""

from __future__ import annotations

from typing import NamedTuple

from reliab.errors import InputError, at
from reliab.methods.method import Method
from reliab.methods.registry import configured
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import add_note
from reliab.study.analyses import MethodChoice, Uncertainty

MAX_REPEATS = 100_000
#: Repeats without a value hardly move an end if they are fewer than this share of those beyond it.
UNNOTICED_OF_TAIL = 0.2


class Resampling(NamedTuple):
    repeats: int
    confidence: float

    def note_unsolved(self, notes: Array, name: str, share: Array) -> None:
        """Say where so large a ``share`` of the repeats has no value that the ends have moved."""
        tail = (1 - self.confidence) / 2
        add_note(
            notes,
            share > UNNOTICED_OF_TAIL * tail,
            lambda row: (
                f"the interval of {name} is too wide: {share[row]:.1%} of the repeats have no "
                "value, and count as extreme at both ends"
            ),
        )


def method_of(choice: MethodChoice, scope: Scope) -> Method:
    """The method, with any expression among its options evaluated."""
    options = {
        name: scope.number(value) if isinstance(value, Expression) else value
        for name, value in choice.options.items()
    }
    return configured(choice.name, options)


def resampling_of(uncertainty: Uncertainty, scope: Scope) -> Resampling:
    with at("uncertainty"):
        repeats = scope.number(uncertainty.bootstrap)
        confidence = scope.number(uncertainty.confidence, RATIO)
        if not 0 < confidence < 1:
            raise InputError("give a probability between 0 and 1, such as 0.9", key=("confidence",))
        least = round(2 / (1 - confidence))
        if not (least <= repeats <= MAX_REPEATS and repeats.is_integer()):
            message = f"give a whole number from {least} to the limit of {MAX_REPEATS:,}"
            raise InputError(message, key=("bootstrap",))
    return Resampling(int(repeats), confidence)
