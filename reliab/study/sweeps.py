"""The keys of the ``solver_runs`` model."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from reliab.study.analyses import Analysis, Axis
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, Text
from reliab.study.solvers import Solver


class SolverRuns(Entry):
    """One run of your own solver for each row. It runs as code."""

    model: Literal["solver_runs"]
    source: Reference | None = Field(
        None, alias="from", description="A table with a row for each run."
    )
    where: Formula | None = Field(None, description="Take only the rows in which this holds.")
    grid: dict[str, Axis] = Field({}, description="Values to cross with the rows.")
    define: dict[str, Formula] = Field({}, description="Further values for the solver, by name.")
    units: dict[str, Text] | None = Field(
        None, description="The units that names under `define` or `grid` are in."
    )
    solver: Solver = Field(description="The program or function.")

    stage = "reliab.stages.sweeps"

    @property
    def as_cases(self) -> Analysis:
        """Its rows are made as the cases of an analysis are."""
        keys = {key: getattr(self, key) for key in ("where", "grid", "define", "units")}
        return Analysis.model_construct(cases=self.source, variables={}, limit_state=None, **keys)  # type: ignore[arg-type]

    def check(self) -> None:
        self.as_cases.check()
