"""The bundled studies against values recomputed independently, by constrained optimisation for
FORM and by quadrature or four million Sobol points for probabilities.
"""

import numpy as np
import pytest
from scipy import optimize, stats
from support import ROOT, STUDIES


def to(digits, expected):
    """Equal when rounded to so many decimals."""
    return pytest.approx(expected, abs=0.5001 * 10.0**-digits)


def by(table, method):
    return table[table.method == method].reset_index(drop=True)


def test_every_study_is_listed_and_has_a_report(bundled):
    listed = (ROOT / "config" / "config.yaml").read_text()
    for name, results in bundled.items():
        assert f"{STUDIES.relative_to(ROOT)}/{name}.yaml" in listed
        assert "data:image/svg+xml" in results.html


def test_eurocode(bundled):
    r = bundled["eurocode"]
    summary = r["one_equation.summary"].iloc[0]
    assert (summary.cases, summary.beta_mean) == (810, to(4, 3.7415))  # as published
    # Concrete in bending under snow, at a load ratio of 0.7 and with no other permanent load.
    case = r["one_equation"].query("material == 'concrete bending' and load == 'snow'").iloc[-1]
    sigma = np.sqrt(np.log1p(np.array([0.07, 0.045, 0.1, 0.26]) ** 2))
    r_k = np.exp(stats.norm.ppf(0.05) * sigma[1] - sigma[1] ** 2 / 2)
    z = (1.35 * 0.3 * 0.98 + 1.5 * 0.7 * 0.820777) * 1.15 / r_k
    scale = 0.2 * np.sqrt(6) / np.pi

    def g(u):
        t_r, strength, t_e, t_q = [1.03, 1, 1, 0.81] * np.exp(sigma * u[:4] - sigma**2 / 2)
        snow = stats.gumbel_r.ppf(stats.norm.cdf(u[5]), 1 - np.euler_gamma * scale, scale)
        return z * t_r * strength - t_e * (0.3 * (1 + 0.05 * u[4]) + 0.7 * t_q * snow)

    on_surface = {"type": "eq", "fun": g}
    nearest = optimize.minimize(lambda u: u @ u, np.ones(6), constraints=on_surface, tol=1e-12)
    assert (case.load_ratio, case.a_G, case.beta) == (0.7, 1, to(4, np.sqrt(nearest.fun)))


def test_truss_bridge(bundled):
    r = bundled["truss_bridge"]
    levels = r["daily.return_levels"].query("selected")
    assert levels.level[:5].tolist() == to(2, [237.10, 259.57, 293.24, 307.19, 315.29])
    assert levels.maximum_mean[5] == to(2, 443.83)
    form = by(r["chord"], "form").iloc[0]
    assert form.beta == to(4, 3.5029)
    assert [form.x_R, form.x_D, form.x_L] == to(2, [1094.83, 488.37, 606.46])
    # Gauss-Hermite over R and D, and adaptive quadrature over D and L, agree on these digits.
    assert by(r["chord"], "integration").pf[0] == to(10, 2.627497e-4)
    assert r["rise"].mean_R[0] == to(2, 1498.19)
    assert [r["rise"].z[0] - 1, r["rise"].live_load_rise[0]] == to(3, [0.042, 0.066])
    assert r["printed_iteration"].beta[0] == to(2, 3.03)
    assert r["printed_iteration"].beta[1] == to(3, 3.041)
    assert r["rise_as_printed"].resistance_rise[0] == to(3, 0.137)
    assert r["table_cov"].beta[0] == to(6, 3.513159)
    assert [r["years_75"].beta[0], r["years_75_wide"].beta[0]] == to(3, [3.107, 2.465])
    assert r["years_75_gamma"].beta[0] > r["years_75"].beta[0]
    assert r["printed_beta"].status[0] == "known_difference"


