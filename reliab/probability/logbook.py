"""What happened while a batch of cases was solved: the points tried, and where g had no value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array, Index, length, pick

#: A function that has raised at this many points, and answered at none, always raises.
HOPELESS = 200


@dataclass(frozen=True, eq=False)
class Logbook:
    """Records with one element for each case of a batch, which all parts of the batch share.

    ``case`` says which of them a part writes to. It broadcasts with that part's points.
    """

    case: Array
    evaluations: Array  # the points given to a Python function
    answered: Array  # whether it has ever returned
    raised: Array  # at how many points it has raised
    first_error: Array  # an InputError that tells of the first such point
    nearest_undefined: Array  # (variables, cases): the likeliest u at which g had no value

    @classmethod
    def blank(cls, dimension: int, size: int) -> Logbook:
        return cls(
            case=np.arange(size),
            evaluations=np.zeros(size, np.int64),
            answered=np.zeros(size, bool),
            raised=np.zeros(size, np.int64),
            first_error=np.full(size, None),
            nearest_undefined=np.full((dimension, size), np.inf),
        )

    def take(self, index: Index) -> Logbook:
        records = self.evaluations, self.answered, self.raised, self.first_error
        return Logbook(pick(self.case, index), *records, self.nearest_undefined)

    def note_call(self, cases: Array, *, answered: bool) -> None:
        """Count a call of the function, with one point for each of these cases."""
        np.add.at(self.evaluations, cases, 1)
        if answered:
            self.answered[cases] = True

    def note_error(self, case: int, error: InputError) -> None:
        """Note that the function raised at one point, and give up if it does nothing else."""
        if not self.raised[case]:
            self.first_error[case] = error
        self.raised[case] += 1
        if not self.answered.any() and self.raised.sum() >= HOPELESS:
            self.require_answers()

    def require_answers(self) -> None:
        """Refuse a function that, in some case, has raised at every point."""
        hopeless = (self.raised > 0) & ~self.answered
        if hopeless.any():
            raise self.first_error[np.argmax(hopeless)]

    def note_undefined(self, u: Array, g: Array) -> None:
        """Keep, for each case, the point nearest to the origin at which g is NaN."""
        undefined = np.isnan(g)
        if not undefined.any():
            return
        undefined, case, *rows = np.broadcast_arrays(undefined, self.case, *u)
        case = case[undefined]
        points = np.stack([row[undefined] for row in rows])
        nearest_first = np.argsort(length(points), kind="stable")
        case, first = np.unique(case[nearest_first], return_index=True)
        points = points[:, nearest_first[first]]
        nearer = length(points) < length(self.nearest_undefined[:, case])
        self.nearest_undefined[:, case[nearer]] = points[:, nearer]
