"""The results of the inspection model, set out as tables."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.stages.binding.periods import ONE_YEAR, as_fact
from reliab.stages.columns import Statuses, add_note, against_target, result_table
from reliab.subjects.fatigue.formulas.inspection import HIGHEST_BETA, beta_of
from reliab.subjects.fatigue.models.joints import by_year, joint_table
from reliab.tables.table import Column, Table

ABOUT = {
    "beta": Column("", f"The lowest annual beta of the years to come; at most {HIGHEST_BETA:g}"),
    "pf": Column("", "The highest annual pf of the years to come"),
    "beta_uninspected": Column("", "Annual beta, had there been no inspection at all"),
    "inspections": Column("", "How many inspections are planned"),
    "next_inspection": Column("", "The year at whose end the first of them is due"),
    "schedule": Column("", "The years at whose ends they are due"),
    "planned": Column("", "Whether the schedule asks for it, or the study gives it"),
}


class Histories(NamedTuple):
    """Probabilities of failure, by joint and year; NaN where there is no answer."""

    cumulative: Array
    annual: Array
    uninspected: Array  # annual, had there been no inspection at all
    planned: list[list[int]]  # the years of each joint's further inspections

    @classmethod
    def blank(cls, joints: int, years: int) -> Histories:
        cumulative, annual, uninspected = np.full((3, joints, years), np.nan)
        return cls(cumulative, annual, uninspected, [[] for _ in range(joints)])


def main_table(
    joints: Table, histories: Histories, age: Array, lives: Array, target: Array | None
) -> Table:
    year = np.arange(histories.annual.shape[1])
    to_come = (year >= age[:, None]) & (year < lives[:, None])
    pf = histories.annual.max(axis=1, where=to_come, initial=0)
    pf_uninspected = histories.uninspected.max(axis=1, where=to_come, initial=0)
    beta = beta_of(pf)
    results: dict[str, Any] = {"beta": beta, "pf": pf, "beta_uninspected": beta_of(pf_uninspected)}
    statuses = Statuses(len(pf))
    if target is not None:
        planned = histories.planned
        results |= against_target(beta, target) | {
            "inspections": np.where(np.isnan(pf), np.nan, [len(years) for years in planned]),
            "next_inspection": floats([years[0] if years else np.nan for years in planned]),
            "schedule": np.array([", ".join(map(str, years)) for years in planned], object),
        }
        words = "some year is below the target, even with an inspection at every chance"
        add_note(statuses.note, beta < target, words)
    statuses.mark(np.isnan(pf), "not_converged", "the growth rate could not be integrated")
    return joint_table(joints, results | statuses.columns, about=ABOUT, facts=as_fact(ONE_YEAR))


def plan_table(names: Table, inspected: list[list[int]], planned: list[list[int]]) -> Table:
    visits = [
        (joint, year, year in planned[joint])
        for joint in range(len(names))
        for year in sorted(inspected[joint] + planned[joint])
    ]
    joints, years, are_planned = np.array(visits, int).reshape(-1, 3).T
    results = {"year": years, "planned": are_planned.astype(bool)}
    return result_table(names.take(joints), results, keys=("year",), about=ABOUT)


def years_table(names: Table, lives: Array, histories: Histories) -> Table:
    columns = {
        "beta_annual": beta_of(histories.annual),
        "pf_annual": histories.annual,
        "beta_cumulative": beta_of(histories.cumulative),
        "pf_cumulative": histories.cumulative,
        "beta_uninspected": beta_of(histories.uninspected),
    }
    return by_year(names, lives, columns, ABOUT)
