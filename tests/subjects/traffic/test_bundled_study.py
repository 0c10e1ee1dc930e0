"""The bundled study, from vehicles to a calibrated load, against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import STUDIES, compute_file


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return compute_file(STUDIES / "traffic_calibration.yaml", tmp_path_factory.mktemp("traffic"))


def test_each_maximum_is_the_sum_over_its_convoy(results):
    axles = results["daily.convoys"].query("effect == 'span_60' and extreme == 'max'")
    moment = axles.load * np.minimum(axles.position, 60 - axles.position) / 2
    moment *= 1.125 * axles.lane.map({"1": 0.7, "2": 0.3})
    daily = results["daily"].query("effect == 'span_60' and vehicles > 0")
    assert list(moment.groupby(axles.block_start).sum())[:298] == pytest.approx(list(daily["max"]))
    assert daily.complete.all()


def test_the_calibrated_load_meets_the_target(results):
    daily = results["daily"].query("effect == 'span_60' and complete")["max"]
    loc, scale = stats.gumbel_r.fit(daily)
    live = stats.gumbel_r(loc + scale * np.log(75 * 365.25), scale)
    (k,) = results["live_load"].query("span == 60").k
    dead = 60 * 60**2 / 8
    resistance = 1.1 * (1.2 * dead + 1.8 * k * 2.75 * 4048.125) / 0.9

    def lognormal(u, cov):
        return np.exp(u * np.sqrt(np.log1p(cov**2))) / np.sqrt(1 + cov**2)

    def margin(u):
        load = lognormal(u[2], 0.1) * live.isf(stats.norm.sf(u[3]))
        return (resistance * lognormal(u[0], 0.12) - load) / dead - 1.05 * (1 + 0.1 * u[1])

    nearest = optimize.minimize(
        lambda u: u @ u, [-2, 1, 1, 1], constraints={"type": "eq", "fun": margin}
    )
    assert np.sqrt(nearest.fun) == pytest.approx(3.72, abs=1e-3)


def test_the_weld_has_about_one_cycle_for_each_truck_and_its_closed_form_beta(results):
    (weld,) = results["weld"].itertuples()
    assert weld.cycles == pytest.approx(len(results["trucks"]), rel=0.05)
    greatest = results["daily"].query("effect == 'span_20'")["max"].max()
    assert weld.max_range == pytest.approx(greatest / 50, rel=1e-6)
    miner, stress = np.log1p(0.3**2), np.log1p(0.1**2)
    mean = -miner / 2 + 0.4 * np.log(10) + weld.m_effective * stress / 2
    variance = miner + (0.2 * np.log(10)) ** 2 + weld.m_effective**2 * stress
    beta = (mean - np.log(75 * weld.damage * 365.25 / 298)) / np.sqrt(variance)
    assert results["weld_life"].beta[0] == pytest.approx(beta)
