"""What a job that runs solvers asks of Snakemake."""

from __future__ import annotations

import math
from collections.abc import Sequence

from pydantic import BaseModel

from reliab.files.hashing import json_hash
from reliab.study.solvers import Solver, megabytes_in

#: In Snakemake's words. It cuts the first down to --cores, even on a cluster, but not the second.
RESOURCES = ("_cores", "cpus_per_task", "mem_mb", "runtime")
#: What reliab itself needs beside the runs.
OWN_MEGABYTES, OWN_MINUTES = 500, 5
#: A learning job asks for no longer than this. If it is cut off, the next run goes on from there.
MOST_MINUTES = 24 * 60
#: Rows are split between at most so many jobs; and between the second, if nothing tells how many.
MOST_JOBS, JOBS_IF_UNKNOWN = 1000, 16


class Demand(BaseModel):
    """What is None is left to the rule's own resources."""

    threads: int
    megabytes: int | None
    minutes: int | None
    licences: dict[str, int]  # by the name of Snakemake's resource

    @property
    def resources(self) -> dict[str, int | None]:
        amounts = (self.threads, self.threads, self.megabytes, self.minutes)
        return dict(zip(RESOURCES, amounts, strict=True)) | self.licences

    @classmethod
    def of(cls, solvers: Sequence[Solver], side_by_side: int, in_turn: int) -> Demand:
        """For ``side_by_side`` runs at a time, ``in_turn`` times over."""
        memories = [megabytes_in(each.memory) for each in solvers if each.memory]
        seconds = [each.seconds for each in solvers if each.seconds]
        minutes = math.ceil(in_turn * max(seconds, default=0) / 60) + OWN_MINUTES
        return cls(
            threads=side_by_side * max(each.threads for each in solvers),
            megabytes=side_by_side * max(memories) + OWN_MEGABYTES if memories else None,
            minutes=minutes if seconds else None,
            licences={licence_of(each): side_by_side for each in solvers if each.at_once},
        )

    @classmethod
    def of_learning(cls, solvers: Sequence[Solver]) -> Demand:
        side_by_side = min(min(each.runs_per_round, each.at_once or 64) for each in solvers)
        in_turn = math.ceil(max(each.max_runs for each in solvers) / side_by_side)
        demand = cls.of(solvers, side_by_side, in_turn)
        one_run = cls.of(solvers, side_by_side, 1)
        if demand.minutes and one_run.minutes:
            demand.minutes = max(min(demand.minutes, MOST_MINUTES), one_run.minutes)
        return demand


def licence_of(solver: Solver) -> str:
    return f"licences_{json_hash(solver.name)[:8]}"
