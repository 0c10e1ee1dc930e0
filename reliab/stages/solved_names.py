"""Whether a calibration's constants can be solved for, in all the places where they are read.

Variables, limit states, targets and weights follow a solved constant. What picks the cases cannot.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from reliab.errors import InputError
from reliab.probability.expressions.tape import Expression
from reliab.stages.cases import Cases
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.stages.scope import Scope
from reliab.study.entry import found_in
from reliab.study.systems import System

#: Results that say which row it is, and that no solution changes.
_LABELS = ("case", "method")


def check_cases(name: str, cases: Cases, solved: Collection[str], context: Context) -> None:
    """``name`` is the analysis's."""
    for axis, read in cases.read_by_axes.items():
        for constant in sorted(set(read) & set(solved)) if axis not in solved else ():
            raise InputError(
                f"the axis '{axis}' of '{name}' is made from {constant}, and cannot follow it "
                f"while it is solved. Sweep a ratio, and multiply it by {constant} under 'define'"
            )
    if where := cases.analysis.where:
        unswept = set(solved) - set(cases.axes)
        scope = Scope(context, cases.table(range(0)), cases.analysis.definitions, unswept)
        _warn(f"the 'where' of '{name}'", scope.free_in(where), context)


def check_system(system: System, solved: Collection[str], context: Context) -> None:
    for table in map(context.table, system.components):
        scope = Scope(context, table, free=set(solved) - set(table.columns))
        if system.where:
            columns = scope.columns_in(system.where)
            results = [c for c in columns if is_standard(table, c) and c not in _LABELS]
            _warn("the system's 'where'", [*scope.free_in(system.where), *results], context)
        for _, failures in found_in(system.structure, Expression):
            _warn("the system's 'structure'", scope.free_in(failures), context)
    if system.column != "pf":
        context.warn(
            f"the system takes its '{system.column}', whereas the calibration solves for pf"
        )


def _warn(place: str, names: Iterable[str], context: Context) -> None:
    for name in names:
        context.warn(
            f"{place} reads {name}, and takes it as it is before the calibration. With the "
            "solution put in, it may pick other cases than those that were calibrated"
        )
