"""The learner on formulas whose pf is known, with the whole limit state as the one output."""

from dataclasses import replace

import numpy as np
import pytest
from methods.problems import CLOSED_FORM, PUBLISHED, standard
from scipy import optimize
from scipy.special import ndtr

from reliab import analyse
from reliab.learning import kriging
from reliab.learning.campaign import Campaign, Outcome
from reliab.learning.learner import Learner
from reliab.learning.question import Question
from reliab.learning.surrogate import Surrogate
from reliab.probability.expressions.parser import parse
from reliab.probability.limit_states import Formula
from reliab.probability.problem import problem_with_response
from reliab.probability.response import Response


def learnt(true, seed=0, most=300, printed=float, fails=lambda x: False):
    """The verdict, pf by auto on the surrogate, and the runs."""
    names = list(true.variables)

    def run(request):
        x = dict(zip(names, np.array(request.point), strict=True))
        return Outcome({}, "failed") if fails(x) else Outcome({"g": printed(true.g_at(x))})

    campaign = Campaign(lambda requests: list(map(run, requests)), most)
    inputs = {name: Formula.bind(parse(name), names, {}) for name in names}
    response = Response(inputs, frozenset(names), ("g",), np.array("", dtype=object))
    problem = problem_with_response(response, true.variables, "g", {})
    (verdict,) = Learner(seed).settle([Question.of_case(problem.take(0), campaign)])
    response = replace(response, approximations={"": campaign.surrogates("", ["g"])})
    return verdict, analyse(replace(problem, response=response)).pf[0], list(campaign.runs.values())


@pytest.mark.parametrize(
    "name", ["four-branch-6", "RP8", "RP25", "RP31", "RP55", "RP89", "plateau", "cosine"]
)
def test_known_problems(name):
    true, expected = (PUBLISHED | CLOSED_FORM)[name]
    verdict, pf, _ = learnt(true)
    assert (verdict.status, pf) == ("ok", pytest.approx(expected, rel=0.1))


def test_a_mode_that_nothing_near_the_median_shows_is_found():
    verdict, pf, _ = learnt(standard(3, "min(3 - x1, 20 * (3 + (x2 - x3) / sqrt(2)))"), most=120)
    assert pf == pytest.approx(2 * ndtr(-3), rel=0.1) or verdict.status == "max_runs"
    assert pf > 1.3 * ndtr(-3)


@pytest.mark.parametrize(
    "printed", [lambda g: float(f"{g + 100:.6g}") - 100, lambda g: round(float(g), 1) - 0.05]
)
def test_rounded_outputs_do_no_harm(printed):
    """To one decimal, the printed value less 0.05 fails where g is below 0.05."""
    verdict, pf, runs = learnt(standard(2, "3 - 0.6 * x1 - 0.8 * x2"), printed=printed)
    expected = ndtr(-3 if printed(0.03) > 0 else -2.95)
    assert (verdict.status, pf, len(runs) < 100) == ("ok", pytest.approx(expected, rel=0.1), True)


def test_ok_needs_fresh_runs_on_the_surface_and_beyond_it():
    true = standard(2, "3 - x1")
    verdict, _, runs = learnt(true)
    assert verdict.status == "ok"
    on_surface = [run for run in runs if run.purpose == "confirm"]
    assert [run.request.point[0] for run in on_surface] == pytest.approx([3] * 8, abs=0.01)
    assert min(np.hypot(*run.request.point) for run in runs if run.purpose == "probe") > 4.5
    cut_short, pf, _ = learnt(true, most=len(runs) - 1)
    assert (cut_short.status, pf) == ("max_runs", pytest.approx(ndtr(-3), rel=0.1))


def test_failed_runs_bound_pf_on_both_sides():
    verdict, _, _ = learnt(standard(2, "3 - x1"), fails=lambda x: x["x2"] > 2.5)
    assert verdict.status == "failed_runs"
    assert verdict.pf == pytest.approx(ndtr(-3) * ndtr(2.5), rel=0.1)
    assert verdict.pf_upper == pytest.approx(1 - ndtr(3) * ndtr(2.5), rel=0.2)


def test_failed_runs_far_out_do_no_harm():
    verdict, _, runs = learnt(standard(2, "2.5 - x1"), fails=lambda x: x["x2"] < -4.5)
    assert any(run.outcome.status == "failed" for run in runs)
    assert (verdict.status, verdict.pf_upper) == ("ok", pytest.approx(ndtr(-2.5), rel=0.1))


def test_a_probability_beyond_the_reach_of_runs_is_not_ok():
    verdict, _, runs = learnt(standard(2, "9 - x1"))
    assert (verdict.status, len(runs) < 60) == ("unconfirmed", True)


@pytest.mark.parametrize("kernel", [kriging.rough, kriging.matern, kriging.gaussian])
def test_the_gradient_of_the_likelihood(kernel):
    runs = np.random.default_rng(1).standard_normal((15, 2))
    arguments = runs, np.column_stack([np.ones(15), runs]), np.sin(runs).sum(axis=1), kernel
    logs = np.log([0.8, 1.7, 1e-3])
    by_differences = optimize.approx_fprime(logs, lambda x: kriging._misfit(x, *arguments)[0], 1e-6)
    assert kriging._misfit(logs, *arguments)[1] == pytest.approx(by_differences, rel=1e-3)


def test_a_surrogate_and_its_slopes_follow_a_quotient():
    runs = np.exp(0.3 * np.random.default_rng(2).standard_normal((2, 30))) * [[5e4], [2e8]]
    surrogate = Surrogate.fit(runs, -runs[0] / runs[1])
    point = np.array([[6e4], [1.5e8]])
    assert surrogate.mean(point) == pytest.approx(-4e-4, rel=1e-4)
    assert surrogate.slopes(point)[:, 0] == pytest.approx(
        [-1 / 1.5e8, 6e4 / 1.5e8**2], rel=1e-3, abs=0
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_that_lies_on_a_coarse_step_is_not_ok(seed):
    """As printed, pf is Phi(-3.05), which is 1.18 times the smooth function's."""
    true = standard(2, "3.1 - round((x1 + x2) / sqrt(2), 1)")
    verdict, _, _ = learnt(true, seed)
    assert (verdict.status, "moves in steps" in verdict.note) == ("noisy", True)


def test_heavy_noise_is_named():
    true = standard(2, "3 - (x1 + x2) / sqrt(2) - 0.3 * sin(1e4 * x1 + 3e4 * x2)")
    verdict, _, _ = learnt(true, most=70)
    assert verdict.status != "ok" and "too noisy" in verdict.note


@pytest.mark.parametrize("seed", range(2))
def test_a_second_mode_in_many_variables_is_not_passed_by(seed):
    total = " + ".join(f"x{i}" for i in range(1, 9))
    true = standard(8, f"min(3.5 - ({total}) / sqrt(8), 4 * (3.3 - (x1 - x2 + x3 - x4) / 2))")
    verdict, pf, _ = learnt(true, seed, most=75)
    assert (verdict.status, pf > 1.5 * ndtr(-3.5)) == ("max_runs", True)
