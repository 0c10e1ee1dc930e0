"""The Eurocode study's limit state on arrays. It uses only the public API, which every release has.

Run as a script, it prints the seconds that a case takes by the method that is named.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from measuring import timed

from reliab import analyse, problem, variable

LIMIT_STATE = (
    "z * theta_R * R"
    " - theta_E * ((1 - load_ratio) * (a_G * G + (1 - a_G) * P) + load_ratio * theta_Q * Q)"
)
CONSTANTS = ("z", "load_ratio", "a_G")


def situations(results: Path) -> dict[str, Any]:
    """The study's 810 cases, each of the size that today's factors give it."""
    table = pq.read_table(results / "calibrations" / "one.cases.parquet")
    columns = {name: table[name].to_numpy() for name in table.column_names}
    return columns | {"z": columns["resistance_before"]}


def statistics(case: dict[str, Any]) -> dict[str, tuple[str, Any, Any]]:
    """Each variable's family, mean and cov."""
    return {
        "theta_R": ("lognormal", case["theta_R_mean"], case["theta_R_cov"]),
        "R": ("lognormal", 1.0, case["R_cov"]),
        "theta_E": ("lognormal", 1.0, 0.1),
        "G": ("normal", 1.0, case["G_cov"]),
        "P": ("normal", 1.0, 0.1),
        "theta_Q": ("lognormal", case["theta_Q_mean"], case["theta_Q_cov"]),
        "Q": ("gumbel", 1.0, case["Q_cov"]),
    }


def solved(cases: dict[str, Any], method: str) -> Any:
    variables = {
        name: variable(family, mean=mean, cov=cov)
        for name, (family, mean, cov) in statistics(cases).items()
    }
    constants = {name: cases[name] for name in CONSTANTS}
    return analyse(problem(variables, LIMIT_STATE, constants=constants), method)


def every(step: int, cases: dict[str, Any]) -> dict[str, Any]:
    return {name: values[::step] for name, values in cases.items()}


if __name__ == "__main__":
    sample = every(4, situations(Path(sys.argv[1])))
    seconds, result = timed(lambda: solved(sample, sys.argv[2]), 2)
    print(seconds / len(result.beta))
    np.save(sys.argv[3], result.pf)
