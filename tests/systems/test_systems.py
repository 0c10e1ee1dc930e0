import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from methods.problems import normal, standard
from scipy import integrate, stats
from scipy.special import log_ndtr, ndtr

from reliab import InputError, analyse, problem, system, variable
from reliab.systems.assess import dependent, independent
from reliab.systems.structure import diagram, pushover, written

NAMES = list("abcde")


def block(parts):
    distinct = list({repr(part): part for part in parts}.values())
    return st.sampled_from([{"series": distinct}, {"parallel": distinct}])


DIAGRAMS = st.recursive(
    st.sampled_from(NAMES)
    | st.builds(
        lambda of: {"k_of_n": {"failures": 2, "of": of}},
        st.lists(st.sampled_from(NAMES), min_size=3, unique=True),
    ),
    lambda inner: st.lists(inner, min_size=1, max_size=3).flatmap(block),
    max_leaves=8,
).map(lambda part: {"series": [part]})


def fails(part, state):
    if isinstance(part, str):
        return state[part]
    ((kind, content),) = part.items()
    if kind == "k_of_n":
        return sum(fails(p, state) for p in content["of"]) >= content["failures"]
    return (any if kind == "series" else all)(fails(p, state) for p in content)


def by_enumeration(structure, p):
    return sum(
        math.prod(pi if failed else 1 - pi for pi, failed in zip(p, state, strict=True))
        for state in itertools.product((False, True), repeat=len(p))
        if fails(structure, dict(zip(NAMES, state, strict=True)))
    )


@given(DIAGRAMS, st.lists(st.floats(0.01, 0.99), min_size=5, max_size=5))
def test_any_diagram_with_repeats_against_enumeration(structure, p):
    found, pf = (
        independent(diagram(structure, NAMES), np.log(p), np.log1p(-np.array(p))),
        by_enumeration(structure, p),
    )
    assert (math.exp(found.log_pf), math.exp(found.log_ps)) == pytest.approx((pf, 1 - pf))
    perfect = [by_enumeration(structure, [*p[:i], 0, *p[i + 1 :]]) for i in range(5)]
    assert found.importance == pytest.approx(1 - np.array(perfect) / pf, abs=1e-9)
    together = np.mean(
        [
            fails(structure, dict(zip(NAMES, u < np.array(p), strict=True)))
            for u in np.arange(0.0025, 1, 0.005)
        ]
    )
    assert found.lower - 0.005 <= together <= found.upper + 0.005


def test_three_of_six():
    assert system({"k_of_n": {"failures": 3}}, dict.fromkeys("abcdef", 0.05)).pf[
        0
    ] == pytest.approx(0.00222984375)


def test_tiny_probabilities_keep_their_digits():
    many = {str(i): 1e-20 for i in range(1000)}
    assert system("series", many).pf[0] == pytest.approx(1e-17, rel=1e-10)
    assert system("parallel", many).log10_pf[0] == pytest.approx(-20_000)


def test_pushover_links_members_through_joints_at_one_step():
    members = ["1-2", "3-4", "2-3", "5-6", "4-7"]
    gate = pushover(members, [1, 1, 1, 1, 2], members)
    assert written(gate, members) == {
        "parallel": [{"series": ["1-2", "3-4", "2-3"]}, {"series": ["5-6"]}, {"series": ["4-7"]}]
    }


def shared(structure, problems, names):
    beta = np.concatenate([analyse(each, "form").beta for each in problems])
    gate = diagram(structure, [str(i) for i in range(len(beta))])
    found = dependent(gate, log_ndtr(-beta), log_ndtr(beta), problems, names, seed=0)
    assert found.status == "ok", found.note
    return found


@pytest.mark.parametrize(("structure", "pf"), [("parallel", 0.102416), ("series", 0.897584)])
def test_two_planes_through_the_origin(structure, pf):
    found = shared(
        structure, [standard(2, "-x1"), standard(2, "0.8 * x1 - 0.6 * x2")], ["x1", "x2"]
    )
    assert math.exp(found.log_pf) == pytest.approx(pf, rel=5e-4)


def equicorrelated(count, beta, rho):
    return standard(
        2, "b - sqrt(r) * x1 - sqrt(1 - r) * x2", constants={"b": np.full(count, beta), "r": rho}
    )


