"""Where Turkstra's rule is unsafe: its beta beside that of Ferry Borges and Castanheta."""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError
from reliab.methods.form import Form
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.loads import OF_COMBINATIONS, combinations
from reliab.stages.analyses.trials import Trials

BETTER_RULE = "ferry_borges_castanheta"
#: A case's row gets a note if the better rule's beta is lower by more than this.
NOTED_GAP = 0.1


def turkstra_notes(analysis: BoundAnalysis, cases: Cases) -> Array:
    """A note for each row. Where the rules cannot be compared, the entry gets a warning instead."""
    notes = texts(len(analysis.cases))
    if analysis.entry.combination != "turkstra":
        return notes
    loads = len(analysis.combinations)
    if (better := _by_better_rule(analysis, cases)) is None:
        if loads > 2:
            analysis.context.warn(
                f"with {loads} loads Turkstra's rule can overstate beta by 0.3 or more, since it "
                f"lets only one be high. 'combination: {BETTER_RULE}' allows for the others"
            )
        return notes
    own = _betas(analysis)
    gap = own.min(axis=1) - better.min(axis=1)
    for design in np.flatnonzero(gap > NOTED_GAP):
        governing_case = design * loads + np.argmin(own[design])
        notes[governing_case] = (
            f"Turkstra's rule overstates beta here: by 'combination: {BETTER_RULE}' it is "
            f"{gap[design]:.2f} lower"
        )
    return notes


def _by_better_rule(analysis: BoundAnalysis, cases: Cases) -> Array | None:
    entry, context = analysis.entry, analysis.context.quiet()
    read = {name for bound in analysis.all_expressions for name in bound.column_names}
    has_own_values = any(stated.point_in_time for stated in entry.variables.values())
    if has_own_values or not entry.has_design_point or read & OF_COMBINATIONS:
        return None
    entry = entry.model_copy(update={"combination": BETTER_RULE})
    try:
        others = combinations(entry, cases.pulse, context)
        designs = np.arange(0, len(analysis.cases), len(analysis.combinations))
        rows = analysis.cases.take(np.repeat(designs, len(others)))
        better = BoundAnalysis(entry, rows, context, combinations=others)
        better.problem_of_usable()
    except InputError:  # the loads have no pulses, or none that keep one order
        return None
    return _betas(better)


def _betas(analysis: BoundAnalysis) -> Array:
    """FORM's, by design and combination."""
    every_case = Trials(np.arange(len(analysis.cases)))
    return analysis.beta(every_case, Form()).reshape(-1, len(analysis.combinations))
