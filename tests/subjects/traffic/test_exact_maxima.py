"""The search against a direct sum over every axle, at every instant at which it can peak."""

import numpy as np
import pytest

from reliab.subjects.traffic.formulas.influence import InfluenceLine
from reliab.subjects.traffic.formulas.maxima import block_extremes
from reliab.subjects.traffic.formulas.structures import beam, truss
from reliab.subjects.traffic.formulas.vehicles import Effect, Traffic

ORIGIN = 1_700_000_000 * 10**6
LINES = {
    "triangle": beam("moment", [60], 30),
    "short": beam("moment", [4], 1),
    "shear": beam("shear", [30], 12),
    "reaction": beam("reaction", [25], 0),
    "continuous": beam("moment", [20, 30], 8),
    "diagonal": truss("warren", "diagonal", 5, 60, 12, 6),
    "total": InfluenceLine.through([0, 35], [1, 1]),
    "spike": InfluenceLine.through([0, 9, 9.1, 9.2, 40], [0, -1, 8, -1, 0.5]),
}


def random_traffic(random, size, seconds):
    count = random.integers(1, 6, size)
    present = np.arange(5)[:, None] < count
    lane = random.integers(0, 3, size)
    return Traffic(
        ORIGIN + np.sort(random.integers(0, seconds * 10**6, size)),
        random.uniform(2, 30, size),
        lane,
        lane == 2,
        random.uniform(5, 200, (5, size)) * present,
        random.uniform(1, 7, (4, size)) * present[1:],
        np.arange(size),
    )


def direct_sum(traffic, effect, edges):
    """The extremes of the sum, extrapolated to both ends of each interval where it is linear."""
    line, axles = effect.line, []
    for i in range(len(traffic)):
        behind = np.append(0, np.cumsum(traffic.spacings[:, i]))
        for load, distance in zip(traffic.loads[:, i], behind, strict=True):
            if load:
                entry = (traffic.time[i] - ORIGIN) / 1e6 + distance / traffic.speed[i]
                factored = load * effect.factors[traffic.lane[i]]
                axles.append((entry, traffic.speed[i], traffic.reverse[i], factored))
    edges = (edges - ORIGIN) / 1e6
    passes = [t + (line.length - line.x if back else line.x) / v for t, v, back, _ in axles]
    instants = np.unique(np.concatenate([edges, *passes]))
    instants = instants[instants <= edges[-1]]
    inner = instants[:-1] + np.diff(instants) * np.array([[0.25], [0.75]])
    total = np.zeros(inner.shape)
    for t, v, back, load in axles:
        x = (inner - t) * v
        total += load * np.interp(line.length - x if back else x, line.x, line.y, 0, 0)
    ends = np.array([1.5 * total[0] - 0.5 * total[1], 1.5 * total[1] - 0.5 * total[0]])
    block = np.searchsorted(edges, inner[0]) - 1
    blocks = [ends[:, block == i] for i in range(len(edges) - 1)]
    return [b.max() for b in blocks], [b.min() for b in blocks]


def parts(traffic, size):
    return [traffic.take(slice(i, i + size)) for i in range(0, len(traffic), size)]


@pytest.mark.parametrize(("seed", "seconds"), [(0, 40), (1, 200), (2, 600), (3, 3000)])
@pytest.mark.parametrize("name", LINES)
def test_extremes_equal_a_direct_sum(name, seed, seconds):
    random = np.random.default_rng(seed)
    traffic = random_traffic(random, 90, seconds)
    edges = ORIGIN + np.arange(12) * seconds * 10**5
    shares = ([1, 1, 1], [0.7, 0, 0.3], [0.9, 0.4, -0.3])
    effects = [Effect(LINES[name], np.array(each, float)) for each in shares]
    found = block_extremes(parts(traffic, (90, 31)[seed % 2]), effects, edges)
    for effect, extremes in zip(effects, found, strict=True):
        for extreme, expected in zip(extremes, direct_sum(traffic, effect, edges), strict=True):
            assert extreme.values == pytest.approx(expected, rel=1e-9, abs=1e-8)
            axles = extreme.governing.axles
            each = axles["load"] * axles["ordinate"] * effect.factors[axles["lane"]]
            block = extreme.governing.events["block"][axles["event"]]
            assert np.bincount(block, each, 11) == pytest.approx(expected, rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("convoys", [None, 3])
def test_the_size_of_the_parts_does_not_matter(convoys):
    traffic = random_traffic(np.random.default_rng(5), 60, 100)
    effects = [Effect(LINES[name], np.array([1, 0.5, 0.2])) for name in ("shear", "triangle")]
    edges = ORIGIN + np.arange(8) * 20 * 10**6
    whole, single = (block_extremes(parts(traffic, n), effects, edges, convoys) for n in (60, 1))
    for one, other in zip(sum(whole, ()), sum(single, ()), strict=True):
        assert one.values == pytest.approx(other.values, rel=1e-12, abs=1e-9)


def axles_alone(seconds, loads, lanes, speed=10.0):
    size = len(seconds)
    return Traffic(
        ORIGIN + (np.array(seconds) * 1e6).astype(np.int64),
        np.full(size, speed),
        np.array(lanes),
        np.zeros(size, bool),
        np.array([loads], float),
        np.zeros((0, size)),
        np.arange(size),
    )


def extremes_of(traffic, line, convoys=None):
    edges = ORIGIN + np.array([0, 10**9])
    ((high, low),) = block_extremes([traffic], [Effect(line, np.ones(2))], edges, convoys)
    return high.values[0], low.values[0]


def test_axles_side_by_side_pass_a_jump_together():
    traffic = axles_alone([3.3, 3.3], [100, 50], [0, 1])
    assert extremes_of(traffic, LINES["shear"]) == pytest.approx((150 * 0.6, -150 * 0.4))


def test_an_axle_that_leaves_as_another_enters_is_not_added_to_it():
    traffic = axles_alone([1, 4.5], [100, 80], [0, 0])
    assert extremes_of(traffic, LINES["total"]) == pytest.approx((100, 0))


def test_the_short_cut_runs_only_the_heaviest_convoys():
    # Two axles 50 m apart outweigh the single one, but give 100 * 15 against 150 * 15.
    traffic = axles_alone([0, 5, 100], [100, 100, 150], [0, 0, 0])
    assert extremes_of(traffic, LINES["triangle"], 1) == pytest.approx((1500, 0))
    assert extremes_of(traffic, LINES["triangle"], 2) == pytest.approx((2250, 0))


def test_the_short_cut_adds_followers_but_not_neighbours():
    traffic = axles_alone([0, 0, 1], [100, 90, 100], [0, 1, 0])
    assert extremes_of(traffic, LINES["triangle"], 3)[0] == pytest.approx(100 * (15 + 10))
    assert extremes_of(traffic, LINES["triangle"])[0] == pytest.approx(190 * 15 + 100 * 10)
