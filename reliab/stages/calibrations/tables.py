"""A calibration's results, set out as its table and its side tables."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from reliab.calibration.factors import Factors
from reliab.calibration.portfolio import Portfolio
from reliab.errors import at
from reliab.methods.form import Form
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import name_expression
from reliab.stages.analyses.bound import BEYOND_SAMPLING
from reliab.stages.analyses.loads import design_point_columns, partial_factors
from reliab.stages.binding.scope import Scope
from reliab.stages.calibrations.designs import OfCases
from reliab.stages.calibrations.unknowns import Unknowns
from reliab.stages.columns import labels, meaning, result_table
from reliab.stages.context import Tables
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
    "weight": "The case's weight",
    "resistance_before": "Required resistance with the constants that the analysis states",
    "resistance": "Required resistance at the solution",
    "resistance_change": "Relative change in required resistance; for a group, its weighted mean",
    "resistance_change_rounded": "The same, with the rounded factors",
    "factor": "The solved constant, with its label if it is solved per a column",
    "before": "The value that the analysis states",
    "value": "The solution",
    "rounded": "The best neighbouring multiple of the step",
    "value_low": "Lower end of the bootstrap interval",
    "value_high": "Upper end of the bootstrap interval",
}
_BETAS = ("beta_before", "beta", "beta_rounded", "beta_checked")
_OF_FACTORS = ("before", "value", "rounded", "value_low", "value_high")
_RESISTANCES = ("resistance_before", "resistance")
_SUFFIXES = {
    "": "Solved {}",
    "_rounded": "{}, rounded to the step",
    "_low": "Lower end of the bootstrap interval of {}",
    "_high": "Upper end of the bootstrap interval of {}",
}


@dataclass(frozen=True, eq=False)
class Calibrated:
    solution: Factors
    before: Array  # beta in each case
    outputs: dict[str, Array]
    rounded: tuple[Array, Array] | None  # the factors, and beta in each case
    checked: Array | None
    confidence: float | None
    intervals: dict[str, tuple[Array, Array]]

    def gap(self, portfolio: Portfolio) -> Array:
        """In each group, auto's largest difference from the calibration's beta."""
        assert self.checked is not None
        difference = self.checked - self.solution.beta
        low, high = (
            s * portfolio.least(np.nan_to_num(s * difference, nan=np.inf)) for s in (1, -1)
        )
        return np.where(np.isinf(low), np.nan, np.where(-low > high, low, high))


def tables(entry: Calibration, posed: Unknowns, result: Calibrated) -> Tables:
    solution, table = result.solution, posed.designs.table
    p = posed.portfolio.at(solution.x)
    aimed = {"": p, "_rounded": p.at(result.rounded[0]) if result.rounded else p}
    by = labels(table, posed.groups.names, posed.groups.first) if entry.by else None
    cases = _cases(entry, posed, result)
    written = [j for name in entry.solve for j, owner in enumerate(posed.owner) if owner == name]
    solved = {posed.factors[j]: solution.x[:, j] for j in written} | result.outputs
    main: dict[str, Array] = {}
    for name, values in solved.items():
        main[name] = np.where(np.isfinite(values), values, np.nan)
        if result.rounded and name in posed.factors:
            main[f"{name}_rounded"] = result.rounded[0][:, posed.factors.index(name)]
        if result.intervals:
            main[f"{name}_low"], main[f"{name}_high"] = result.intervals[name]
    for suffix in ("", "_rounded") if result.rounded else ("",):
        beta = cases[f"beta{suffix}"]
        main |= {
            f"beta_min{suffix}": p.least(beta),
            f"beta_mean{suffix}": aimed[suffix].mean(beta),
            f"beta_max{suffix}": -p.least(-beta),
        }
    main |= {name: p.mean(cases[name]) for name in cases if name.startswith("resistance_change")}
    if result.checked is not None:
        main["check_difference"] = result.gap(p)
    costs = {
        "penalty_before": posed.portfolio.cost(cases["beta_before"]),
        "penalty": p.cost(cases["beta"]),
    }
    main |= {name: np.where(cost < 1e300, cost, np.nan) for name, cost in costs.items()}
    main |= {"status": solution.status, "note": solution.note}
    about = _about(entry, posed, cases)
    group, factor = np.nonzero(p.used[:, written])
    place = group, np.array(written, dtype=int)[factor]
    factors = {
        "factor": np.array(posed.factors, dtype=object)[place[1]],
        "before": posed.of_factors(posed.before)[place],
        "value": solution.x[place],
        **({"rounded": result.rounded[0][place]} if result.rounded else {}),
    }
    for i, end in enumerate(("value_low", "value_high") if result.intervals else ()):
        factors[end] = np.stack([result.intervals[name][i] for name in posed.factors], axis=1)[
            place
        ]
    facts = {"solved": [posed.factors[j] for j in sorted(written)], "confidence": result.confidence}
    return {
        "": result_table(by, main, about=about, facts=facts),
        "factors": result_table(
            None if by is None else by.take(group),
            factors | {"status": solution.status[group]},
            keys=["factor"],
            about=about,
        ),
        "cases": result_table(
            table if table.columns else None,
            cases | {"status": solution.status[p.group]},
            about=about,
        ),
    }


def scope_of_results(entry: Calibration, posed: Unknowns) -> Scope:
    """The outputs may use one another, and the analysis's definitions."""
    scope = posed.scope
    units = {**scope.units, **(entry.units or {})}
    return replace(scope, own=entry.outputs | dict(scope.own), units=units)


