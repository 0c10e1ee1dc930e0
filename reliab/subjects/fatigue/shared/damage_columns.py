"""The columns that every model of damage gives, and that the models of a joint's life read."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array
from reliab.tables.table import Column

OF_DAMAGE = {
    "damage_per_year": Column("", "Miner's sum in one year"),
    "life_years": Column("years", "The time in which the damage reaches one"),
    "m_effective": Column("", "The power of the stress to which the damage is proportional"),
    "cycles_per_year": Column("", "Stress cycles in one year"),
    "equivalent_stress": Column("MPa", "The constant range that grows a crack equally fast"),
}


def life_years(damage_per_year: Array) -> Array:
    endless = np.full(len(damage_per_year), np.inf)
    return np.divide(1, damage_per_year, out=endless, where=~(damage_per_year <= 1e-300))
