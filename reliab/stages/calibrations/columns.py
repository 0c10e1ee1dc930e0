"""The meanings and the units of the columns in a calibration's tables."""

from __future__ import annotations

from reliab.probability.expressions.tape import name_expression
from reliab.stages.analyses.design_values import about_design_values
from reliab.stages.calibrations.bound import scope_of_results
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.stages.calibrations.resistance import moved_variable
from reliab.stages.columns import WEIGHT
from reliab.study.calibrations import Calibration
from reliab.tables.table import Column

MEANINGS = {
    "beta_min": "Lowest beta in the group, at the solution",
    "beta_mean": "Weighted mean beta, at the solution",
    "beta_max": "Highest beta in the group, at the solution",
    "beta_before": "beta with the constants that the analysis states",
    "beta_rounded": "beta with the rounded factors",
    "beta_min_rounded": "Lowest beta with the rounded factors",
    "beta_mean_rounded": "Weighted mean beta with the rounded factors",
    "beta_max_rounded": "Highest beta with the rounded factors",
    "beta_checked": "beta by auto at the solution; null in a case that was not checked",
    "check_difference": "auto's beta less the calibration's, where they differ most",
    "penalty": "Weighted mean penalty at the solution",
    "penalty_before": "Weighted mean penalty with the constants that the analysis states",
    "weight": WEIGHT,
    "resistance_before": "Required resistance with the constants that the analysis states",
    "resistance": "Required resistance at the solution",
    "resistance_change": "Relative change in required resistance; for a group, its weighted mean",
    "resistance_change_rounded": "The same, with the rounded factors",
    "factor": "The solved constant, with its label if it is solved per a column",
    "before": "The value that the analysis states; null if its cases differ",
    "value": "The solution",
    "rounded": "The best neighbouring multiple of the step",
    "value_low": "Lower end of the bootstrap interval",
    "value_high": "Upper end of the bootstrap interval",
}
_OF_FACTORS = ("before", "value", "rounded", "value_low", "value_high")
_RESISTANCES = ("resistance_before", "resistance")
_SUFFIXES = {
    "": "Solved {}",
    "_rounded": "{}, rounded to the step",
    "_low": "Lower end of the bootstrap interval of {}",
    "_high": "Upper end of the bootstrap interval of {}",
}


def about_columns(entry: Calibration, problem: CalibrationProblem) -> dict[str, Column]:
    scope = scope_of_results(entry, problem)
    about = {name: Column("", words) for name, words in MEANINGS.items()}
    about |= about_design_values(problem.designs.analyses[0])
    of_constants = {
        name: scope.of_constant(name).about(name_expression(name), unit=entry.unit_of(name))
        for name in problem.constants
    }
    owners = zip(problem.factors, problem.owner, strict=True)
    of_factors = {factor: of_constants[constant] for factor, constant in owners}
    of_outputs = {
        name: scope.about(expression, str(expression), entry.unit_of(name))
        for name, expression in entry.outputs.items()
    }
    for name, column in (of_constants | of_factors | of_outputs).items():
        for suffix, words in _SUFFIXES.items():
            about[name + suffix] = column.meaning_as(words.format(name))
    about |= of_outputs
    if len(units := set(of_constants.values())) == 1:
        common = units.pop()
        about |= {name: common.meaning_as(MEANINGS[name]) for name in _OF_FACTORS}
    if entry.resistance:
        resistance = scope.about(entry.resistance, unit=entry.unit_of("resistance"))
    elif entry.unit_of("resistance"):
        resistance = Column(entry.unit_of("resistance"))
    else:
        moved = moved_variable(problem)
        resistance = about[f"x_{moved}"] if moved else Column()
    return about | {name: resistance.meaning_as(MEANINGS[name]) for name in _RESISTANCES}