def test_a_hundred_elements_and_their_ditlevsen_bounds():
    found = shared("series", [equicorrelated(100, 2.8830859297, 0.9691364792)], ["x1"])  # Maincon
    assert math.exp(found.log_pf) == pytest.approx(0.0066874326, rel=1e-6)
    assert (found.lower, found.upper) == pytest.approx((0.002577, 0.062161), rel=1e-5)
    assert found.pf_sampled == pytest.approx(0.0066874326, rel=0.04)


@pytest.mark.parametrize(("structure", "count", "beta"), [("series", 1000, 8), ("parallel", 10, 5)])
def test_tiny_dependent_probabilities(structure, count, beta):
    def conditional(v):
        index = (beta - math.sqrt(0.5) * v) / math.sqrt(0.5)
        return (
            -np.expm1(count * log_ndtr(index)) if structure == "series" else ndtr(-index) ** count
        )

    pf = integrate.quad(
        lambda v: stats.norm.pdf(v) * conditional(v), 0, 14, epsabs=0, points=[5, 7]
    )[0]
    found = shared(structure, [equicorrelated(count, beta, 0.5)], ["x1"])
    assert math.exp(found.log_pf) == pytest.approx(pf, rel=1e-6)


def test_the_proof_loaded_portal_frame():
    variables = {f"M{i}": normal(200, 30) for i in range(1, 6)} | {
        "H": normal(60, 30),
        "V": normal(60, 15),
    }
    pairs = [(f"M{i}", f"M{j}", 0.5) for i, j in itertools.combinations(range(1, 6), 2)]
    sway, beam, both = "M1 + M2 + M4 + M5", "M2 + 2 * M3 + M4", "M1 + 2 * M3 + 2 * M4 + M5"
    modes = [
        f"{sway} - 5 * H",
        f"{beam} - 5 * V",
        f"400 - ({sway})",
        f"350 - ({beam})",
        f"750 - ({both})",
    ]
    structure = {"series": [{"parallel": [0, 2, 3, 4]}, {"parallel": [1, 2, 3, 4]}]}
    found = shared(
        structure, [problem(variables, g, correlation=pairs) for g in modes], list(variables)
    )
    assert math.exp(found.log_pf) == pytest.approx(0.0023496135, rel=4e-3)  # OpenTURNS's example


def test_two_linearisations_with_negative_correlation():
    rho = -0.777759340701903
    planes = [
        standard(2, "2.9056961388 - x1"),
        standard(2, f"3.0942575606 - {rho} * x1 - {math.sqrt(1 - rho**2)} * x2"),
    ]
    assert math.exp(shared("series", planes, ["x1", "x2"]).log_pf) == pytest.approx(
        0.002818716, rel=1e-3
    )


def test_sampling_overrules_a_misleading_linearisation():
    found = shared(
        "parallel", [standard(2, "2 - abs(x1) - 0 * x2"), standard(2, "2.5 + x1")], ["x1"]
    )
    assert math.exp(found.log_pf) == pytest.approx(ndtr(-2.5), rel=0.1)


@pytest.mark.parametrize(
    ("structure", "g", "given_x1"),
    [
        ("parallel", "min(4 - x2, 4.5 - x1)", lambda v: 1 if v > 4.5 else ndtr(-4) ** 3),
        ("series", "4.5 - 0.3 * x1 - abs(x2)", lambda v: 6 * ndtr(0.3 * v - 4.5)),
        ("series", "5.5 - 0.3 * x1 - max(x2, x3, x4)", lambda v: 9 * ndtr(0.3 * v - 5.5)),
    ],
)
def test_components_with_several_modes(structure, g, given_x1):
    pf = integrate.quad(lambda v: stats.norm.pdf(v) * given_x1(v), -8, 9, points=[4.5], epsabs=0)[0]
    components = standard(4, g + " + c", constants={"c": np.zeros(3)})
    own, gate = analyse(components), diagram(structure, list("abc"))
    found = dependent(gate, own.log_pf, own.log_ps, [components], ["x1"], seed=0)
    assert (found.status, math.exp(found.log_pf)) == ("ok", pytest.approx(pf, rel=0.06))
    assert found.pf_sampled == pytest.approx(pf, rel=0.04)


def test_a_shared_variable_must_be_the_same_in_all():
    components = problem({"S": variable("gumbel", mean=[1, 2], std=1), "R": normal(9)}, "R - S")
    with pytest.raises(InputError, match="distribution differs"):
        shared("series", [components], ["S"])
