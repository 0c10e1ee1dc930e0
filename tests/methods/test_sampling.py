import numpy as np
import pytest
from methods.problems import CLOSED_FORM, PUBLISHED, normal, standard
from scipy import integrate, stats
from scipy.special import ndtr

from reliab import InputError, analyse, problem, variable
from reliab.probability.distributions.families import FAMILIES

KNOWN = PUBLISHED | CLOSED_FORM


@pytest.mark.parametrize("name", KNOWN)
def test_auto_is_right_by_default(name):
    stated, pf = KNOWN[name]
    result = analyse(stated)
    assert result.status[0] == "ok", result.note[0]
    assert result.pf_cov[0] <= 0.02
    assert result.pf[0] == pytest.approx(pf, rel=0.07)


def test_auto_reports_form_and_its_route_beside_its_own_answer():
    result = analyse(PUBLISHED["RP54"][0])
    assert result.extra["beta_form"][0] == pytest.approx(1.59, abs=0.005)
    assert result.beta[0] == pytest.approx(3.09, abs=0.02)
    assert result.extra["route"][0].startswith("form > importance_sampling > subset check")


@pytest.mark.parametrize(
    ("name", "method", "options"),
    [
        *((name, "auto", {}) for name in ("RP8", "RP22", "RP35", "RP75", "four-branch", "RP107")),
        ("RP89", "importance_sampling", {"samples": 4096}),
        ("RP22", "subset", {"samples": 2000}),
        ("RP107", "subset", {"samples": 2000}),
        ("R-S", "monte_carlo", {"cov": 0.03}),
        ("beam", "monte_carlo", {"samples": 8192, "quasi": True}),
    ],
)
def test_the_stated_error_is_honest_over_many_seeds(name, method, options):
    stated, pf = KNOWN[name]
    results = [analyse(stated, method, seed=seed, **options) for seed in range(50)]
    errors = np.array([np.log(r.pf[0] / pf) / r.pf_cov[0] for r in results])
    assert abs(errors.mean()) < 0.6
    assert 0.65 < errors.std() < 1.35


@pytest.mark.parametrize("name", [name for name, (p, _) in PUBLISHED.items() if p.dimension == 2])
def test_integration(name):
    stated, pf = PUBLISHED[name]
    result = analyse(stated, "integration", tolerance=1e-4)
    assert (result.status[0], result.pf[0]) == ("ok", pytest.approx(pf, rel=2e-4))


@pytest.mark.parametrize("method", ["auto", "importance_sampling", "integration", "form", "sorm"])
def test_log10_pf_is_exact_where_pf_underflows(method):
    result = analyse(standard(2, "50 - 0.6 * x1 - 0.8 * x2"), method)
    assert result.pf[0] == 0
    assert result.log10_pf[0] == pytest.approx(stats.norm.logsf(50) / np.log(10), abs=0.03)


@pytest.mark.parametrize("method", ["auto", "importance_sampling", "subset", "integration"])
def test_beta_stays_precise_when_failure_is_nearly_certain(method):
    assert analyse(standard(2, "x1 - 5"), method).beta[0] == pytest.approx(-5, abs=0.03)


def test_no_failures_gives_a_bound_and_no_beta():
    result = analyse(standard(1, "6 - x1"), "monte_carlo", samples=10_000)
    assert (result.status[0], result.evaluations[0]) == ("no_failures", 10_000)
    assert result.extra["pf_upper"][0] == pytest.approx(2.995e-4, abs=5e-8)
    assert np.isnan(result.beta[0])


def test_only_failures_gives_pf_one_and_no_beta():
    result = analyse(standard(1, "-50 - x1"), "monte_carlo", samples=10_000)
    assert (result.status[0], result.pf[0]) == ("only_failures", 1)
    assert np.isnan(result.beta[0])


@pytest.mark.parametrize(
    "method", ["auto", "form", "sorm", "subset", "importance_sampling", "integration"]
)
def test_a_limit_state_that_never_fails_has_no_beta(method):
    result = analyse(standard(1, "2 + sin(x1)"), method)
    assert result.status[0] in ("not_converged", "no_failures")
    assert np.isnan(result.beta[0])


@pytest.mark.parametrize(
    "method", ["auto", "monte_carlo", "subset", "importance_sampling", "integration"]
)
def test_undefined_draws_are_reported_and_never_safe(method):
    result = analyse(problem({"X": normal(2, 1)}, "sqrt(X) - 0.5"), method)
    assert result.pf[0] == pytest.approx(ndtr(-1.75), rel=0.15)
    assert result.status[0] == "undefined_draws"
    assert "NaN" in result.note[0]


