"""Whether a calibration's constants can be solved for, in all the places where they are read.

Variables, limit states, targets and weights follow a solved constant. What picks the cases cannot.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from reliab.errors import InputError
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.loads import OF_COMBINATIONS
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.study.calibrations import Calibration
from reliab.study.keys import found_in
from reliab.study.systems import System

#: Results that say which row it is, and that no solution changes.
_LABELS = ("case", "method")


def check_cases(name: str, cases: Cases, entry: Calibration, context: Context) -> None:
    """``name`` is the analysis's."""
    solved = entry.solve
    for axis, read in cases.read_by_axes.items():
        if axis in solved:
            continue
        for constant in sorted(set(read) & set(solved)):
            raise InputError(
                f"the axis '{axis}' of '{name}' is made from {constant}, and cannot follow it "
                f"while it is solved. Sweep a ratio, and multiply it by {constant} under 'define'"
            )
    constants = cases.analysis.constants
    for constant, unknown in solved.items():
        if constant in constants and constant in constants[constant].names:
            context.warn(
                f"the solved {constant} takes the place of '{constant}: {constants[constant]}' in "
                f"'{name}'. To solve the study's constant, move that line to 'define'"
            )
        if constant in cases.axes and unknown.where:
            context.warn(f"where {constant} is not solved, it has the last value of its axis")
    if where := cases.analysis.where:
        unswept = set(solved) - set(cases.axes)
        scope = Scope(
            context,
            cases.table(range(0)),
            cases.analysis.definitions,
            unswept,
            computed=cases.analysis.define,
        )
        _warn(f"the 'where' of '{name}'", scope.free_in(where), context)


def check_system(system: System, entry: Calibration, context: Context) -> None:
    solved = entry.solve
    if OF_COMBINATIONS & set(system.by) and not OF_COMBINATIONS & set(entry.by):
        context.warn(
            "the system has a group for each load combination, and these are averaged. For the "
            "worst to govern, calibrate 'by' the combination too, and take the safest solution"
        )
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


def check_own_keys(entry: Calibration, scope: Scope) -> None:
    freed = replace(scope, free=entry.solve)
    for name, unknown in entry.solve.items():
        if unknown.where:
            _warn(f"the 'where' of {name}", freed.free_in(unknown.where), scope.context)
        others = {other for bound in unknown.bounds for other in freed.free_in(bound)} - {name}
        _warn(f"a bound of {name}", others, scope.context)
    for key in entry.stated("asymmetry", "round"):
        _warn(f"'{key}'", freed.free_in(getattr(entry, key)), scope.context)


def check_held(name: str, entry: Calibration, scope: Scope) -> None:
    """Where a constant is not solved it keeps its value, which no other solution may move."""
    others = replace(scope.of_constant(name), free=set(entry.solve) - {name})
    for other in others.free_in(name_expression(name)):
        raise InputError(
            f"where {name} is not solved it is made from {other}, which is. Solve the ratio of the "
            f"two, and multiply it by {other} under 'define'"
        )


def _warn(place: str, names: Iterable[str], context: Context) -> None:
    for name in names:
        context.warn(
            f"{place} reads {name}, and takes it as it is before the calibration. With the "
            "solution put in it may come out differently"
        )
