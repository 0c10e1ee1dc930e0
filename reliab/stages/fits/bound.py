"""A fit's keys, bound to its data or its summary, and checked."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError, at
from reliab.fitting.fit import Fit
from reliab.fitting.moments import from_summary
from reliab.fitting.predictive import Prior
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.families import FAMILIES
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import labels
from reliab.stages.context import Context
from reliab.stages.facts import BLOCK_SECONDS, FIT_BLOCK
from reliab.stages.fits.candidates import Candidate
from reliab.stages.fits.observations import Data, Observations, data_of
from reliab.stages.fits.predictive import predicted, priors_of
from reliab.stages.fits.storms import holds_storms
from reliab.study.fits import FitEntry, Summary
from reliab.tables.table import ONE_CASE, Column, Table

NOT_FITTED = Fit(None, status="not_fitted")
CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class BoundFit:
    entry: FitEntry
    context: Context
    data: Data | None  # None for a summary
    candidates: list[list[Candidate]]  # by group
    about: Column  # of the fitted values
    block_seconds: float | None
    confidence: float
    return_blocks: Array  # the number of blocks in each return period
    fractiles: Array
    priors: list[Prior]  # by group, if the fit is predictive

    @property
    def of_storms(self) -> bool:
        return self.data is not None and holds_storms(self.data.table)

    @property
    def has_rate(self) -> bool:
        """Whether only some blocks have a value that is fitted."""
        return self.of_storms or bool(self.entry.threshold)

    @property
    def fact_of_block(self) -> dict[str, float]:
        """For the tables whose numbers are those of one block. An exceedance's are not."""
        if self.block_seconds is None or self.has_rate:
            return {}
        return {FIT_BLOCK: self.block_seconds}

    def labels(self, candidates: list[Candidate], rows_for_each: int = 1) -> Table | None:
        """The columns of ``by``, for a table of these candidates."""
        if self.data is None:
            return None
        groups = self.data.groups
        group = np.repeat(np.array([each.group for each in candidates], int), rows_for_each)
        return labels(self.data.table, groups.names, groups.first[group])


def bind(entry: FitEntry, context: Context) -> BoundFit:
    data = None if entry.summary else data_of(entry, context)
    entry, scope = (data.entry, data.scope) if data else (entry, Scope(context))
    with at("block"):
        block = scope.seconds(entry.block) if entry.block else None
    if data:
        _check_block(block, data.table)
        candidates = [_of_group(entry, i, seen) for i, seen in enumerate(data.observations)]
        about = data.about
    else:
        assert entry.summary is not None
        with at("summary"):
            candidates = [_of_summary(entry, entry.summary, scope)]
        about = Column(entry.summary.unit)
    groups = scope if data else Scope(context, ONE_CASE)
    priors = priors_of(entry, groups, about) if entry.predictive else []
    if priors and not data:
        candidates = [[predicted(each, priors[0]) for each in candidates[0]]]
    with at("confidence"):
        confidence = _probability(entry.confidence, scope) if entry.confidence else CONFIDENCE
    return_blocks = _return_blocks(entry, block, scope)
    with at("fractiles"):
        fractiles = floats([_probability(each, scope) for each in entry.fractiles])
    return BoundFit(
        entry, context, data, candidates, about, block, confidence, return_blocks, fractiles, priors
    )


def _check_block(block: float | None, table: Table) -> None:
    own = table.facts.get(BLOCK_SECONDS)
    if block and own and not math.isclose(block, own):
        message = f"each row of {table.label} covers {own / 86400:g} days, not {block / 86400:g}"
        raise InputError(message, key=("block",))


def _of_group(entry: FitEntry, group: int, seen: Observations) -> list[Candidate]:
    return [
        Candidate(group, name, NOT_FITTED, selected=False, n=len(seen.raw), seen=seen)
        for name in entry.distributions
    ]


def _of_summary(entry: FitEntry, summary: Summary, scope: Scope) -> list[Candidate]:
    """There is no likelihood to choose by, so the first distribution is selected."""
    stated = {}
    for key in summary.stated("n", "mean", "std", "cov", "skewness"):
        with at(key):
            stated[key] = scope.number(getattr(summary, key))
    n, mean = stated["n"], stated["mean"]
    std = stated["std"] if summary.std else stated["cov"] * abs(mean)
    if n < 2 or not n.is_integer():
        raise InputError(f"give a whole number of at least 2, not {n:g}", key=("n",))
    if std <= 0:
        raise InputError("the spread must be above zero", key=("std" if summary.std else "cov",))
    skewness = floats(stated["skewness"]) if summary.skewness else None
    candidates = []
    for i, name in enumerate(entry.distributions):
        with np.errstate(all="ignore"):
            fit = Fit(from_summary(FAMILIES[name], floats(mean), floats(std), skewness))
        candidates.append(Candidate(0, name, fit, selected=i == 0, n=int(n)))
    return candidates


def _return_blocks(entry: FitEntry, block_seconds: float | None, scope: Scope) -> Array:
    blocks = np.empty(len(entry.return_periods))
    for i, period in enumerate(entry.return_periods):
        with at("return_periods", i):
            blocks[i] = scope.amount(period) * period.duration.blocks_per_unit(block_seconds)
            if blocks[i] < 1 - 1e-12:
                raise InputError(f"'{period}' is shorter than one block")
    return blocks


def _probability(stated: Expression, scope: Scope) -> float:
    value = scope.number(stated, RATIO)
    if not 0 < value < 1:
        raise InputError(f"give a probability between 0 and 1, not {value:g}")
    return value
