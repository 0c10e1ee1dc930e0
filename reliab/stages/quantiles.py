"""A fit's side tables: return levels and fractiles, with their intervals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.errors import InputError, at
from reliab.fitting.fit import Fit
from reliab.fitting.intervals import profile_intervals
from reliab.fitting.resampling import percentiles, plausible
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Exceedances, maximum
from reliab.stages.columns import result_table
from reliab.stages.context import Context, Tables
from reliab.stages.observations import Observations
from reliab.stages.scope import Scope
from reliab.study.fits import FitEntry
from reliab.tables.table import Column, Table

REPEATS = 1000
MEANINGS = {
    "return_period": "As the study states it",
    "blocks": "Blocks in the return period",
    "level": "The value exceeded on average once in the return period",
    "level_low": "Lower end of the level's confidence interval",
    "level_high": "Upper end of the level's confidence interval",
    "maximum_mean": "Mean of the largest value in the return period",
    "maximum_std": "Standard deviation of the largest value in the return period",
    "fractile": "Probability of a lower value",
    "value": "The value at the fractile",
    "value_low": "Lower end of the value's confidence interval",
    "value_high": "Upper end of the value's confidence interval",
}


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

    def quantiles(self, above: Array, method: str, confidence: float, seed: int) -> Array:
        """Rows of the values exceeded with these probabilities, and their intervals' ends."""
        result, fitted = np.full((3, len(above)), np.nan), self.fit.distribution
        inside = above < self.rate  # nothing is known below a threshold
        if not fitted or not inside.any():
            return result
        u = -special.ndtri(above[inside] / self.rate)
        with np.errstate(all="ignore"):
            if self.seen and method == "mle":
                ends = profile_intervals(fitted, self.seen.sample, u, confidence)
            else:
                censored = int(self.seen.sample.censored.sum()) if self.seen else 0
                others = plausible(
                    fitted, self.n, censored, method, REPEATS, stream(seed, "intervals")
                )
                ends = percentiles(others.from_normal(u[:, None]).T, confidence)
            result[:, inside] = fitted.from_normal(u), *ends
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
    unit: str,
    block: float | None,
    context: Context,
) -> Tables:
    scope, tables = Scope(context.constants), {}
    with at("confidence"):
        confidence = _probability(scope.number(entry.confidence)) if entry.confidence else 0.95

    def table(given: dict[str, Array], names: list[str], computed: list[Array]) -> Table:
        each = len(next(iter(given.values())))
        values = np.hstack([np.empty((len(names), 0)), *computed])
        results = {
            "distribution": np.repeat(np.array([c.name for c in candidates], dtype=object), each),
            "selected": np.repeat(np.array([c.selected for c in candidates], dtype=bool), each),
            **{name: np.tile(column, len(candidates)) for name, column in given.items()},
            **dict(zip(names, values, strict=True)),
            "status": np.repeat(np.array([c.fit.status for c in candidates], dtype=object), each),
        }
        rows = np.repeat(np.array([c.group for c in candidates], dtype=int), each)
        return result_table(
            by.take(rows) if by is not None and by.columns else None,
            results,
            keys=["distribution", next(iter(given))],
            about={
                k: Column(unit if k in names else "", MEANINGS[k]) for k in results if k in MEANINGS
            },
            facts={"confidence": confidence},
        )

    def quantiles(candidate: Candidate, above: Array) -> Array:
        if context.rehearsal:
            return np.full((3, len(above)), np.nan)
        return candidate.quantiles(above, entry.estimator, confidence, context.seed)

    if entry.return_periods:
        blocks = np.empty(len(entry.return_periods))
        for i, period in enumerate(entry.return_periods):
            with at("return_periods", i):
                blocks[i] = scope.number(period.amount) * period.duration.blocks_per_unit(block)
                if blocks[i] < 1 - 1e-12:
                    raise InputError(f"'{period}' is shorter than one block")
        tables["return_levels"] = table(
            {
                "return_period": np.array(list(map(str, entry.return_periods)), object),
                "blocks": blocks,
            },
            ["level", "level_low", "level_high", "maximum_mean", "maximum_std"],
            [np.vstack([quantiles(c, 1 / blocks), c.maxima(blocks)]) for c in candidates],
        )
    if entry.fractiles:
        with at("fractiles"):
            p = floats([_probability(scope.number(value)) for value in entry.fractiles])
        computed = [quantiles(c, 1 - p) for c in candidates]
        tables["fractiles"] = table({"fractile": p}, ["value", "value_low", "value_high"], computed)
    return tables


def _probability(value: float) -> float:
    if not 0 < value < 1:
        raise InputError(f"give a probability between 0 and 1, not {value:g}")
    return value
