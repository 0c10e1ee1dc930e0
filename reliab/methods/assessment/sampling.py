"""Importance sampling of the variables that are drawn once, with the loads integrated out.

Given those variables x, the blocks of the loads are independent, and year j has a hazard H_j(x).
With the likelihood L of the readings, the observation E, and survival of the first s years,

    W(x)        =  L(x) 1_E(x) exp(-H_1 - ... - H_s)
    first in j  =  mean of W exp(-H_(s+1) - ... - H_(j-1)) (1 - exp(-H_j))
    survives j  =  mean of W exp(-H_(s+1) - ... - H_j)

The annual pf is the first over the sum of the two, and the cumulative pf likewise. So one sample
of x gives every year. Without a lifetime there is one year, whose hazard is zero or infinite.
"""

from __future__ import annotations

import math

import numpy as np

from reliab.methods.assessment.hazards import Hazards, Resolution
from reliab.methods.assessment.plan import Plan
from reliab.methods.assessment.proposal import Proposal
from reliab.methods.assessment.resolution import resolved
from reliab.methods.assessment.sums import Sums, Terms
from reliab.methods.assessment.years import CUMULATIVE, survival_of_past, terms_of_years
from reliab.probability.arrays import Array, chunks, dot

#: A draw is so many shifts of a lattice, which is smaller if it takes more evaluations than this.
SHIFTS, LATTICE, LEAST_LATTICE, EVALUATIONS_AT_ONCE = 16, 128, 16, 2e7
DRAW = SHIFTS * LATTICE
#: A point costs one of auto's budget for so many evaluations, and at least ten.
EVALUATIONS_PER_UNIT, LEAST_COST = 20, 10
#: The proposal is refitted while it needs more draws than this, at most so many times.
GOOD_ENOUGH, MOST_REFITS = 12, 12
#: The share of a refitted proposal that stays the first, so that no region can be lost.
KEPT_SHARE = 0.25
#: The variables' values after the evidence rest on at least so many effective points.
LEAST_EFFECTIVE = 2500


