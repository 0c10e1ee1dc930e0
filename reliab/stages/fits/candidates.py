"""A fit's side tables: return levels and fractiles, with their intervals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.errors import InputError, at
from reliab.fitting.confidence import from_data, from_summary
from reliab.fitting.fit import Fit
from reliab.methods.result import texts
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Exceedances, maximum
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import SELECTED, result_table
from reliab.stages.context import Tables
from reliab.stages.fits.observations import Observations
from reliab.study.fits import FitEntry
from reliab.tables.table import Column, Table

#: The share of a level's variance, beyond which the error of the rate of exceedance is noted.
RATE_MATTERS = 0.1
MEANINGS = {
    "selected": SELECTED,
    "return_period": "As the study states it",
    "blocks": "Blocks in the return period",
    "level": "The value exceeded on average once in the return period",
    "level_low": "Lower end of the level's confidence interval; empty if unbounded or noted",
    "level_high": "Upper end of the level's confidence interval; empty if unbounded or noted",
    "maximum_mean": "Mean of the largest value in the return period",
    "maximum_std": "Standard deviation of the largest value in the return period",
    "fractile": "Probability of a lower value",
    "value": "The value at the fractile",
    "value_low": "Lower end of the value's confidence interval; empty if unbounded or noted",
    "value_high": "Upper end of the value's confidence interval; empty if unbounded or noted",
}


@dataclass(frozen=True, eq=False)
class Quantiles:
    """``numbers`` has three rows: the values, and the lower and upper ends of their intervals."""

    numbers: Array
    status: Array
    note: Array

    @classmethod
    def empty(cls, count: int, fit: Fit) -> Quantiles:
        note = "" if fit.distribution else fit.note
        return cls(np.full((3, count), np.nan), texts(count, fit.status), texts(count, note))

    def remark(self, rows: Array, words: str) -> None:
        for row in np.flatnonzero(rows):
            self.note[row] = "; ".join(filter(None, (self.note[row], words)))


@dataclass(frozen=True, eq=False)
class Candidate:
    """One distribution, fitted to one group; ``seen`` is None for a summary."""

    group: int
    name: str
    fit: Fit
    selected: bool
    n: int
    seen: Observations | None = None

    @property
    def rate(self) -> float:
        return self.n / max(self.seen.blocks, 1) if self.seen else 1.0

    def quantiles(self, above: Array, method: str, confidence: float, seed: int) -> Quantiles:
        """The values exceeded with these probabilities, and their intervals."""
        result, fitted = Quantiles.empty(len(above), self.fit), self.fit.distribution
        if not fitted:
            return result
        inside = above < self.rate
        if self.rate < 1:
            result.status[~inside] = "below_threshold"
            result.remark(~inside, "it lies below the threshold, where nothing was fitted")
        else:
            result.remark(~inside, "in a single block any level may be exceeded, so there is none")
        if not inside.any():
            return result
        u, generator = -special.ndtri(above[inside] / self.rate), stream(seed, "intervals")
        with np.errstate(all="ignore"):
            if self.seen:
                found = from_data(fitted, self.seen.sample, method, u, confidence, generator)
            else:
                found = from_summary(fitted, self.n, u, confidence, generator)
            result.numbers[:, inside] = fitted.from_normal(u), *found.ends
        value, low, high = result.numbers
        for side, end in (("lower", low), ("upper", high)):
            lost = inside & np.isnan(end)
            result.status[lost] = "no_interval"
            result.remark(
                lost, f"the {side} end could not be computed, which does not mean unbounded"
            )
        result.remark(inside, found.doubt)
        if method != "mle":
            result.remark(
                (value < low) | (value > high),
                f"the estimate by {method} is outside its interval; try mle",
            )
        # With an exponential tail, this is the rate's variance over that of the scale.
        near = 1 - self.rate > RATE_MATTERS * np.log(self.rate / above) ** 2
        result.remark(inside & near, "the interval is too narrow: it holds the rate of exceedance")
        result.numbers[np.isinf(result.numbers)] = np.nan
        return result

    def maxima(self, blocks: Array) -> Array:
        """Rows of the mean and the std of the largest value in so many blocks."""
        block: Distribution | None = self.fit.distribution
        if block is None:
            return np.full((2, len(blocks)), np.nan)
        with np.errstate(all="ignore"):
            block = Exceedances(block, floats(self.rate)) if self.rate < 1 else block
            moments = np.stack(
                [np.broadcast_to(m, len(blocks)) for m in maximum(block, blocks).moments()]
            )
        return np.where(np.isfinite(moments), moments, np.nan)


def quantile_tables(
    entry: FitEntry,
    candidates: list[Candidate],
    by: Table | None,
    unit: Column,
    block: float | None,
    scope: Scope,
) -> Tables:
    context, tables = scope.context, {}
    with at("confidence"):
        confidence = (
            _probability(scope.number(entry.confidence, RATIO)) if entry.confidence else 0.95
        )

    def table(
        given: dict[str, Array], names: list[str], found: list[Quantiles], numbers: list[Array]
    ) -> Table:
        each = len(next(iter(given.values())))
        values = np.hstack([np.empty((len(names), 0)), *numbers])
        results = {
            "distribution": np.repeat(np.array([c.name for c in candidates], dtype=object), each),
            "selected": np.repeat(np.array([c.selected for c in candidates], dtype=bool), each),
            **{name: np.tile(column, len(candidates)) for name, column in given.items()},
            **dict(zip(names, values, strict=True)),
            "status": np.concatenate([texts(0), *(own.status for own in found)]),
            "note": np.concatenate([texts(0), *(own.note for own in found)]),
        }
        rows = np.repeat(np.array([c.group for c in candidates], dtype=int), each)
        return result_table(
            by.take(rows) if by is not None and by.columns else None,
            results,
            keys=["distribution", next(iter(given))],
            about={
                k: (unit if k in names else Column()).meaning_as(MEANINGS[k])
                for k in results
                if k in MEANINGS
            },
            facts={"confidence": confidence, "unasked": ["note"]},
        )

    def quantiles(candidate: Candidate, above: Array) -> Quantiles:
        if context.rehearsal:
            return Quantiles.empty(len(above), candidate.fit)
        return candidate.quantiles(above, entry.estimator, confidence, context.seed)

    if entry.return_periods:
        blocks = np.empty(len(entry.return_periods))
        for i, period in enumerate(entry.return_periods):
            with at("return_periods", i):
                blocks[i] = scope.amount(period) * period.duration.blocks_per_unit(block)
                if blocks[i] < 1 - 1e-12:
                    raise InputError(f"'{period}' is shorter than one block")
        found = [quantiles(c, 1 / blocks) for c in candidates]
        tables["return_levels"] = table(
            {
                "return_period": np.array(list(map(str, entry.return_periods)), object),
                "blocks": blocks,
            },
            ["level", "level_low", "level_high", "maximum_mean", "maximum_std"],
            found,
            [
                np.vstack([levels.numbers, candidate.maxima(blocks)])
                for candidate, levels in zip(candidates, found, strict=True)
            ],
        )
    if entry.fractiles:
        with at("fractiles"):
            p = floats([_probability(scope.number(value, RATIO)) for value in entry.fractiles])
        found = [quantiles(c, 1 - p) for c in candidates]
        tables["fractiles"] = table(
            {"fractile": p},
            ["value", "value_low", "value_high"],
            found,
            [fractiles.numbers for fractiles in found],
        )
    return tables


def _probability(value: float) -> float:
    if not 0 < value < 1:
        raise InputError(f"give a probability between 0 and 1, not {value:g}")
    return value
