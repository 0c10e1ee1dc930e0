import numpy as np
import pytest
from scipy import stats
from support import compute

from reliab.methods.result import Result
from reliab.stages.analyses.beta_intervals import Spread, with_interval
from reliab.stages.analyses.settings import Resampling

STUDY = """
    inputs: {{data: data.csv}}
    fits:
      load: {{data: data, column: x, by: site, distributions: {family}, block: 1 day}}
    analyses:
      a:
        grid: {{site: {{from: 0, to: {last}}}}}
        constants: {{z: {z}}}
        variables: {{Q: {{fit: load, maximum_over: 100 days}}}}
        limit_state: z - Q
        methods: form
        uncertainty: {{bootstrap: 199, confidence: 0.9}}
    calibrations:
      c: {{analysis: a, solve: {{z: [50, 2000]}}, target_beta: 2, by: site, check_with_auto: false}}
"""


@pytest.mark.parametrize(
    ("family", "truth", "n"),
    [("gumbel", stats.gumbel_r(240, 20), 25), ("lognormal", stats.lognorm(0.2, scale=240), 298)],
)
def test_90_percent_intervals_cover_the_truth_90_percent_of_the_time(tmp_path, family, truth, n):
    sites = 200
    samples = truth.rvs((sites, n), random_state=1)
    data = "site,x\n" + "\n".join(f"{i},{x}" for i, row in enumerate(samples) for x in row)
    z = truth.ppf(stats.norm.cdf(2) ** (1 / 100))
    results = compute(
        tmp_path, STUDY.format(family=family, last=sites - 1, z=z), {"data.csv": data}
    )
    a, c = results["a"], results["c"]
    for covered in ((a.beta_low < 2) & (a.beta_high > 2), (c.z_low < z) & (c.z_high > z)):
        assert covered.mean() == pytest.approx(0.9, abs=0.05)  # the count's own std is 0.021


PORTFOLIO = """
    fits:
      load: {summary: {n: 30, mean: 10, std: 2}, distributions: normal}
    analyses:
      a:
        grid: {k: [1, 2]}
        constants: {z: 16}
        variables: {Q: {fit: load}}
        limit_state: k * (z - Q)
        methods: [form, auto]
        uncertainty: {bootstrap: 4000}
    calibrations:
      c: {analysis: a, solve: {z: [10, 30]}, target_beta: 3, outputs: {twice: 2 * z}}
      narrow: {analysis: a, solve: {z: [10, 16.5]}, target_beta: 3, uncertainty: {bootstrap: 200}}
      none: {analysis: a, solve: {z: [10, 30]}, target_beta: 3, uncertainty: false}
"""


def test_a_portfolios_interval_is_the_normal_tolerance_interval(tmp_path):
    results = compute(tmp_path, PORTFOLIO)
    low, high = 10 + 2 * stats.nct.ppf([0.05, 0.95], 29, 3 * np.sqrt(30)) / np.sqrt(30)
    row = results["c"].iloc[0]
    assert [row.z, row.z_low, row.z_high, row.twice_high / 2] == pytest.approx(
        [16, low, high, high], abs=0.1
    )
    a = results["a"]
    assert a.beta_low[1] == pytest.approx(a.beta_low[0], abs=0.02)
    assert results["narrow"].z_high[0] == pytest.approx(high, abs=0.1)  # beyond its bound
    assert "z_low" not in results["none"]


@pytest.mark.parametrize("n", [5, 10])
def test_each_end_of_beta_s_interval_is_exact_for_a_few_normal_values(tmp_path, n):
    x = stats.norm(10, 2).rvs(n, random_state=1)
    study = """
        inputs: {d: d.csv}
        fits: {load: {data: d, column: x, distributions: normal}}
        analyses:
          a: {variables: {Q: {fit: load}}, limit_state: 16 - Q, methods: form, uncertainty: {bootstrap: 20000}}
    """
    row = compute(tmp_path, study, {"d.csv": "\n".join(["x", *map(str, x)])})["a"].iloc[0]
    t = n**0.5 * (16 - x.mean()) / x.std(ddof=1)
    levels = stats.nct.sf(t, n - 1, n**0.5 * np.array([row.beta_low, row.beta_high]))
    assert levels == pytest.approx([0.05, 0.95], abs=0.005)


def test_a_load_bounded_below_the_capacity_leaves_the_lower_end_finite(tmp_path):
    study = """
        fits: {load: {summary: {n: 10, mean: 10, std: 2}, distributions: uniform}}
        analyses:
          a: {variables: {Q: {fit: load}}, limit_state: 13.2 - Q, methods: form, uncertainty: {bootstrap: 4000}}
    """
    row = compute(tmp_path, study)["a"].iloc[0]
    x = np.random.default_rng(1).random((200_000, 10))
    safe = np.quantile(x.mean(axis=1) + 1.6 * x.std(axis=1, ddof=1), [0.05, 0.95])
    assert row.beta_low == pytest.approx(stats.norm.ppf(safe[0]), abs=0.04)
    assert safe[1] > 1
    assert not np.isfinite(row.beta_high)


