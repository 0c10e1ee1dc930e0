"""Batch structural reliability and code calibration.

The names listed in ``__all__`` are the public Python API. Everything else may change.
They are imported on first use, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliab.calibration.inverse import solve_constant
    from reliab.errors import InputError
    from reliab.files.bundled import snakefile
    from reliab.fitting.fit import fit
    from reliab.methods.registry import analyse
    from reliab.notebook.studies import load, run
    from reliab.probability.distributions.families import variable
    from reliab.probability.problem import problem
    from reliab.systems.independent import system

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "analyse",
    "fit",
    "load",
    "problem",
    "run",
    "snakefile",
    "solve_constant",
    "system",
    "variable",
]

_HOMES = {
    "InputError": "errors",
    "analyse": "methods.registry",
    "fit": "fitting.fit",
    "load": "notebook.studies",
    "problem": "probability.problem",
    "run": "notebook.studies",
    "snakefile": "files.bundled",
    "solve_constant": "calibration.inverse",
    "system": "systems.independent",
    "variable": "probability.distributions.families",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reliab' has no attribute '{name}'")
    return getattr(importlib.import_module(f"reliab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    """For completion in a notebook."""
    return [*__all__, "__version__"]
