"""The names that a solver takes, which mean what they would in an expression."""

from __future__ import annotations

from collections.abc import Iterable

from reliab.errors import Attempts, InputError
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.context import Context
from reliab.stages.programs import Program
from reliab.study.solvers import Solver


def program_of(solver: Solver, context: Context) -> Program:
    return context.programs[solver.identity]


def bind_inputs(
    program: Program, scope: Scope, any_names: Iterable[str]
) -> dict[str, BoundExpression]:
    """In order of name. A function with ``**values`` gets ``any_names`` too."""
    wanted = [
        name
        for name, argument in program.arguments.items()
        if name in scope.variables or scope.knows(name) or not argument.has_default
    ]
    attempts = Attempts()
    inputs = {}
    for name in sorted({*wanted, *(any_names if program.takes_any else ())}):
        with attempts.at():
            try:
                inputs[name] = scope.bind(name_expression(name), random=True, text=True)
            except InputError as error:
                if name in program.arguments:
                    error.message = f"{program.arguments[name].place}: {error.message}"
                raise
    attempts.finish()
    return inputs