SPREADSHEET = """0.7935 0.2919 0.5 0.6809 0.4996 0.3919 0.5001 0.6834 0.5089 0.8814 0.4914 0.8806 0.8722
0.5 0.5655 0.5001 0.5034 0.3876 0.5 0.6613 0.5783 0.6889 0.2975 0.5068 0.4991 0.0101 0.5097 0.9057
0.9262 0.4204 0.5 0.8838 0.9638 0.4619 0.7119 0.9659 0.8103"""
INTERACTION = """1 1 1 0.6832 1 1 1 0.9989 1 0.8996 1 1 0.9868 1 0.9997 1 1 1 1 0.6632 0.5793 0.9164
0.4597 1 1 0.0487 1 0.9796 0.987 1 1 0.9671 0.9996 1 0.9992 0.994 1"""


def assert_sampled(table, expected, rounding):
    error = 3.5 * table.pf_cov.fillna(0) * table.pf + rounding
    assert (np.abs(table.pf - np.array(expected, dtype=float)) <= error).all()


def test_jacket(bundled):
    r = bundled["jacket"]
    assert (r["governing"].direction == 0).all()
    assert r["governing"].rsr.tolist() == to(3, [3.449, 3.680, 3.559, 3.220, 3.160, 3.027, 2.141])
    assert r["unity"].largest.tolist() == [0.74, 0.75, 0.76, 0.81, 0.83, 0.86, 1.14]
    assert r["allowed"].subsidence[0] == 5
    assert r["spreadsheet"].member[2] == "0698-1043"
    assert_sampled(r["spreadsheet"], SPREADSHEET.split(), 3e-4)
    assert_sampled(r["interaction"], INTERACTION.split(), 1e-4)
    assert (r["interaction"].pf > 0.999).sum() == 24
    printed = [0.175601, 0.104189, 0.114799, 0.184405, 0.185493, 0.362817, 0.545354]
    assert r["from_printed"].pf.tolist() == to(6, printed)
    assert_sampled(
        r["from_spreadsheet"], [0.1744, 0.1048, 0.1168, 0.1828, 0.1531, 0.3578, 0.5463], 1e-4
    )
    assert_sampled(r["from_interaction"], [0.683, 0.899, 0.987, 0.352, 0.980, 0.967, 0.993], 5e-4)


def test_jacket_under_one_storm_against_a_direct_simulation(bundled):
    members, generator = (
        bundled["jacket"]["members"].query("subsidence == 3"),
        np.random.default_rng(0),
    )
    storm = generator.lognormal(-np.log(1.09) / 2, np.sqrt(np.log(1.09)), (200_000, 1))
    Pn, Mp = (
        abs(members[c].to_numpy()) * generator.normal(1, 0.15, (200_000, 5)) for c in ("Pn", "Mp")
    )
    a = np.pi / 2 * storm * abs(members.P.to_numpy() / Pn)
    fails = (
        np.cos(np.minimum(a, np.pi / 2)) <= storm * np.hypot(members.My, members.Mz).to_numpy() / Mp
    )
    pf = np.mean((fails[:, 0] | fails[:, 1]) & fails[:, 2:].all(axis=1))
    row = bundled["jacket"]["shared_storm"].iloc[3]
    assert row.pf == pytest.approx(pf, rel=0.04)
    assert row.pf_independent < 0.7 * pf


def test_joint_fatigue(bundled):
    r = bundled["joint_fatigue"]
    chord = r["service_life"].query("member == '201-270'").set_index("T")
    betas = [3.2192, 2.4579, 2.0114, 1.6941, 1.4478, 0.6815, 0.2326, 0.0306]
    assert chord.beta[[1, 2, 3, 4, 5, 10, 15, 18]].tolist() == to(4, betas)
    alphas = chord.loc[5, ["alpha_Delta", "alpha_Bscf", "alpha_Bglob", "alpha_A"]].tolist()
    assert alphas == to(3, [-0.237, 0.818, 0.412, -0.324])
    assert chord.pf[4] == to(4, 0.0451)
    assert r["printed_beta"].status.tolist() == ["ok"] * 18
    assert r["safe_life"]["T"][0] == to(4, 1.1149)
    assert r["safe_life"].design_fatigue_factor[0] == to(2, 15.81)
    life = r["design_life"]
    assert by(life, "form").beta.tolist() == to(4, [-0.3337, 1.3935, 4.6379, 3.3849, 4.0836])
    assert "4.911" in by(life, "form").note[2]
    assert by(life, "integration").beta[2] == to(4, 4.5317)
    assert by(life, "auto").beta[2] == pytest.approx(4.5317, abs=0.015)


