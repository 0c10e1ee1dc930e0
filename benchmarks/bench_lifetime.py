"""Fifty years under ``lifetime``, beside one time-invariant ``auto`` of the same case.

The time-invariant analysis sets the last year's resistance against the largest loads of the life.
All values are assumed.
"""

from __future__ import annotations

import copy
from typing import Any

from measuring import figure, heading, timed

from reliab.stages.analyses import stage
from reliab.stages.context import Context
from reliab.study.analyses import Analysis

YEARS, TARGET = 50, 5
RESISTANCE = {
    "R0": {"distribution": "lognormal", "mean": "size", "cov": 0.12},
    "A": {"distribution": "lognormal", "mean": 0.005, "cov": 0.4},
}
YEARLY = {"distribution": "gumbel", "mean": 40, "cov": 0.25, "block": "1 year"}
DAILY = {"distribution": "gumbel", "mean": 20, "cov": 0.2, "block": "1 day"}
SECOND = {"distribution": "normal", "mean": 10, "cov": 0.3, "block": "5 years"}
LEFT = "R0 * (1 - A * t)"


def member(g: str, cases: int = 1, **loads: dict[str, Any]) -> dict[str, Any]:
    sizes = [120 + case / 2 for case in range(cases)]
    return {"grid": {"size": sizes}, "variables": RESISTANCE | loads, "limit_state": g}


def time_invariant(keys: dict[str, Any]) -> dict[str, Any]:
    keys = copy.deepcopy(keys) | {"constants": {"t": YEARS}}
    for variable in keys["variables"].values():
        if "block" in variable:
            variable["maximum_over"] = f"{YEARS} years"
    return keys


def seconds(keys: dict[str, Any]) -> float:
    entry = Analysis.model_validate(keys)
    elapsed, tables = timed(lambda: stage.run(entry, Context()), repeats=5)
    assert set(tables[""].texts("status")) == {"ok"}
    return elapsed


def main() -> None:
    heading("Fifty years, over one time-invariant auto")
    for name, keys in {
        "a yearly load": member(f"{LEFT} - S", S=YEARLY),
        "a daily load": member(f"{LEFT} - S", S=DAILY),
        "a yearly load, 100 cases": member(f"{LEFT} - S", 100, S=YEARLY),
        "g nonlinear in the load": member(f"{LEFT} - S^2 / 60", S=YEARLY),
        "a yearly and a sustained load": member(f"{LEFT} - S - Q", S=YEARLY, Q=SECOND),
        "no load that is drawn anew": member(f"{LEFT} - 70"),
    }.items():
        over_life = seconds(keys | {"lifetime": YEARS})
        figure(f"{name}: ms a case", 1e3 * over_life / len(keys["grid"]["size"]))
        figure(name, over_life / seconds(time_invariant(keys)), "times", most=TARGET)


if __name__ == "__main__":
    main()
