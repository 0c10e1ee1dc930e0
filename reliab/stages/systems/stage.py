"""Systems: one row for each group of components."""

from __future__ import annotations

import math

from reliab.errors import InputError
from reliab.learning.learner import Learner
from reliab.probability.arrays import floats
from reliab.probability.work import one_by_one
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.learnt import runs_of
from reliab.stages.context import Context, Tables
from reliab.stages.systems.assessing import assess
from reliab.stages.systems.bound import BoundSystem, analyses_of
from reliab.stages.systems.tables import system_tables
from reliab.study.systems import System
from reliab.systems.assess import Assessment

_NOT_ASSESSED = Assessment(math.nan, math.nan, math.nan, math.nan, floats(math.nan))


def run(entry: System, context: Context) -> Tables:
    system, analyses = _bind(entry, context)
    learner = Learner(context.seed)
    results = [
        assess(system, diagram, analyses, learner)
        for diagram in one_by_one(system.diagrams, "groups")
    ]
    return system_tables(system, results) | runs_of(analyses)


def outline(entry: System, context: Context) -> Tables:
    system, analyses = _bind(entry, context)
    return system_tables(system, [_NOT_ASSESSED] * len(system.diagrams)) | runs_of(analyses)


def _bind(entry: System, context: Context) -> tuple[BoundSystem, list[BoundAnalysis]]:
    """The components' analyses are needed only if they share variables."""
    system = BoundSystem.of(entry, entry, context)
    analyses = analyses_of(entry, context) if entry.shared else []
    for name in entry.shared:
        if not any(name in analysis.entry.variables for analysis in analyses):
            raise InputError(f"no component has a variable '{name}'", key=("shared",))
    return system, analyses
