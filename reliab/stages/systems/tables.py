"""A system's results, set out as its table and its side tables."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.tails import normal_from_tails
from reliab.stages.binding.periods import as_fact
from reliab.stages.binding.target_periods import bind_target
from reliab.stages.columns import against_target, finite_or_missing, result_table
from reliab.stages.context import Tables
from reliab.stages.systems.bound import BoundSystem
from reliab.systems.assess import Assessment, independent
from reliab.systems.structure import written
from reliab.tables.table import Column, Table

ABOUT = {
    "component": Column("", "The component's name"),
    "components": Column("", "Components in the diagram"),
    "importance": Column("", "Share of the system's pf that would go if this could not fail"),
    "pf_independent": Column("", "pf if the components shared nothing"),
    "pf_linearised": Column("", "pf by multinormal integration of the linearised components"),
    "pf_sampled": Column("", "pf by sampling the limit states"),
    "structure": Column("", "The block diagram, as JSON in the study file's notation"),
}


def system_tables(system: BoundSystem, results: list[Assessment]) -> Tables:
    structures = [json.dumps(written(each.gate, each.ids)) for each in system.diagrams]
    diagram = {"structure": np.array(structures, dtype=object)}
    return {
        "": _main(system, results),
        "components": _components(system, results),
        "diagram": result_table(system.group_labels, diagram, about=ABOUT),
    }


def _main(system: BoundSystem, results: list[Assessment]) -> Table:
    entry, components = system.entry, system.components

    def column(name: str, dtype: type = float) -> Array:
        return np.array([getattr(result, name) for result in results], dtype=dtype)

    log_pf = column("log_pf")
    beta = 0.0 - normal_from_tails(log_pf, column("log_ps"))
    columns: dict[str, Any] = {
        "pf": np.exp(log_pf),
        "beta": finite_or_missing(beta),
        "log10_pf": finite_or_missing(log_pf / np.log(10)),
        "pf_lower": column("lower"),
        "pf_upper": column("upper"),
        "pf_cov": np.where(column("pf_cov") > 0, column("pf_cov"), np.nan),
        "components": np.array([len(each.gate.components) for each in system.diagrams], dtype=int),
        "status": column("status", object),
        "note": column("note", object),
    }
    if entry.shared:
        unshared = [
            independent(each.gate, components.log_p[each.rows], components.log_q[each.rows])
            for each in system.diagrams
        ]
        columns["pf_independent"] = np.exp(floats([each.log_pf for each in unshared]))
        columns["pf_linearised"] = column("pf_linearised")
        columns["pf_sampled"] = column("pf_sampled")
    if (target := bind_target(entry.target_beta, system.scope, components.period)) is not None:
        columns |= against_target(beta, target)
    return result_table(system.group_labels, columns, about=ABOUT, facts=as_fact(components.period))


def _components(system: BoundSystem, results: list[Assessment]) -> Table:
    diagrams = system.diagrams
    sizes = [len(each.rows) for each in diagrams]
    rows = np.concatenate([np.zeros(0, int), *(each.rows for each in diagrams)])
    importances = map(np.broadcast_to, [each.importance for each in results], sizes, strict=True)
    columns = {
        "component": np.array([name for each in diagrams for name in each.ids], dtype=object),
        "pf": np.exp(system.components.log_p[rows]),
        "importance": np.concatenate([np.zeros(0), *importances]),
        "status": system.components.status[rows],
    }
    groups = system.group_labels.take(np.repeat(np.arange(len(diagrams)), sizes))
    return result_table(groups, columns, keys=["component"], about=ABOUT)
