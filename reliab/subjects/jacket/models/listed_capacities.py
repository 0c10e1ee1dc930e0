"""Warnings about a member table whose listed capacities cannot be capacities."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from reliab.errors import at
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import quantity
from reliab.stages.binding.scope import Scope

#: A capacity is far below its force when it is less than this share of it.
FAR_BELOW = 0.5


def warn_of_capacities(scope: Scope, capacities: Mapping[str, Expression]) -> None:
    """``capacities`` maps each column of capacities to the force that it resists."""
    table = scope.rows
    for name, force in sorted(capacities.items()):
        with at("capacities", name):
            capacity = table.numbers(name, missing=False)
            demand = np.abs(quantity(scope, force, table.unit(table.find(name))))
        found = []
        if (rows := np.flatnonzero(capacity <= 0)).size:
            found.append(f"is negative or zero in {len(rows):,} of {len(table):,} rows")
        if (rows := np.flatnonzero(np.abs(capacity) < FAR_BELOW * demand)).size:
            worst = rows[np.argmin(np.abs(capacity[rows]) / demand[rows])]
            found.append(
                f"is less than {FAR_BELOW:.0%} of its force in {len(rows):,} of {len(table):,} "
                f"rows, at worst {abs(capacity[worst]):.4g} against {demand[worst]:.4g} "
                f"({table.place(int(worst))})"
            )
        if found:
            scope.context.warn(
                f"the capacity '{name}' in {table.label} {', and '.join(found)}. It may be a force "
                "from a collapse run, or in another unit. Compute capacities from the sections"
            )
