"""A fit's own table: the parameters of each candidate, and how well it fits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from reliab.errors import counted
from reliab.fitting import goodness
from reliab.fitting.intervals import standard_errors
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.families import FAMILIES, parameter_names
from reliab.stages.binding.rows import picked_values
from reliab.stages.columns import (
    SELECTED,
    finite_or_missing,
    is_standard,
    meaning,
    one_note,
    result_table,
)
from reliab.stages.context import Context
from reliab.stages.facts import (
    BLOCK_SECONDS,
    FIXED,
    OF_MINIMA,
    OF_STORMS,
    PICKED,
    POOLED,
    PREDICTIVE,
    PREDICTIVE_TABLES,
)
from reliab.stages.fits.bound import BoundFit
from reliab.stages.fits.candidates import Candidate
from reliab.stages.fits.stated import IN_DATA_UNITS
from reliab.study.fits import FitEntry
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import Column, Table

MEANINGS = {
    "distribution": "The family",
    "selected": SELECTED,
    "n": "Observations fitted",
    "mean": "Mean of the fitted distribution",
    "std": "Standard deviation of the fitted distribution",
    "cov": "std / mean",
    "loglik": "Log-likelihood",
    "aic": "Akaike's information criterion",
    "anderson_darling": "Anderson-Darling statistic",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov statistic",
    "n_censored": "Of the observations, those that are only lower bounds",
    "n_left_censored": "Of the observations, those that are only upper bounds",
    "n_interval_censored": "Of the observations, those that are only known to lie in a class",
    "n_incomplete": "Incomplete blocks, left out",
    "rate": "Share of the observations that exceed the threshold",
    "n_posterior": "The tests that the mean rests on, with those that a prior counts as",
    "dof": "Degrees of freedom of the spread; empty if that is known",
}
#: The column that counts each kind of censoring, by its key. The first is always there.
_COUNTED_BY_KEY = {
    "censored": "n_censored",
    "left_censored": "n_left_censored",
    "censored_up_to": "n_interval_censored",
}
#: A column of text holds labels, such as grades, if it has no more different values than this.
MOST_LABELS = 20


def fit_table(bound: BoundFit, candidates: list[Candidate]) -> Table:
    entry = bound.entry
    rows = [_row(entry, candidate) for candidate in candidates]

    def column(name: str, dtype: type = float) -> Array:
        return np.array([row.get(name, np.nan) for row in rows], dtype)

    results = {
        "distribution": column("distribution", object),
        "selected": column("selected", bool),
        "n": column("n", int),
        **{name: column(name) for name in _estimated_columns(entry, has_rate=bound.has_rate)},
        "n_censored": column("n_censored", int),
        **{name: column(name, int) for key, name in _COUNTED_BY_KEY.items() if entry.stated(key)},
        "n_incomplete": column("n_incomplete", int),
        "status": column("status", object),
        "note": column("note", object),
    }
    table = result_table(
        bound.labels(candidates),
        results,
        keys=["distribution"],
        about={name: _about(name, bound.about) for name in results},
        notes=tuple(_notes(entry, results)),
    )
    facts = _facts(bound, by=list(table.keys[:-1]))
    table = replace(table, facts=facts | _of_predictions(entry, candidates))
    if entry.return_periods:
        _warn_of_wrong_tail(entry, table, bound.context)
    return table


def _estimated_columns(entry: FitEntry, *, has_rate: bool) -> list[str]:
    families = [FAMILIES[name] for name in entry.distributions]
    parameters = dict.fromkeys(name for family in families for name in parameter_names(family))
    names = ["mean", "std", "cov", *parameters]
    if entry.fixes_start:
        names.append("loc")
    if has_rate:
        names.append("rate")
    if entry.predictive:
        names += ["n_posterior", "dof"]
    names += ["loglik", "aic"]
    if not entry.summary:
        names += ["anderson_darling", "kolmogorov_smirnov"]
    if entry.estimator == "mle" and not entry.predictive:
        names += [f"se_{name}" for name in parameters]
    return names


def _row(entry: FitEntry, candidate: Candidate) -> dict[str, Any]:
    fit, seen = candidate.fit, candidate.seen
    row: dict[str, Any] = {
        "distribution": candidate.name,
        "selected": candidate.selected,
        "n": candidate.n,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "rate": candidate.rate,
        "n_censored": seen.sample.censored.sum() if seen else 0,
        "n_left_censored": seen.raw.left_censored if seen else 0,
        "n_interval_censored": seen.raw.interval_censored if seen else 0,
        "n_incomplete": seen.incomplete if seen else 0,
        "status": fit.status,
        "note": fit.note,
    }
    if not (fitted := fit.distribution):
        return row
    mean, std = (float(finite_or_missing(moment)) for moment in fitted.moments())
    mean += candidate.shift
    row |= {name: float(value) for name, value in fitted.parameters().items()}
    if seen and entry.fixes_start:
        row["loc"] = seen.raw.origin
    row |= {"mean": mean, "std": std, "cov": std / abs(mean) if mean else np.nan}
    if known := candidate.knowledge:
        row |= {"n_posterior": known.n, "dof": finite_or_missing(floats(known.dof))}
    if not seen:
        return row
    sample = candidate.sample
    row["anderson_darling"] = goodness.anderson_darling(fitted, sample)
    row["kolmogorov_smirnov"] = goodness.kolmogorov_smirnov(fitted, sample)
    if entry.estimator == "mle" and not entry.predictive:
        row |= {f"se_{name}": error for name, error in standard_errors(fitted, sample).items()}
    # A prior moves the fit away from the tests, which are set against it in another way.
    doubts = (
        [] if entry.prior or entry.known_cov else goodness.doubts(fitted, sample, entry.estimator)
    )
    if not entry.predictive:
        doubts.insert(0, goodness.too_few(fitted, sample))
    is_in_time_order = entry.block and not entry.weight
    trend = goodness.trend(seen.series) if is_in_time_order else ""
    return row | {"note": one_note(fit.note, *doubts, trend)}


def _about(name: str, of_data: Column) -> Column:
    unit = of_data if name.removeprefix("se_") in IN_DATA_UNITS else Column()
    words = MEANINGS.get(name) or meaning(name) or f"The distribution's parameter {name}"
    return unit.meaning_as(words)


def _notes(entry: FitEntry, results: dict[str, Array]) -> Iterator[str]:
    if incomplete := int(results["n_incomplete"].sum()) // len(entry.distributions):
        yield f"left out {counted(incomplete, 'incomplete block')}"
    for key in entry.stated("censored", "left_censored"):
        counts = results[_COUNTED_BY_KEY[key]]
        if counts.size and not counts.any():
            yield f"no value is {key.replace('_', '-')}: '{getattr(entry, key)}' holds in no row"


def _facts(bound: BoundFit, by: list[str]) -> dict[str, Any]:
    """All that an analysis needs to take a variable from the table, and to check that it may."""
    entry, data = bound.entry, bound.data
    if_any: dict[str, Any] = {
        "lower_tail": bool(entry.lower_tail),
        FIXED: sorted(entry.fixed or ()),
    }
    if data:
        if_any[PICKED] = picked_values(data.table, entry.where, bound.context)
        if_any[POOLED] = pooled_labels(data.table, data.groups)
        if_any[OF_MINIMA] = data.are_minima
        if_any[OF_STORMS] = bound.of_storms
    return {
        "by": by,
        "distributions": entry.distributions,
        BLOCK_SECONDS: bound.block_seconds,
        "method": entry.estimator,
        **{name: fact for name, fact in if_any.items() if fact},
        **bound.fact_of_block,
    }


def _of_predictions(entry: FitEntry, candidates: list[Candidate]) -> dict[str, Any]:
    if entry.predictive is None:
        return {}
    tables = {
        str(row): each.tables.tolist()
        for row, each in enumerate(candidates)
        if each.tables is not None
    }
    return {PREDICTIVE: entry.predictive} | ({PREDICTIVE_TABLES: tables} if tables else {})


def pooled_labels(table: Table, groups: Groups) -> dict[str, list[str]]:
    """The columns of text that hold a few kinds of rows within a group, with the kinds."""
    found = {}
    for name in sorted(table.columns):
        if table.is_numeric(name) or table.is_time(name) or is_standard(table, name):
            continue
        kinds = grouped(table, [name])
        is_label = len(kinds) <= min(MOST_LABELS, len(table) / 2)
        if is_label and differs_within(table, groups, name):
            found[name] = sorted(table.take(kinds.first).texts(name))
    return found


def _warn_of_wrong_tail(entry: FitEntry, fits: Table, context: Context) -> None:
    """Return levels are always of the highest values."""
    if entry.lower_tail:
        context.warn(
            "return levels lie in the upper tail, but only the lower one is fitted. Use "
            "'fractiles' for low values, or 'threshold' for high ones"
        )
    if fits.facts.get(OF_MINIMA):
        context.warn("the values are minima, but return levels are the highest. Use 'fractiles'")
    if not entry.threshold and (fits.numbers("mean", missing=True) < 0).any():
        context.warn(
            "the values are mostly negative, so the return levels are those nearest to zero, or "
            "above it. For extremes of the other sign, fit the magnitudes, as with 'column: -N'"
        )
