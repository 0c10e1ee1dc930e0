"""Fits: one row for each group and distribution."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.fitting.fit import fit_sample
from reliab.probability.work import one_by_one
from reliab.stages.context import Context, Tables
from reliab.stages.fits.bound import NOT_FITTED, BoundFit, bind
from reliab.stages.fits.candidates import Candidate
from reliab.stages.fits.predictive import predicted
from reliab.stages.fits.quantile_tables import quantile_tables
from reliab.stages.fits.table import fit_table
from reliab.study.fits import FitEntry


def run(entry: FitEntry, context: Context) -> Tables:
    bound = bind(entry, context)
    groups = one_by_one(bound.candidates, "groups fitted")
    candidates = [each for of_group in groups for each in _fitted(of_group, bound)]
    return {"": fit_table(bound, candidates)} | quantile_tables(bound, candidates)


def outline(entry: FitEntry, context: Context) -> Tables:
    bound = bind(entry, context)
    candidates = [each for of_group in bound.candidates for each in of_group]
    unfitted = [replace(each, fit=NOT_FITTED) for each in candidates]
    return {"": fit_table(bound, candidates)} | quantile_tables(bound, unfitted)


def _fitted(candidates: list[Candidate], bound: BoundFit) -> list[Candidate]:
    """One group's, with the lowest AIC selected. A summary's are fitted as they are bound."""
    if candidates[0].seen is None:
        return candidates
    if bound.entry.predictive:
        fitted = [predicted(each, bound.priors[each.group]) for each in candidates]
    else:
        method = bound.entry.estimator
        fitted = [replace(c, fit=fit_sample(c.name, c.sample, method)) for c in candidates]
    usable = [each for each in fitted if each.fit.distribution]
    best = min(usable, key=lambda each: np.nan_to_num(each.fit.aic, nan=np.inf), default=None)
    return [replace(each, selected=each is best) for each in fitted]
