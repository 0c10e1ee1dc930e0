"""Regions that several conditions bound together, beside a plain mode that hides them."""

import re

import numpy as np
import pytest
from methods.problems import normal, terms
from scipy import integrate, stats

from reliab import analyse, problem

Q = stats.norm.sf
PLAIN = "(5.3 - (d + e + f + g + h + i) / sqrt(6))"
CORNER = Q(2.4) ** 3
JOINT = "where(a > 2.4 and b > 2.4 and c > 2.4, -1, PLAIN)"


def stated(g, given=None, **constants):
    g = g.replace("PLAIN", PLAIN)
    names = set(re.findall(r"\b([a-i]|x\d+)\b", f"{g} {given}"))
    return problem(dict.fromkeys(names, normal()), g, given=given, constants=constants)


def over_normal(function, lower, upper):
    return integrate.quad(lambda x: stats.norm.pdf(x) * function(x), lower, upper, epsabs=0)[0]


@pytest.mark.parametrize("seed", range(12))
def test_a_joint_branch_is_found_at_every_seed(seed):
    result = analyse(stated(JOINT), seed=seed, cov=0.05)
    assert (result.status[0], result.pf[0]) == ("ok", pytest.approx(6.088e-7, rel=0.15))


@pytest.mark.parametrize(
    ("g", "hidden"),
    [
        ("where(a > 2.4, where(b > 2.4, where(c > 2.4, -1, PLAIN), PLAIN), PLAIN)", CORNER),
        ("where(not (a < 2.4 or b > -2.4) and 1000 * c > 2400, -1, PLAIN)", CORNER),
        ("where(2.4 < a < b and c > 2.4, -1, PLAIN)", CORNER / 2),
        ("PLAIN - 100 * (1 - (a < 2.4)) * (b > 2.4) * (c > 2.4)", CORNER),
        ("min(PLAIN, 2.5 - (a > 2.4) - (b > 2.4) - (c > 2.4))", CORNER),
        ("where(min(a, b) > 2.4 and c > 2.4, -1, PLAIN)", CORNER),
        ("where(a > 2.4 and b > 2.4, min(2.4 - c, PLAIN), PLAIN)", CORNER),
        ("where(a > 2.4 and b > 2.4 and exp(3 * c) > exp(7.2), -sqrt(a - 2.4), PLAIN)", CORNER),
        ("min(max(exp(7.2) - exp(3 * a), exp(2.4) - exp(b), 2.4 - c), PLAIN)", CORNER),
        ("where(abs(a) > 2.7 and b^2 > 7.29 and c^2 > 7.29, -1, PLAIN)", 8 * Q(2.7) ** 3),
        (f"where({terms('(x{} > 2.6)', 1, 4)} >= 3, -1, PLAIN)", stats.binom.sf(2, 4, Q(2.6))),
        (
            "where(a + b > 5 and a < 1 and c > 1, -1, PLAIN)",
            Q(1) * over_normal(lambda a: Q(5 - a), -9, 1),
        ),
    ],
)
def test_conditions_are_searched_jointly(g, hidden):
    result = analyse(stated(g), "importance_sampling", cov=0.05)  # which has no check to save it
    assert (result.status[0], result.pf[0]) == ("ok", pytest.approx(Q(5.3) + hidden, rel=0.15))


def test_a_joint_branch_that_survives_where_all_else_fails():
    result = analyse(stated(f"-{JOINT}"), "importance_sampling", cov=0.05)
    assert Q(-result.beta[0]) == pytest.approx(Q(5.3) + CORNER, rel=0.15)


def test_conditions_are_searched_jointly_with_an_observation():
    g = "where(a > 2.4 and b > 2.4, -1, PLAIN)"
    result = analyse(stated(g, "c > 3.2 or (c < 0 and a < 0)"), "importance_sampling", cov=0.05)
    observed = Q(3.2) + 0.25
    assert result.pf[0] == pytest.approx(Q(5.3) + Q(2.4) ** 2 * Q(3.2) / observed, rel=0.15)


def test_more_conditions_than_can_be_combined_are_still_tried_all_together():
    g = f"5.3 - a - 100 * {terms('(x{} > 0.5)', 1, 12, ' * ')}"  # a corner at distance 1.73
    assert analyse(stated(g), "form", axes=1).status[0] == "not_converged"


def test_form_has_no_beta_only_where_a_corner_is_nearer_than_its_design_point():
    g = JOINT.replace("2.4", "k")
    batch = analyse(stated(g, k=[2.4, 4]), "form")
    assert list(batch.status) == ["not_converged", "ok"]
    assert batch.beta[1] == pytest.approx(5.3)
    alone = analyse(stated(g, k=4), "form")
    np.testing.assert_array_equal(alone.evaluations, batch.evaluations[1:])


def test_form_finds_a_design_point_on_which_several_branches_have_switched():
    g = f"8 - ({terms('where(x{0} > 1, 2 * x{0} - 1, x{0})', 1, 8)})"
    planes = [(8 + m) / np.sqrt(8 + 3 * m) for m in range(9)]  # with m on the steeper branch
    assert analyse(stated(g), "form").beta[0] == pytest.approx(min(planes))


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize("step", ["where(b > k, 9, 0)", "9 * (b > k)", "9 * (b > k and c > -1)"])
def test_a_step_that_matters_beside_the_design_point_is_told_of(method, step):
    """The step adds Q(k) to Q(3.3): 124%, 48%, 15% and 0.06%."""
    result = analyse(stated(f"3.3 - a - {step}", k=[3.239, 3.5, 3.8, 5]), method)
    assert ["use auto" in note for note in result.note] == [True, True, True, False]
    assert result.beta[1:] == pytest.approx(3.3)


def test_a_step_within_the_region_that_form_counts_is_not_told_of():
    result = analyse(stated("3.3 - a - where(a > 3.4 and b > 1, 9, 0)"), "form")
    assert result.beta[0] == pytest.approx(3.3)
    assert not result.note[0]
