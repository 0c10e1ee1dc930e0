"""The weights of an analysis's cases, each of which has the whole weight of its row."""

from __future__ import annotations

from collections.abc import Collection

from reliab.errors import at
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.weights import weights_of
from reliab.stages.context import Context


def bind_weight(cases: Cases, scope: Scope) -> Array | None:
    if not (weight := cases.analysis.weight):
        return None
    with at("weight"):
        weights = weights_of(weight, scope)
    warn_of_uneven_weights(weight, cases, scope.context)
    return weights


def warn_of_uneven_weights(
    weight: Expression, cases: Cases, context: Context, solved: Collection[str] = ()
) -> None:
    """A weight that reads the columns of a range is taken to allow for its number of values."""
    scope = Scope(context.quiet(), cases.table(range(0)), cases.analysis.definitions)
    known = [name for name in weight.names if scope.knows(name)]  # others are refused elsewhere
    read = {column for name in known for column in scope.columns_in(name_expression(name))}
    for name in cases.uneven_axes:
        parts = cases.analysis.grid[name].of_range
        allows_for_it = any(read.intersection(scope.columns_in(part)) for part in parts)
        if name in solved and allows_for_it:
            context.warn(
                f"the weight reads the range of '{name}', but with that solved, each row has one "
                "value of it. Give the calibration a 'weight' that is not divided by their number"
            )
        elif name not in solved and not allows_for_it:
            context.warn(
                f"some rows have more values of '{name}' than others, and so more weight in all. "
                "Give all rows one 'count', or divide the weight by its number of values"
            )
