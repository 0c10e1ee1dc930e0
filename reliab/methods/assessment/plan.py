"""Where one case is sampled: the first proposal, its chart, and the probes that check them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.methods.assessment.case import Case
from reliab.methods.assessment.design_points import Found, of_failure, of_given
from reliab.methods.assessment.modes import Spots, branch_starts, modes_of
from reliab.methods.assessment.proposal import Proposal
from reliab.methods.assessment.ridge import Chart, bends, probes_about, straightened
from reliab.methods.design_points import DesignPoints
from reliab.probability.arrays import Array

#: A failing spot is probed if it costs less than the first more than the likeliest. The loads'
#: grids must reach those within the second.
_MATTERS, _WITHIN_REACH = 6.0, 30.0
#: Of the spots along the readings' branches: how much less likely they may be, and how many.
_BRANCH_COST, _BRANCH_SPOTS = 12.0, 32
_CLOSE_BY = 0.02


@dataclass(frozen=True, eq=False)
class Plan:
    case: Case  # with any variable that is integrated as a load
    modes: Spots
    proposal: Proposal  # in the chart
    chart: Chart
    probes: Array
    design_points: Array  # points u
    evaluations: int


def plan_of(
    case: Case, generator: np.random.Generator, searched: DesignPoints | None, *, with_failure: bool
) -> Plan | None:
    """None if no point gives the readings a value."""
    branches = branch_starts(case)
    if not (modes := modes_of(case, branches)):
        return None
    failing = Found.nothing(case)
    if with_failure:
        failing = of_failure(case, modes, branches, generator, searched)
    observed = of_given(case, modes, generator)
    if (reduced := case.with_one_integrated(failing.u)) is not case:
        case, branches = reduced, branch_starts(reduced)
        modes = modes_of(case, branches)

    loads = [axis for axis, name in enumerate(case.names) if name in case.blocks]
    of_failing = Spots.at(case, failing.u[case.once], np.sum(failing.u[loads] ** 2, axis=0) / 2)
    behind = of_failing.costs - of_failing.costs.min(initial=np.inf)
    likely, origin = modes, np.zeros((case.dimension, 1))
    if branches.size:  # a branch need not have a mode of its own
        along = Spots.at(case, probes_about(case, origin, "branches", std=1.5))
        likely = (modes + along).distinct(_BRANCH_COST, _BRANCH_SPOTS) + modes
    important = of_failing.take(behind < _MATTERS)

    chart, probes = Chart(), np.empty((case.dimension, 0))
    if branches.size or bends(case, modes + important).any():
        centres = [origin, *([important.centres] if important else [])]
        probes = np.hstack([probes_about(case, each, "probes") for each in centres])
        if not branches.size or bends(case, likely, _CLOSE_BY).mean() > 0.5:
            chart = straightened(case, modes)
    proposal = Proposal.around(
        chart.of_spots(likely),
        chart.of_spots(of_failing),
        chart.of_spots(Spots.at(case, observed.u[case.once])),
        failing.times,
    )
    evaluations = failing.evaluations + observed.evaluations
    return Plan(
        case, modes, proposal, chart, probes, failing.u[:, behind < _WITHIN_REACH], evaluations
    )