def _about(entry: Calibration, posed: Unknowns, cases: Collection[str]) -> dict[str, Column]:
    """The meanings and the units of the columns of all three tables."""
    scope, stated = scope_of_results(entry, posed), entry.units or {}
    about = {name: Column("", MEANINGS.get(name) or meaning(name)) for name in (*MEANINGS, *cases)}
    about |= design_point_columns(posed.designs.models[0])
    of_constants = {
        name: scope.of_constant(name).about(name_expression(name), unit=stated.get(name, ""))
        for name in posed.constants
    }
    of_factors = dict(zip(posed.factors, map(of_constants.__getitem__, posed.owner), strict=True))
    of_outputs = {
        name: scope.about(expression, unit=stated.get(name, ""))
        for name, expression in entry.outputs.items()
    }
    for name, column in (of_constants | of_factors | of_outputs).items():
        about |= {
            name + end: column.meaning_as(text.format(name)) for end, text in _SUFFIXES.items()
        }
    about |= {name: of_outputs[name].meaning_as(str(e)) for name, e in entry.outputs.items()}
    if len(set(of_constants.values())) == 1:
        unit = of_constants[posed.constants[0]]
        about |= {name: unit.meaning_as(MEANINGS[name]) for name in _OF_FACTORS}
    if entry.resistance:
        unit = scope.about(entry.resistance, unit=stated.get("resistance", ""))
    elif "resistance" in stated:
        unit = Column(stated["resistance"])
    else:
        moved = _moved_variable(posed)
        unit = about[f"x_{moved}"] if moved else Column()
    return about | {name: unit.meaning_as(MEANINGS[name]) for name in _RESISTANCES}


def _moved_variable(posed: Unknowns) -> str | None:
    """The variable that the factors move, if they move nothing else."""
    bounds = posed.designs.models[0].bounds
    moved = {key[:2] for key, bound in bounds.items() if bound.free and key[0] != "partial_factors"}
    if not isinstance(posed.designs, OfCases) or len(moved) != 1:
        return None
    section, *name = moved.pop()
    return (
        name[0] if section == "variables" and name[0] in posed.designs.models[0].variables else None
    )


def _cases(entry: Calibration, posed: Unknowns, result: Calibrated) -> dict[str, Array]:
    p, values = posed.portfolio.at(result.solution.x), posed.portfolio.values(result.solution.x)
    columns = {
        "case": np.arange(len(p.group)),
        "weight": p.weight,
        "target_beta": p.target,
        **posed.free(values),
    }
    columns |= {"beta_before": result.before, "beta": result.solution.beta}
    states = {"_before": posed.before, "": values}
    if result.rounded:
        columns["beta_rounded"], states["_rounded"] = result.rounded[1], p.values(result.rounded[0])
    if result.checked is not None:
        columns["beta_checked"] = result.checked
    for name in (name for name in columns if name in _BETAS):  # a search's stand-in is no result
        columns[name] = np.where(np.abs(columns[name]) == BEYOND_SAMPLING, np.nan, columns[name])
    if resistance := _resistance(entry, posed, states):
        columns |= {name: resistance[name.removeprefix("resistance")] for name in _RESISTANCES}
        for state in sorted(states.keys() - {"_before"}):
            with np.errstate(all="ignore"):
                change = resistance[state] / resistance["_before"] - 1
            columns[f"resistance_change{state}"] = np.where(np.isfinite(change), change, np.nan)
    designs = posed.designs
    if (
        isinstance(designs, OfCases)
        and designs.together == 1
        and not designs.models[0].analysis.given
    ):
        model, solved = designs.models[0], ~np.isnan(result.solution.beta)
        rows, free = np.flatnonzero(solved), posed.free(values[:, solved])
        form = Form().solve(model.problem(rows, free)).spread(solved, "", "")
        columns |= {f"x_{name}": x for name, x in form.design_point.items()}
        columns |= {f"alpha_{name}": alpha for name, alpha in form.alpha.items()}
        columns |= partial_factors(model, rows, form.design_point, free)
    return columns


def _resistance(entry: Calibration, posed: Unknowns, states: dict[str, Array]) -> dict[str, Array]:
    """The required resistance in each state.

    Unless the study says what it is, it is the mean of the one variable that the factors move.
    """
    designs, size = posed.designs, len(posed.portfolio.group)
    if entry.resistance:
        with at("resistance"):
            scope, unit = (
                replace(posed.scope, free=posed.constants),
                (entry.units or {}).get("resistance", ""),
            )
            bound = scope.bound(scope.resolve(entry.resistance, unit=unit))
        return {
            state: np.broadcast_to(bound(slice(None), posed.free(v)), size)
            for state, v in states.items()
        }
    model, moved = designs.models[0], _moved_variable(posed)
    if moved is None or not isinstance(designs, OfCases):
        return {}
    means = {state: np.full(size, np.nan) for state in states}
    for state, values in states.items():
        rows = np.flatnonzero(~np.isnan(values).any(axis=0) & ~designs.lacking)
        variable = model.leading(moved, rows * designs.together, posed.free(values[:, rows]))
        means[state][rows] = variable.moments()[0]
    return means