def test_only_an_unbounded_end_is_empty_without_a_note():
    spread = Spread(np.array([-1, np.nan]), np.array([np.inf, 1]), unsolved=np.array([0, 0.03]))
    result = with_interval(Result.of(np.array([3.0, 3.0])), spread, Resampling(500, 0.9))
    assert result.extra["beta_low"] == pytest.approx([2, np.nan], nan_ok=True)
    assert result.extra["beta_high"] == pytest.approx([np.nan, 4], nan_ok=True)
    assert result.note[0] == ""
    assert "beta_low could not be computed" in result.note[1]
    assert "too wide: 3.0% of the repeats" in result.note[1]


@pytest.mark.parametrize("mean", [100, 112], ids=["modes alike", "the fit's mode further"])
def test_the_interval_counts_both_of_two_modes(tmp_path, mean):
    """FORM follows only the nearer mode. The reference draws mean and std from their pivots."""
    n, std = 30, 10
    study = f"""
        fits: {{f: {{summary: {{n: {n}, mean: {mean}, std: {std}}}, distributions: normal}}}}
        analyses:
          a:
            variables: {{R: {{fit: f}}, V: {{distribution: normal, mean: 100, std: 10.1}}}}
            limit_state: min(R, V) - 75
            uncertainty: {{bootstrap: 600}}
    """
    random = np.random.default_rng(1)
    stds = std * np.sqrt((n - 1) / random.chisquare(n - 1, 200_000))
    means = random.normal(mean, stds / np.sqrt(n))
    betas = stats.norm.ppf(stats.norm.sf(75, means, stds) * stats.norm.sf(75, 100, 10.1))
    row = compute(tmp_path, study)["a"].iloc[0]
    low, high = np.quantile(betas, [0.05, 0.95])
    assert row.beta_low == pytest.approx(low, abs=0.06)
    assert row.beta_high == pytest.approx(high, abs=0.03)


@pytest.mark.parametrize("grid", ["[1]", "[1, 2]"], ids=["a root", "a portfolio"])
@pytest.mark.parametrize("upper", [16.6, 17.2, 30])
def test_an_end_does_not_depend_on_the_other_side_s_bound(tmp_path, grid, upper):
    """An end beyond five times the bounds is empty, and the note says so."""
    study = f"""
        fits: {{load: {{summary: {{n: 5, mean: 10, std: 2}}, distributions: normal}}}}
        analyses:
          a: {{grid: {{k: {grid}}}, constants: {{z: 16}}, variables: {{Q: {{fit: load}}}}, limit_state: k * (z - Q), methods: form}}
        calibrations:
          c: {{analysis: a, solve: {{z: [15.2, {upper}]}}, target_beta: 3, outputs: {{half: z / 2}}, uncertainty: {{bootstrap: 3000}}}}
    """
    row = compute(tmp_path, study)["c"].iloc[0]
    low, high = 10 + 2 * stats.nct.ppf([0.05, 0.95], 4, 3 * np.sqrt(5)) / np.sqrt(5)
    assert [row.z_low, 2 * row.half_low] == pytest.approx([low, low], abs=0.12)
    if upper + 4 * (upper - 15.2) > high:
        assert row.z_high == pytest.approx(high, rel=0.025)
    else:
        assert np.isnan(row.z_high)
        assert "no z, even far beyond its bounds" in row.note


@pytest.mark.parametrize("limit_state", ["'min(R - S, T)'", "{python: g.py}"])
def test_a_fitted_mode_that_seldom_governs_still_widens_the_interval(tmp_path, limit_state):
    """FORM's beta is the other mode's in over 95% of the repeats, and in the worst its own."""
    study = f"""
        fits: {{f: {{summary: {{n: 10, mean: 400, std: 30}}, distributions: normal}}}}
        analyses:
          a:
            grid: {{M: [200, 210, 215]}}
            variables: {{R: {{fit: f}}, S: {{distribution: normal, mean: M, cov: 0.1}}, T: {{distribution: normal, mean: 3.33, std: 1}}}}
            limit_state: {limit_state}
            uncertainty: {{bootstrap: 400}}
    """
    function = "import numpy\ndef limit_state(R, S, T):\n    return numpy.minimum(R - S, T)\n"
    a = compute(tmp_path, study, {"g.py": function})["a"]
    random, M = np.random.default_rng(1), a.M.to_numpy()
    stds = 30 * np.sqrt(9 / random.chisquare(9, (200_000, 1)))
    of_mode = (random.normal(400, stds / np.sqrt(10)) - M) / np.hypot(stds, 0.1 * M)
    betas = stats.norm.ppf(stats.norm.cdf(of_mode) * stats.norm.cdf(3.33))
    assert (betas < a.beta_low.to_numpy()).mean(axis=0) == pytest.approx(0.05, abs=0.03)


def test_an_output_has_no_end_where_its_factor_has_none(tmp_path):
    study = """
        fits: {load: {summary: {n: 5, mean: 10, std: 2}, distributions: normal}}
        analyses: {a: {constants: {z: 16}, variables: {Q: {fit: load}}, limit_state: z - Q, methods: form}}
        calibrations:
          c: {analysis: a, solve: {z: [15.2, 16.6]}, target_beta: 3, outputs: {inverse: 1 / z}, uncertainty: {bootstrap: 500}}
    """
    row = compute(tmp_path, study)["c"].iloc[0]
    assert np.isnan(row.inverse_low)
    assert row.inverse_high == pytest.approx(1 / row.z_low, rel=1e-3)