def test_timber(bundled):
    r = bundled["timber"]
    assert r["conversion"].K_F.tolist() == to(2, [2.54, 2.21])
    form_beta = [2.5273, 2.4927, 2.3771, 2.2727, 2.1892]
    exact_beta = [2.4249, 2.4007, 2.3121, 2.2248, 2.1519]
    assert by(r["snow"], "form").beta.tolist() == to(4, form_beta)
    exact = by(r["snow"], "integration")
    assert exact.beta.tolist() == to(4, exact_beta)
    assert_sampled(by(r["snow"], "monte_carlo"), exact.pf, 0)
    snow = [1.2961, 1.2942, 1.2362, 1.1575, 1.0733]
    softwood = [1.4931, 1.4909, 1.4241, 1.3334, 1.2364]
    hardwood = [1.6353, 1.6329, 1.5597, 1.4604, 1.3542]
    assert r["K_R"].K_R.tolist() == to(4, snow + softwood + hardwood)
    assert r["rise"].rise.tolist() == to(3, [0.152, 0.262])
    assert r["form_error"].error[0] == to(4, np.divide(form_beta, exact_beta).mean() - 1)
    assert r["K_R"].check_difference.min() == pytest.approx(-0.1, abs=0.025)


def test_footbridge(bundled):
    r = bundled["footbridge"]
    assert r["deflection"].beta.tolist() == to(4, [16.6140] * 3)
    assert r["deflection"].log10_pf.tolist() == to(3, [-61.559] * 3)
    tension = by(r["tension"], "integration")
    assert [*tension.log10_pf, *tension.beta] == to(3, [-105.283, -90.278, 21.837, 20.196])
    assert r["pylon"].beta[0] == to(3, 18.067)


def test_the_portfolio_is_brought_nearer_to_its_target(bundled):
    r = bundled["portfolio"]
    cases = r["least_squares.cases"]
    before, after = (
        np.average((cases[c] - 3.8) ** 2, weights=cases.weight) for c in ("beta_before", "beta")
    )
    assert after < before / 3
    assert r["cautious"].beta_min_rounded[0] >= 3.5
    assert "synthetic" in r.html


def test_the_chords_remaining_life_by_a_plain_simulation(bundled):
    """The study's assumed values. The model factor is integrated on a grid, the rest sampled."""
    results, generator = bundled["truss_remaining_life"], np.random.default_rng(1)
    logs = np.log([371, 402, 388, 364, 409, 380, 395, 377])
    count, z = 600, np.linspace(-6, 5, 56)[:, None]
    uniform = stats.qmc.LatinHypercube(3, rng=generator).random(count).T
    fy = np.exp(stats.t(7, logs.mean(), logs.std(ddof=1) * (9 / 8) ** 0.5).ppf(uniform[0]))
    dead = stats.norm(453.5265, 45.35265).ppf(uniform[1])
    rate = 0.03 + 0.07 * uniform[2]
    weight = stats.norm.pdf(z) * stats.lognorm(np.log(1.36) ** 0.5, 0, 0.05 / 1.36**0.5).pdf(rate)
    weight = weight * stats.norm.pdf(15 * rate, 0.9, 0.2) * stats.norm.pdf(25 * rate, 1.7, 0.2)
    new = np.exp(np.log(1.01) ** 0.5 * z) / 1.01**0.5 * fy * 365 / 98.0665

    def surviving(years):
        hazard = 0
        for t in np.arange(0.125, years, 0.25):
            load = (new * (1 - rate * t / 20) - dead) / 1.125
            hazard = hazard + 365.25 / 4 * np.exp((229.838 - load) / 19.823)
        return (weight * np.exp(-hazard) * (new * (1 - rate * 1.25) > dead + 560)).sum()

    life = results["life"].iloc[0]
    year = round(life.last_year)
    assert -stats.norm.ppf(1 - surviving(year) / surviving(year - 1)) == pytest.approx(
        3.3, abs=0.04
    )
    assert life.remaining_life == pytest.approx(life.last_year - 25)
