"""pf from few runs: how many it takes and how far off it is, over ten seeds, beside OpenTURNS.

The solver is a formula, whose whole limit state is its one output, except in the last two problems.
Give `usual`, `awkward` or `peer` to run only that part.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from measuring import figure, heading
from solver_problems import (
    AWKWARD,
    DEFLECTION,
    JACKET,
    TRUSS,
    TRUSS_PF,
    USUAL,
    Stated,
    variables_of,
)

from reliab import analyse
from reliab.learning.campaign import Campaign, Outcome, Request
from reliab.learning.learner import Learner
from reliab.learning.question import Question
from reliab.probability.expressions.parser import parse
from reliab.probability.limit_states import Formula
from reliab.probability.problem import problem_with_response
from reliab.probability.response import Response

SEEDS, MOST_RUNS = range(10), 300


class Learnt(NamedTuple):
    runs: int
    error: float  # of the case that is furthest off
    is_ok: bool
    longest_pause: float  # seconds between two rounds


def formula(text: str) -> Callable[..., float]:
    expression = parse(text)
    return lambda **values: float(expression.evaluate({"pi": np.pi, **values}))


def learnt(
    stated: Stated,
    solver: Callable[..., float],
    seed: int,
    inputs: Sequence[str] = (),
    constants: Mapping[str, Any] = {},
) -> Learnt:
    """What an analysis does, without the solver's files. The limit state reads its output as y."""
    variables, inputs = variables_of(stated), inputs or list(stated.variables)
    pauses, last = [], [time.perf_counter()]

    def solve(requests: Sequence[Request]) -> list[Outcome]:
        pauses.append(time.perf_counter() - last[-1])
        outputs = [solver(**dict(zip(inputs, each.point, strict=True))) for each in requests]
        last.append(time.perf_counter())
        return [Outcome({"y": y}) for y in outputs]

    campaign = Campaign(solve, MOST_RUNS)
    given = {name: Formula.bind(parse(name), list(variables), {}) for name in inputs}
    response = Response(given, frozenset(inputs), ("y",), np.array("", dtype=object))
    problem = problem_with_response(response, variables, stated.limit_state, constants)
    cases = [Question.of_case(problem.take(case), campaign) for case in range(problem.size)]
    verdicts = Learner(seed).settle(cases)
    response = replace(response, approximations={"": campaign.surrogates("", ["y"])})
    result = analyse(replace(problem, response=response), seed=seed)
    errors = result.pf / np.array(stated.pf) - 1
    is_ok = all(each.status == "ok" for each in verdicts) and (result.status == "ok").all()
    return Learnt(len(campaign.runs), errors[np.argmax(np.abs(errors))], is_ok, max(pauses))


def of_formula(stated: Stated) -> list[Learnt]:
    solver = formula(stated.limit_state)
    return [learnt(stated._replace(limit_state="y"), solver, seed) for seed in SEEDS]


def report(name: str, trials: Sequence[Learnt], most_runs: int) -> None:
    within = sum(each.is_ok and abs(each.error) <= 0.1 for each in trials)
    figure(f"{name}: median runs", np.median([each.runs for each in trials]), most=most_runs)
    figure("  most runs", max(each.runs for each in trials))
    figure("  ok and within 10%, of ten", within, least=9)
    figure("  largest error", 100 * max((each.error for each in trials), key=abs), "%")
    figure("  longest pause between rounds", max(each.longest_pause for each in trials), "s")


def usual() -> None:
    import plane_jacket

    heading("pf from few runs")
    for name, stated in USUAL.items():
        report(name, of_formula(stated), stated.most_runs)
    all_limits = Stated(TRUSS, "limit - y", list(TRUSS_PF.values()))
    limits = {"limit": list(TRUSS_PF)}
    trials = [learnt(all_limits, formula(DEFLECTION), seed, constants=limits) for seed in SEEDS]
    report("truss, five limits together", trials, 200)
    inputs = [name for name in JACKET.variables if name != "H"]
    report("jacket", [learnt(JACKET, plane_jacket.peak_shear, seed, inputs) for seed in SEEDS], 100)


def awkward() -> None:
    heading("Awkward problems")
    for name, stated in AWKWARD.items():
        trials = of_formula(stated)
        errors = [each.error for each in trials if each.is_ok]
        figure(f"{name}: median runs", np.median([each.runs for each in trials]))
        figure("  ok, of ten", len(errors))
        figure("  largest error when ok", 100 * max(errors, key=abs, default=np.nan), "%")
        figure("  ok, but over 15% off", sum(abs(error) > 0.15 for error in errors), most=0)
        figure("  longest pause between rounds", max(each.longest_pause for each in trials), "s")


def peer() -> None:
    import solver_peer

    heading(f"OpenTURNS, over {len(solver_peer.SEEDS)} seeds")
    for name, stated in USUAL.items():
        trials = solver_peer.trials(stated)
        figure(f"{name}: finished in {solver_peer.SECONDS} s", len(trials))
        if trials:
            figure("  median runs", np.median([each.runs for each in trials]))
            figure("  converged", sum(each.converged for each in trials))
            figure("  largest error", 100 * max((each.error for each in trials), key=abs), "%")


if __name__ == "__main__":
    for part in (usual, awkward, peer):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
