"""A fit's side tables: return levels and fractiles, with their intervals."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.fitting.predictive import fractile_factor
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.stages.columns import SELECTED, result_table
from reliab.stages.context import Tables
from reliab.stages.facts import UNASKED
from reliab.stages.fits.bound import BoundFit
from reliab.stages.fits.candidates import Candidate, Quantiles
from reliab.tables.table import Column, Table

MEANINGS = {
    "distribution": "The family",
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
    "k_n": "By how many stds the value lies below the mean; of the logarithms, for a lognormal",
    "value_low": "Lower end of the value's confidence interval; empty if unbounded or noted",
    "value_high": "Upper end of the value's confidence interval; empty if unbounded or noted",
}


def quantile_tables(bound: BoundFit, candidates: list[Candidate]) -> Tables:
    tables = {}
    if bound.entry.return_periods:
        tables["return_levels"] = _return_levels(bound, candidates)
    if bound.entry.fractiles:
        tables["fractiles"] = _fractiles(bound, candidates)
    return tables


def _return_levels(bound: BoundFit, candidates: list[Candidate]) -> Table:
    blocks = bound.return_blocks
    levels = _quantiles(bound, candidates, above=1 / blocks)
    periods = np.array(list(map(str, bound.entry.return_periods)), object)
    values = _with_intervals("level", levels, bound)
    if not bound.entry.predictive:  # whose maxima may have no moments
        maxima = np.hstack([np.empty((2, 0)), *(each.maxima(blocks) for each in candidates)])
        values |= dict(zip(("maximum_mean", "maximum_std"), maxima, strict=True))
    table = _table(bound, candidates, {"return_period": periods, "blocks": blocks}, values, levels)
    return replace(table, facts={**table.facts, **bound.fact_of_block})


def _fractiles(bound: BoundFit, candidates: list[Candidate]) -> Table:
    """Of one block's value, or of one storm's peak."""
    if bound.of_storms:
        candidates = [each.by_exceedance() for each in candidates]
    found = _quantiles(bound, candidates, above=1 - bound.fractiles)
    values = _with_intervals("value", found, bound)
    if bound.entry.predictive:
        factors = [_factors(each, bound.fractiles) for each in candidates]
        values["k_n"] = np.concatenate([np.empty(0), *factors])
    return _table(bound, candidates, {"fractile": bound.fractiles}, values, found)


def _with_intervals(name: str, found: Quantiles, bound: BoundFit) -> dict[str, Array]:
    """A predictive value holds the error of the sample, and so has no interval."""
    if bound.entry.predictive:
        return {name: found.numbers[0]}
    return dict(zip((name, f"{name}_low", f"{name}_high"), found.numbers, strict=True))


def _factors(candidate: Candidate, fractiles: Array) -> Array:
    """Those of EN 1990's tables D1 and D2."""
    if not (known := candidate.knowledge):
        return np.full(len(fractiles), np.nan)
    return fractile_factor(fractiles, known.n, known.dof)


def _quantiles(bound: BoundFit, candidates: list[Candidate], above: Array) -> Quantiles:
    """Those of all the candidates, one after another."""
    method, seed = bound.entry.estimator, bound.context.seed
    found = [each.quantiles(above, method, bound.confidence, seed) for each in candidates]
    return Quantiles(
        np.hstack([np.empty((3, 0)), *(each.numbers for each in found)]),
        np.concatenate([texts(0), *(each.status for each in found)]),
        np.concatenate([texts(0), *(each.note for each in found)]),
    )


def _table(
    bound: BoundFit,
    candidates: list[Candidate],
    asked: dict[str, Array],
    values: dict[str, Array],
    found: Quantiles,
) -> Table:
    """A row for each candidate and each quantile that is ``asked`` for, named by the first key."""
    key = next(iter(asked))
    count = len(asked[key])
    results = {
        "distribution": np.repeat(np.array([each.name for each in candidates], object), count),
        "selected": np.repeat(np.array([each.selected for each in candidates], bool), count),
        **{name: np.tile(column, len(candidates)) for name, column in asked.items()},
        **values,
        "status": found.status,
        "note": found.note,
    }
    about = {name: Column("", words) for name, words in MEANINGS.items()}
    about |= {name: bound.about.meaning_as(MEANINGS[name]) for name in values if name != "k_n"}
    return result_table(
        bound.labels(candidates, count),
        results,
        keys=["distribution", key],
        about=about,
        facts={"confidence": bound.confidence, UNASKED: ["note"]},
    )