class Sampler:
    """Unless ``with_failure``, it finds only what the evidence makes of the variables."""

    def __init__(
        self,
        plan: Plan,
        generator: np.random.Generator,
        target: float,
        *,
        with_failure: bool,
    ) -> None:
        self._case = case = plan.case
        self._generator = generator
        self._target = target
        self._with_failure = with_failure
        self._first, self._chart, self._probes = plan.proposal, plan.chart, plan.probes
        self.evaluations = plan.evaluations
        #: All weights are divided by the exponential of this, so that none underflows.
        self.log_scale = -float(plan.modes.costs[0])
        self.hazards = Hazards(case, plan.design_points, Resolution())
        if self.hazards.groups or min(case.blocks.values(), default=1) < 1:
            v, weights = self._weighted(self._first.draw(generator, 1, LATTICE), self._first)
            self.hazards, spent = resolved(case, plan.design_points, v, weights, generator, target)
            self.evaluations += spent
        affordable = int(EVALUATIONS_AT_ONCE // self.hazards.evaluations)
        self._lattice = max(min(affordable // SHIFTS, LATTICE), LEAST_LATTICE)
        self._shifts = SHIFTS * (1 if case.lifetime else 2)
        self._draw = self._shifts * self._lattice
        self._proposal = self._first

    def _weighted(self, drawn: Array, proposal: Proposal) -> tuple[Array, Array]:
        """The variables' points, and their weights after the readings."""
        v, log_jacobian = self._chart.to_variables(drawn)
        log_weights = log_jacobian - dot(v, v) / 2 - proposal.log_density(drawn) - self.log_scale
        if likelihood := self._case.likelihood:
            for part in chunks(v.shape[1], 1_000_000 // likelihood.pools):
                log_weights[part] -= np.sum(self._case.misfits(v[:, part]) ** 2, axis=0) / 2
        return v, np.nan_to_num(np.exp(np.minimum(log_weights, 300)))

    def _terms(self, drawn: Array, proposal: Proposal, *, undefined_fails: bool = True) -> Terms:
        case = self._case
        v, read = self._weighted(drawn, proposal)
        hazards = np.zeros((len(self.hazards.schedule), v.shape[1]))
        if self._with_failure or case.survived:
            hazards = self.hazards.at(v, self._generator, undefined_fails=undefined_fails)
        self.evaluations += self.hazards.evaluations * v.shape[1]
        of_cells = hazards, self.hazards.schedule, case.survived
        weights = standing = read * survival_of_past(*of_cells)
        if not self._with_failure:
            hazards[self.hazards.schedule.cell_from(case.survived) :] = 0
        if case.given:
            weights = standing * (case.margin_of_given(case.today(v)) <= 0)
        return Terms(drawn, v, read, standing, weights, *terms_of_years(*of_cells, weights))

    def _drawn(self, proposal: Proposal) -> Terms:
        return self._terms(proposal.draw(self._generator, self._shifts, self._lattice), proposal)

    def run(self, budget: int) -> Sums:
        target = self._target
        cost = max(self.hazards.evaluations / EVALUATIONS_PER_UNIT, LEAST_COST)
        most = budget / cost
        sums = self._adapt(target, most)
        if self._probes.size:
            sums.probes = self._terms(self._chart.from_variables(self._probes), self._proposal)
        while sums.count + self._draw <= most or not sums.count:
            if sums.count and not self._wants_more(sums, target, most):
                break
            sums.add(self._drawn(self._proposal))
        return sums

    def _adapt(self, target: float, most: float) -> Sums:
        """Choose the proposal. Points that took part in a choice would bias the estimate."""
        moving = proposal = self._first
        least, seen = math.inf, 0
        refits = min(MOST_REFITS, int(most / self._draw / 2))
        for attempt in range(refits):
            sums, terms = Sums(self._lattice), self._drawn(proposal)
            sums.add(terms)
            needed = [np.where(wanted, odds.needed(target), 0) for odds, wanted in sums.wanted()]
            needed = [np.nan_to_num(each, posinf=0) for each in needed]
            for_variables = self._needed_for_variables(sums)
            worst = max(*(each.max() for each in needed), for_variables)
            if attempt == 0 and worst <= GOOD_ENOUGH * DRAW:
                return sums
            # Fewer draws are no gain if they come from losing the sight of some years.
            in_sight = sum(np.count_nonzero(each) for each in needed)
            if worst < 1.2 * least or in_sight > seen:
                self._proposal, least, seen = proposal, worst, in_sight
            if worst <= GOOD_ENOUGH * DRAW or not terms.weights.any():
                break
            influence = sums.years.influence(terms.failing, terms.surviving, needed[0])
            influence += sums.test.influence(*terms.of_test, needed[1])
            floor = max(for_variables, sum(each.sum() for each in needed) / 10)
            influence += floor * (terms.weights / terms.weights.sum()) ** 2
            moving = moving.refitted(terms.drawn, _tempered(np.sqrt(influence)))
            proposal = Proposal.joined(self._first.times(KEPT_SHARE), moving.times(1 - KEPT_SHARE))
        return Sums(self._lattice)

    def _needed_for_variables(self, sums: Sums) -> float:
        if not self._case.has_evidence or not sums.effective:
            return 0.0
        return sums.count * LEAST_EFFECTIVE / sums.effective

    def _wants_more(self, sums: Sums, target: float, most: float) -> bool:
        if not sums.effective or not sums.covers_probes(target):
            return sums.count < most / 8
        if sums.keeps_more and sums.count < self._needed_for_variables(sums) < 4 * most:
            return True
        if self._with_failure and not np.isfinite(sums.years.error[CUMULATIVE, -1]):
            return sums.count < min(most, 16 * self._draw)
        for odds, wanted in sums.wanted():
            is_hopeless = (odds.needed(target) > 4 * most) & (sums.count > most / 8)
            if (wanted & np.isfinite(odds.error) & ~odds.meets(target) & ~is_hopeless).any():
                return True
        return False

    def undefined_share(self) -> float:
        """Of the cumulative pf, that which is due to points at which g has no value."""
        if not self.hazards.met_undefined:
            return 0.0
        v, state = (
            self._proposal.draw(self._generator, self._shifts, self._lattice),
            self._generator.bit_generator.state,
        )
        chances = []
        for fails in (True, False):
            self._generator.bit_generator.state = state  # for the same grids
            terms = self._terms(v, self._proposal, undefined_fails=fails)
            chances.append(terms.failing[CUMULATIVE, -1].sum() / terms.weights.sum())
        return float(np.nan_to_num(abs(chances[0] - chances[1]) / max(chances)))


def _tempered(importance: Array) -> Array:
    """Flattened until enough points count, so that a poor proposal moves by steps."""
    importance = importance / importance.max()
    wanted = min(len(importance) / 20, np.count_nonzero(importance) / 2)
    for _ in range(30):
        if importance.sum() ** 2 >= wanted * np.sum(importance**2):
            break
        importance = importance**0.7
    return importance
