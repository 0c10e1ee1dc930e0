"""Fits: one row for each group and distribution."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.fitting.fit import fit_sample
from reliab.probability.work import one_by_one
from reliab.stages.context import Context, Tables
from reliab.stages.fits.bound import NOT_FITTED, bind
from reliab.stages.fits.candidates import Candidate
from reliab.stages.fits.quantile_tables import quantile_tables
from reliab.stages.fits.table import fit_table
from reliab.study.fits import FitEntry


def run(entry: FitEntry, context: Context) -> Tables:
    bound = bind(entry, context)
    groups = one_by_one(bound.candidates, "groups fitted")
    candidates = [each for of_group in groups for each in _fitted(of_group, entry)]
    return {"": fit_table(bound, candidates)} | quantile_tables(bound, candidates)


def outline(entry: FitEntry, context: Context) -> Tables:
    bound = bind(entry, context)
    candidates = [each for of_group in bound.candidates for each in of_group]
    unfitted = [replace(each, fit=NOT_FITTED) for each in candidates]
    return {"": fit_table(bound, candidates)} | quantile_tables(bound, unfitted)


def _fitted(candidates: list[Candidate], entry: FitEntry) -> list[Candidate]:
    """One group's, with the lowest AIC selected. A summary's are fitted as they are bound."""
    if (seen := candidates[0].seen) is None:
        return candidates
    fits = [fit_sample(each.name, seen.sample, entry.estimator) for each in candidates]
    usable = [fit for fit in fits if fit.distribution]
    best = min(usable, key=lambda fit: np.nan_to_num(fit.aic, nan=np.inf), default=None)
    pairs = zip(candidates, fits, strict=True)
    return [replace(candidate, fit=fit, selected=fit is best) for candidate, fit in pairs]