def test_a_region_too_thin_to_sample_is_not_passed_over():
    result = analyse(
        standard(2, "min(6 - x1, where(abs(x2 + 4) < 0.0002, -1, 1))"), budget=2 * 10**6
    )
    assert result.status[0] != "ok"
    assert result.pf[0] == pytest.approx(
        ndtr(-6) + ndtr(-3.9998) - ndtr(-4.0002), rel=4 * result.pf_cov[0]
    )


def test_auto_says_so_when_its_budget_runs_out():
    result = analyse(CLOSED_FORM["concave"][0], budget=50_000, cov=0.002)
    assert result.status[0] == "imprecise"
    assert "budget" in result.note[0]


def test_monte_carlo_stops_each_case_at_its_target():
    result = analyse(standard(1, "b - x1", constants={"b": [1, 3]}), "monte_carlo", cov=0.05)
    assert (result.pf_cov <= 0.05).all()
    assert result.evaluations[0] < 10_000
    assert result.evaluations[1] == pytest.approx(400 / ndtr(-3), rel=0.2)


@pytest.mark.parametrize("name", sorted(FAMILIES.keys() - {"beta", "gev", "gpd", "student"}))
def test_monte_carlo_draws_each_family_rightly(name):
    stated = variable(name, mean=10, cov=[0.2, 0])
    limit = variable(name, mean=10, cov=0.2).ppf(0.1)
    result = analyse(
        problem({"x": stated}, "x - c", constants={"c": limit}), "monte_carlo", samples=10**5
    )
    assert (result.pf[0], result.status[1]) == (pytest.approx(0.1, abs=0.003), "no_failures")


def test_quasi_random_points_beat_pseudo_random_ones():
    plain, quasi = (
        analyse(KNOWN["R-S"][0], "monte_carlo", samples=2**17, quasi=q) for q in (False, True)
    )
    assert quasi.pf_cov[0] < plain.pf_cov[0] / 2


@pytest.mark.parametrize(
    "method", ["auto", "monte_carlo", "subset", "importance_sampling", "integration"]
)
def test_a_survived_proof_load(method):
    joint = integrate.quad(lambda r: stats.norm.pdf(r, 10, 2) * stats.norm.sf(r, 5, 1), 7, 30)[0]
    result = analyse(
        problem({"R": normal(10, 2), "S": normal(5, 1)}, "R - S", given="R > 7"), method
    )
    assert result.status[0] == "ok"
    assert result.pf[0] == pytest.approx(
        joint / ndtr(1.5), rel=1e-4 if method == "integration" else 0.12
    )


def test_a_rare_and_compound_observation():
    result = analyse(standard(2, "5 - x1", given="x1 > 4 and not (x2 < 1 or x2 > 2)"))
    assert result.pf[0] == pytest.approx(ndtr(-5) / ndtr(-4), rel=0.06)
    assert result.extra["p_given"][0] == pytest.approx(ndtr(-4) * (ndtr(2) - ndtr(1)), rel=0.06)


def test_an_observation_that_rules_out_failure_or_is_impossible():
    certain = problem(
        {"R": variable("uniform", lower=0, upper=1)},
        "R - 0.2",
        given="R > c",
        constants={"c": [0.5, 2]},
    )
    result = analyse(certain)
    assert list(result.status) == ["no_failures", "condition_not_met"]
    assert np.isnan(result.beta).all()


@pytest.mark.parametrize(
    ("stated", "method", "options", "cause"),
    [
        (standard(1, "3 - x1"), "form", {"samples": 10}, "no option 'samples'"),
        (standard(1, "3 - x1"), "monte_carlo", {"sample": 1000}, "Did you mean 'samples'"),
        (standard(1, "3 - x1"), "monte_carlo", {"samples": 1e15}, "10000000000"),
        (standard(1, "3 - x1"), "from", {}, "Did you mean 'form'"),
        (standard(5, "3 - x1"), "integration", {}, "at most 4"),
        (standard(1, "3 - x1", given="x1 > 0"), "form", {}, "cannot take 'given'"),
    ],
)
def test_an_option_acts_or_is_refused(stated, method, options, cause):
    with pytest.raises(InputError, match=cause):
        analyse(stated, method, **options)
