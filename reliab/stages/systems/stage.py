"""Systems: one row for each group of components."""

from __future__ import annotations

import json
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliab.errors import InputError, at, listed
from reliab.methods.result import OK
from reliab.probability.arrays import Array, floats
from reliab.probability.problem import Problem
from reliab.probability.tails import normal_from_tails
from reliab.stages.analyses.bound import Model
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.periods import as_fact
from reliab.stages.binding.rows import shared_within
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.columns import against_target, labels, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import warn_of_labels
from reliab.stages.systems.components import Components, distinct, gather
from reliab.study.analyses import Analysis
from reliab.study.systems import System, with_counts
from reliab.systems.assess import Assessment, dependent, independent
from reliab.systems.structure import Gate, diagram, pushover, written
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

#: Components without an answer do no harm if, at their worst, they move pf by less than this.
HARMLESS = 0.01
ABOUT = {
    "component": Column("", "The component's name"),
    "components": Column("", "Components in the diagram"),
    "importance": Column("", "Share of the system's pf that would go if this could not fail"),
    "pf_independent": Column("", "pf if the components shared nothing"),
    "pf_linearised": Column("", "pf by multinormal integration of the linearised components"),
    "pf_sampled": Column("", "pf by sampling the limit states"),
    "structure": Column("", "The block diagram, as JSON in the study file's notation"),
}


@dataclass(frozen=True, eq=False)
class Diagram:
    """One group's gate, over the components in ``rows``."""

    gate: Gate
    rows: Array
    ids: list[str]


def diagrams(
    entry: System, components: Components, context: Context
) -> tuple[Scope, list[Diagram]]:
    """A scope with a row for each group, whose keys are its labels, and each group's diagram."""
    rows_of_all, found = components.labels, []
    groups = grouped(rows_of_all, entry.by)
    warn_of_labels(rows_of_all, groups, context)
    shared = shared_within(rows_of_all, groups, rows_of_all.columns)
    scope = Scope(context, replace(shared, parent=None, name="groups"), passed_over=rows_of_all)
    for group, members in enumerate(groups.members()):
        names = components.ids(members, entry)
        rows, ids = distinct(components, members, names)
        with at("structure"):
            if entry.step_column:
                gate = pushover(
                    list(components.label[members]), list(components.step[members]), ids
                )
            else:
                of_group = replace(scope, table=shared.take(slice(group, group + 1)))
                gate = diagram(with_counts(entry.structure, of_group.number), ids)
        if len(ids) < len(names) and not entry.step_column:
            context.warn(
                f"rows with the same '{entry.id}' count as one component. If they are different "
                "members, give 'id' a column that tells them apart, or leave it out"
            )
        found.append(Diagram(gate, rows, ids))
    return scope, found


def group_labels(scope: Scope) -> Table:
    groups = scope.rows
    return replace(labels(groups, groups.keys, np.arange(len(groups))), rows=range(len(groups)))


def models_of(entry: System, context: Context, free: Collection[str] = ()) -> list[Model]:
    """The components' analyses. Their own mistakes and warnings are theirs to report."""
    models = []
    for name in entry.components:
        analysis = context.borrowed[name]
        assert isinstance(analysis, Analysis)
        if analysis.given and entry.shared:
            raise InputError(
                f"'{name}' is conditional, so it cannot share variables", key=("shared",)
            )
        cases = Cases.of(analysis, context.quiet())
        models.append(
            Model(analysis, cases.whole(), cases.context, free, combinations=cases.combinations)
        )
    return models


def run(entry: System, context: Context) -> Tables:
    components = gather(entry, entry, context)
    scope, found = diagrams(entry, components, context)
    models = models_of(entry, context) if entry.shared else []
    for name in entry.shared:
        if not any(name in model.analysis.variables for model in models):
            raise InputError(f"no component has a variable '{name}'", key=("shared",))
    waiting = Assessment(math.nan, math.nan, math.nan, math.nan, floats(math.nan))
    results = [
        waiting if context.rehearsal else _assess(entry, components, each, models, context.seed)
        for each in found
    ]
    tables = _tables(entry, components, scope, found, results)
    tables[""] = replace(tables[""], facts=as_fact(components.period))
    if entry.target_beta:
        check_target_period(entry.target_beta, scope, components.period)
    if context.rehearsal:
        for side, table in tables.items():
            table = replace(table, pending=frozenset(table.columns) - set(table.keys))
            tables[side] = table if components.labels.known else table.unknown(1)
    return tables


def problems_of(components: Components, rows: Array, models: list[Model]) -> list[Problem]:
    cases = [components.case[rows[components.source[rows] == i]] for i in range(len(models))]
    return [model.problem(own) for model, own in zip(models, cases, strict=True) if own.size]


