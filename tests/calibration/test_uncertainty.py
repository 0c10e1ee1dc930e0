import numpy as np
import pytest
from scipy import stats
from support import compute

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
    assert np.isnan(results["narrow"].z_high[0])
    assert "widen" in results["narrow"].note[0]
    assert "z_low" not in results["none"]
