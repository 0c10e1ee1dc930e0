"""Where Turkstra's rule is unsafe: its beta beside that of Ferry Borges and Castanheta."""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError
from reliab.methods.form import Form
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.stages.analyses.bound import Model
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.loads import combinations

BETTER_RULE = "ferry_borges_castanheta"
#: A case's row gets a note if the better rule's beta is lower by more than this.
NOTED_GAP = 0.1


def turkstra_notes(model: Model, cases: Cases) -> Array:
    """A note for each row. Where the rules cannot be compared, the entry gets a warning instead."""
    notes, count = texts(len(model.cases)), len(model.combinations)
    if model.analysis.combination != "turkstra" or model.context.rehearsal:
        return notes
    if (better := _by_better_rule(model, cases)) is None:
        if count > 2:
            model.context.warn(
                f"with {count} loads Turkstra's rule can overstate beta by 0.3 or more, since it "
                f"lets only one be high. 'combination: {BETTER_RULE}' allows for the others"
            )
        return notes
    own = _betas(model)
    gap = own.min(axis=1) - better.min(axis=1)
    for design in np.flatnonzero(gap > NOTED_GAP):
        notes[design * count + np.argmin(own[design])] = (
            f"Turkstra's rule overstates beta here: by 'combination: {BETTER_RULE}' it is "
            f"{gap[design]:.2f} lower"
        )
    return notes


def _by_better_rule(model: Model, cases: Cases) -> Array | None:
    analysis, context = model.analysis, model.context.quiet()
    read = {name for bound in model.bounds.values() for name in bound.column_names}
    has_own_values = any(stated.point_in_time for stated in analysis.variables.values())
    if has_own_values or analysis.given or read & {"leading", "combination"}:
        return None
    analysis = analysis.model_copy(update={"combination": BETTER_RULE})
    try:
        others = combinations(analysis, cases.pulse, context)
        designs = np.arange(0, len(model.cases), len(model.combinations))
        rows = model.cases.take(np.repeat(designs, len(others)))
        better = Model(analysis, rows, context, combinations=others)
        better.problem(np.flatnonzero(better.usable))
    except InputError:  # the loads have no pulses, or none that keep one order
        return None
    return _betas(better)


def _betas(model: Model) -> Array:
    """FORM's, by design and combination."""
    return model.beta(np.arange(len(model.cases)), {}, Form()).reshape(-1, len(model.combinations))
