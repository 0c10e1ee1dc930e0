"""The results of the spectral damage model, set out as tables."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Tables
from reliab.subjects.fatigue.formulas.damage import Damage
from reliab.subjects.fatigue.formulas.ranges import ratio
from reliab.subjects.fatigue.formulas.spectra import PERIODS
from reliab.subjects.fatigue.models.climate import Climate
from reliab.subjects.fatigue.shared.damage_columns import OF_DAMAGE, life_years
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

ABOUT = {
    **OF_DAMAGE,
    "probability": Column("", "The share of the time"),
    "share": Column("", "The share of the hot spot's damage"),
}


def damage_tables(
    spots: Table, climate: Climate, headings: list[str], damage: Damage, paris_exponent: float
) -> Tables:
    total = damage.total
    results = {
        "damage_per_year": total,
        "life_years": life_years(total),
        "m_effective": damage.slope,
        "cycles_per_year": damage.cycles,
        "equivalent_stress": damage.equivalent_stress,
    }
    facts = {"paris_exponent": paris_exponent}
    main = result_table(spots, results, about=ABOUT, facts=facts)
    joints = grouped(main, main.keys[:1])
    worst = np.array([rows[np.argmax(total[rows])] for rows in joints.members()], int)
    about = ABOUT | {"hs": Column("m"), climate.kind: Column("s", PERIODS[climate.kind])}

    def split(parts: Array, keys: dict[str, Array], probability: Array) -> Table:
        """A row for each hot spot and each part of its damage."""
        of_parts = keys | {"probability": probability}
        columns = {name: np.tile(values, len(spots)) for name, values in of_parts.items()}
        whole = np.broadcast_to(total[:, None], parts.shape)
        columns |= {"damage_per_year": parts.ravel(), "share": ratio(parts, whole).ravel()}
        names = labels(spots, spots.keys, np.repeat(np.arange(len(spots)), parts.shape[1]))
        return result_table(names, columns, keys=tuple(keys), about=about)

    in_degrees = all(name[:1].isdigit() for name in headings)
    heading = np.array([name or "all" for name in headings], float if in_degrees else object)
    sea_states = {"hs": climate.hs, climate.kind: climate.period}
    return {
        "": main,
        "joints": Table.of(main.take(worst).arrow(), about=main.about, keys=main.keys, facts=facts),
        "headings": split(damage.by_heading, {"heading": heading}, climate.weights.sum(axis=1)),
        "sea_states": split(damage.by_sea_state, sea_states, climate.weights.sum(axis=0)),
    }