def _assess(
    entry: System, components: Components, found: Diagram, models: list[Model], seed: int
) -> Assessment:
    rows, used = found.rows, np.isin(np.arange(len(found.rows)), list(found.gate.components))
    log_p, log_q, status = components.log_p[rows], components.log_q[rows], components.status[rows]
    unknown = np.isnan(log_p)

    def solve(worst: bool) -> Assessment:
        """With the unknown probabilities at zero, or at their bounds."""
        with np.errstate(divide="ignore"):
            bound = components.upper[rows] * worst
            p, q = (
                np.where(unknown, np.log(bound), log_p),
                np.where(unknown, np.log1p(-bound), log_q),
            )
        if not entry.shared:
            return independent(found.gate, p, q)
        with at("shared"):
            return dependent(
                found.gate, p, q, problems_of(components, rows, models), entry.shared, seed
            )

    def names(mask: Array) -> str:
        return listed(np.array(found.ids)[mask], 5)

    if entry.shared and (absent := status == "missing_input").any():
        note = f"no inputs for {names(absent)}"
        return Assessment(math.nan, math.nan, 0, 1, floats(math.nan), 0, "missing_component", note)
    result = solve(worst=False)
    notes = [result.note, f"not in the structure: {names(~used)}" if not used.all() else ""]
    if (lacking := unknown & used).any():
        worst = solve(worst=True)
        notes.append(f"no pf for {names(lacking)}")
        result = replace(result, upper=worst.upper)
        if not worst.log_pf - result.log_pf < HARMLESS:
            result = replace(result, log_pf=math.nan, log_ps=math.nan, status="missing_component")
    doubtful = (
        used & ~unknown & ~np.isin(status, (OK, "only_failures")) & ~(result.importance < HARMLESS)
    )
    if result.status == OK and doubtful.any():
        notes.append(f"{names(doubtful)}: {status[doubtful][0]}")
        result = replace(result, status="doubtful_component")
    if result.status == OK and -math.inf in (result.log_pf, result.log_ps):
        result = replace(result, status="no_failures" if result.log_pf < -1 else "only_failures")
    if result.pf_sampled != math.exp(result.log_pf):
        # The components were sampled with the same random numbers, so their errors add up.
        carried = float(np.nansum(result.importance * components.cov[rows]))
        result = replace(result, pf_cov=math.hypot(result.pf_cov, carried))
    return replace(result, note="; ".join(filter(None, notes)))


def _tables(
    entry: System,
    components: Components,
    scope: Scope,
    found: list[Diagram],
    results: list[Assessment],
) -> Tables:
    by = group_labels(scope) if entry.by else None

    def column(name: str, dtype: type = float) -> Array:
        return np.array([getattr(result, name) for result in results], dtype=dtype)

    log_pf, beta = column("log_pf"), 0.0 - normal_from_tails(column("log_pf"), column("log_ps"))
    main: dict[str, Any] = {
        "pf": np.exp(log_pf),
        "beta": np.where(np.isfinite(beta), beta, np.nan),
        "log10_pf": np.where(np.isfinite(log_pf), log_pf / np.log(10), np.nan),
        "pf_lower": column("lower"),
        "pf_upper": column("upper"),
        "pf_cov": np.where(column("pf_cov") > 0, column("pf_cov"), np.nan),
        "components": np.array([len(each.gate.components) for each in found], dtype=int),
        "status": column("status", object),
        "note": column("note", object),
    }
    if entry.shared:
        alone = [
            independent(d.gate, components.log_p[d.rows], components.log_q[d.rows]) for d in found
        ]
        main["pf_independent"] = np.exp(floats([each.log_pf for each in alone]))
        main |= {name: column(name) for name in ("pf_linearised", "pf_sampled")}
    if entry.target_beta:
        with at("target_beta"):
            main |= against_target(beta, scope.targets(entry.target_beta))
    group = np.repeat(np.arange(len(found)), [len(each.rows) for each in found])
    rows = np.concatenate([np.zeros(0, int), *(each.rows for each in found)])
    importance = [
        np.broadcast_to(r.importance, len(d.rows)) for r, d in zip(results, found, strict=True)
    ]
    parts = {
        "component": np.array([name for each in found for name in each.ids], dtype=object),
        "pf": np.exp(components.log_p[rows]),
        "importance": np.concatenate([np.zeros(0), *importance]),
        "status": components.status[rows],
    }
    structures = np.array([json.dumps(written(d.gate, d.ids)) for d in found], dtype=object)
    return {
        "": result_table(by, main, about=ABOUT),
        "components": result_table(
            None if by is None else by.take(group), parts, keys=["component"], about=ABOUT
        ),
        "diagram": result_table(by, {"structure": structures}, about=ABOUT),
    }
