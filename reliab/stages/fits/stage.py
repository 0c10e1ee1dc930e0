"""Fits: one row for each group and distribution."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from reliab.errors import InputError, at, counted
from reliab.fitting import goodness
from reliab.fitting.fit import Fit, fit_sample
from reliab.fitting.intervals import standard_errors
from reliab.fitting.moments import from_summary
from reliab.probability.arrays import floats
from reliab.probability.distributions.families import FAMILIES, parameter_names
from reliab.stages.binding.periods import FIT_BLOCK
from reliab.stages.binding.rows import PICKED, POOLED, picked_values, pooled_labels
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import SELECTED, labels, meaning, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.fits.observations import Data, Observations, data_of
from reliab.stages.fits.candidates import Candidate, quantile_tables
from reliab.study.fits import FitEntry, Summary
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
    "n_incomplete": "Incomplete blocks, left out",
    "rate": "Share of the observations that exceed the threshold",
}
_IN_DATA_UNITS = ("mean", "std", "loc", "scale", "lower", "upper")
_WAITING = Fit(None, status="pending")


def run(entry: FitEntry, context: Context) -> Tables:
    data = None if entry.summary else data_of(entry, context)
    scope = data.scope if data else Scope(context)
    with at("block"):
        block = scope.seconds(entry.block) if entry.block else None
    if data:
        _check_block(block, data.table)
        by = labels(data.table, data.groups.names, data.groups.first)
        unit, known = data.about, data.table.known
        groups = enumerate(data.observations)
        candidates = [c for i, seen in groups for c in _from_data(entry, i, seen, context)]
    else:
        assert entry.summary is not None
        by, unit, known = None, Column(entry.summary.unit), True
        with at("summary"):
            candidates = _from_summary(entry, entry.summary, scope)
    tables = {"": _fit_table(entry, candidates, by, unit, block)}
    if data:
        tables[""] = replace(tables[""], facts={**tables[""].facts, **_of_rows(entry, data)})
    tables |= quantile_tables(entry, candidates, by, unit, block, scope)
    if block and not entry.threshold:
        for side in tables.keys() & {"", "return_levels"}:
            tables[side] = replace(tables[side], facts={**tables[side].facts, FIT_BLOCK: block})
    if entry.return_periods:
        _warn_of_wrong_tail(entry, tables[""], context)
    if context.rehearsal:
        for side, table in tables.items():
            table = replace(table, pending=frozenset(table.columns) - set(table.keys))
            tables[side] = table if known else table.unknown(len(entry.distributions))
    return tables


def _of_rows(entry: FitEntry, data: Data) -> dict[str, Any]:
    """Facts by which an analysis can tell that its cases are not those that were fitted."""
    found = {
        PICKED: picked_values(data.table, entry.where, data.scope.context),
        POOLED: pooled_labels(data.table, data.groups),
        "of_minima": data.are_minima,
    }
    return {name: fact for name, fact in found.items() if fact}


def _warn_of_wrong_tail(entry: FitEntry, fits: Table, context: Context) -> None:
    """Return levels are always of the highest values."""
    if entry.lower_tail:
        context.warn(
            "return levels lie in the upper tail, but only the lower one is fitted. Use "
            "'fractiles' for low values, or 'threshold' for high ones"
        )
    if fits.facts.get("of_minima"):
        context.warn("the values are minima, but return levels are the highest. Use 'fractiles'")
    if not entry.threshold and (fits.numbers("mean", missing=True) < 0).any():
        context.warn(
            "the values are mostly negative, so the return levels are those nearest to zero, or "
            "above it. For extremes of the other sign, fit the magnitudes, as with 'column: -N'"
        )


def _check_block(block: float | None, table: Table) -> None:
    own = table.facts.get("block_seconds")
    if block and own and not math.isclose(block, own):
        message = f"each row of {table.label} covers {own / 86400:g} days, not {block / 86400:g}"
        raise InputError(message, key=("block",))


def _from_summary(entry: FitEntry, summary: Summary, scope: Scope) -> list[Candidate]:
    stated: dict[str, float] = {}
    for key, expression in summary:
        with at(key):
            stated |= {key: scope.number(expression)} if key != "unit" and expression else {}
    n, mean = stated["n"], stated["mean"]
    std = stated["std"] if "std" in stated else stated["cov"] * abs(mean)
    if n < 2 or not n.is_integer():
        raise InputError(f"give a whole number of at least 2, not {n:g}", key=("n",))
    if std <= 0:
        raise InputError(
            "the spread must be above zero", key=("std" if "std" in stated else "cov",)
        )
    skewness = floats(stated["skewness"]) if "skewness" in stated else None
    with np.errstate(all="ignore"):
        return [
            Candidate(
                0,
                name,
                Fit(from_summary(FAMILIES[name], floats(mean), floats(std), skewness)),
                i == 0,
                int(n),
            )
            for i, name in enumerate(entry.distributions)
        ]


def _from_data(
    entry: FitEntry, group: int, seen: Observations, context: Context
) -> list[Candidate]:
    fits = [
        _WAITING if context.rehearsal else fit_sample(name, seen.sample, entry.estimator)
        for name in entry.distributions
    ]
    usable = [i for i, fit in enumerate(fits) if fit.distribution]
    best = min(usable, key=lambda i: np.nan_to_num(fits[i].aic, nan=np.inf), default=-1)
    named = enumerate(zip(entry.distributions, fits, strict=True))
    return [Candidate(group, name, fit, i == best, len(seen.raw), seen) for i, (name, fit) in named]


def _row(entry: FitEntry, candidate: Candidate) -> dict[str, Any]:
    fit, seen, found = candidate.fit, candidate.seen, candidate.fit.distribution
    row: dict[str, Any] = {"loglik": fit.loglik, "aic": fit.aic, "rate": candidate.rate}
    notes = [fit.note]
    if found:
        mean, std = (
            value if np.isfinite(value) else np.nan for value in map(float, found.moments())
        )
        row |= {name: float(value) for name, value in found.parameters().items()}
        row |= {"mean": mean, "std": std, "cov": std / abs(mean) if mean else np.nan}
    if found and seen:
        row["anderson_darling"] = goodness.anderson_darling(found, seen.sample)
        row["kolmogorov_smirnov"] = goodness.kolmogorov_smirnov(found, seen.sample)
        if entry.estimator == "mle":
            row |= {f"se_{k}": v for k, v in standard_errors(found, seen.sample).items()}
        notes += goodness.doubts(found, seen.sample, entry.estimator)
        notes.append(goodness.trend(seen.series) if entry.block else "")
    return row | {"note": "; ".join(filter(None, notes))}


def _fit_table(
    entry: FitEntry,
    candidates: list[Candidate],
    by: Table | None,
    unit: Column,
    block: float | None,
) -> Table:
    rows = [_row(entry, candidate) for candidate in candidates]
    parameters = dict.fromkeys(
        p for name in entry.distributions for p in parameter_names(FAMILIES[name])
    )
    numbers = [
        "mean",
        "std",
        "cov",
        *parameters,
        *(["rate"] if entry.threshold else []),
        "loglik",
        "aic",
    ]
    if not entry.summary:
        numbers += ["anderson_darling", "kolmogorov_smirnov"]
        numbers += [f"se_{name}" for name in parameters if entry.estimator == "mle"]
    results = {
        "distribution": np.array([c.name for c in candidates], dtype=object),
        "selected": np.array([c.selected for c in candidates], dtype=bool),
        "n": np.array([c.n for c in candidates], dtype=int),
        **{name: floats([row.get(name, np.nan) for row in rows]) for name in numbers},
        "n_censored": np.array(
            [c.seen.sample.censored.sum() if c.seen else 0 for c in candidates], int
        ),
        "n_incomplete": np.array([c.seen.incomplete if c.seen else 0 for c in candidates], int),
        "status": np.array([c.fit.status for c in candidates], dtype=object),
        "note": np.array([row["note"] for row in rows], dtype=object),
    }
    about = {
        name: (unit if name.removeprefix("se_") in _IN_DATA_UNITS else Column()).meaning_as(
            MEANINGS.get(name) or meaning(name) or f"The distribution's parameter {name}"
        )
        for name in results
    }
    incomplete = int(results["n_incomplete"].sum()) // len(entry.distributions)
    notes = [f"left out {counted(incomplete, 'incomplete block')}"] * bool(incomplete)
    if entry.censored and candidates and not results["n_censored"].any():
        notes.append(f"no value is censored: '{entry.censored}' holds in no row")
    table = result_table(
        by.take(np.array([c.group for c in candidates], dtype=int))
        if by is not None and by.columns
        else None,
        results,
        keys=["distribution"],
        about=about,
        notes=tuple(notes),
    )
    facts = {
        "by": list(table.keys[:-1]),
        "distributions": entry.distributions,
        "block_seconds": block,
        "method": entry.estimator,
    }
    if entry.lower_tail:
        facts["lower_tail"] = True
    return replace(table, facts=facts)
