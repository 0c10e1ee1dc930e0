"""The methods by name."""

from __future__ import annotations

from typing import Any

from pydantic import ValidationError

from reliab.errors import InputError, suggest
from reliab.methods.auto import Auto
from reliab.methods.form import Form
from reliab.methods.fosm import Fosm
from reliab.methods.importance import ImportanceSampling
from reliab.methods.integration import Integration
from reliab.methods.method import Method
from reliab.methods.monte_carlo import MonteCarlo
from reliab.methods.result import Result
from reliab.methods.sorm import Sorm
from reliab.methods.subset import Subset
from reliab.probability.problem import Problem

METHODS: dict[str, type[Method]] = {
    "auto": Auto,
    "form": Form,
    "sorm": Sorm,
    "fosm": Fosm,
    "monte_carlo": MonteCarlo,
    "importance_sampling": ImportanceSampling,
    "subset": Subset,
    "integration": Integration,
}


def method_named(name: str) -> type[Method]:
    if name not in METHODS:
        raise InputError(f"unknown method '{name}'. {suggest(name, METHODS)}")
    return METHODS[name]


def configured(name: str, options: dict[str, Any]) -> Method:
    """A method with its options, of which none may be unknown."""
    method = method_named(name)
    for option in options:
        if option not in method.model_fields:
            hint = suggest(option, method.model_fields)
            raise InputError(f"{name} has no option '{option}'. {hint}", key=(name, option))
    try:
        return method(**options)
    except ValidationError as error:
        first = error.errors()[0]
        message = first["msg"].replace("Input should", "must")
        raise InputError(f"{message}, not {first['input']!r}", key=(name, *first["loc"])) from None


def analyse(problem: Problem, method: str = "auto", *, seed: int = 0, **options: Any) -> Result:
    """Solve every case of a problem.

    Parameters
    ----------
    problem
        As ``reliab.problem`` gives it.
    method
        ``"auto"``, ``"form"``, ``"sorm"``, ``"fosm"``, ``"monte_carlo"``,
        ``"importance_sampling"``, ``"subset"`` or ``"integration"``.
    seed
        Fixes the random numbers.
    **options
        The method's keys as in a study file, such as ``cov=0.01``.

    Returns
    -------
    Arrays ``beta``, ``pf``, ``log10_pf``, ``pf_cov``, ``evaluations``, ``status`` and ``note``;
    mappings ``design_point``, ``alpha`` and ``extra``; and ``to_frame()``.

    Examples
    --------
    >>> from reliab import problem, variable
    >>> R, S = variable("normal", mean=[10, 15], std=3), variable("normal", mean=5, std=4)
    >>> analyse(problem({"R": R, "S": S}, "R - S"), "form").beta.round(6)
    array([1., 2.])
    """
    return configured(method, options).solve(problem, seed)
