"""Calendar blocks, lanes and gaps, through whole studies."""

import numpy as np
import pandas as pd
import pytest
from support import compute, refusal

from reliab.files.artefacts import read_provenance
from reliab.probability.durations import DAY, HOUR
from reliab.subjects.traffic.formulas.blocks import block_edges, coverage
from reliab.subjects.traffic.models import stream

HEADER = "timestamp,lane,speed (m/s),w1 (kN)\n"
MID_SPAN = "{line: [[0, 0], [30, 15], [60, 0]]}"


def study(effect=MID_SPAN, keys="block: 1 day", source="format: wim", more=""):
    return (
        f"inputs:\n  trucks: {{path: trucks.csv, {source}}}\n"
        "derived:\n  daily: {model: traffic_maxima, vehicles: trucks, "
        f"{keys}, effects: {{m: {effect}}}}}\n{more}"
    )


def axles(*rows, header=HEADER):
    return {"trucks.csv": header + "".join(",".join(map(str, row)) + "\n" for row in rows)}


def notes(results, name="daily"):
    return " | ".join(read_provenance(results.path(name))["notes"])


def test_blocks_follow_the_calendar_and_not_the_first_record(tmp_path):
    loads = {"01 18": 10, "01 23": 90, "02 01": 80, "02 20": 20, "03 12": 30}
    files = axles(*((f"2024-03-{when}:00:00", 1, 20, load) for when, load in loads.items()))
    daily = compute(tmp_path, study("{line: [[0, 0], [5, 1], [10, 0]]}"), files)["daily"]
    assert list(daily["max"]) == pytest.approx([90, 80, 30])
    assert list(daily.block_start) == list(pd.date_range("2024-03-01", periods=3))
    assert list(daily.vehicles) == [2, 2, 1]


def test_empty_days_are_reported_and_not_invented(tmp_path):
    files = axles(*((f"2024-03-0{day} 12:00:00", 1, 20, 100) for day in (1, 2, 5)))
    results = compute(tmp_path, study(), files)
    assert list(results["daily"].block_start.dt.day) == [1, 2, 5]
    assert list(results["daily.gaps"].block_start.dt.day) == [3, 4]
    assert "2 blocks missing" in notes(results)


@pytest.mark.parametrize("source", ["format: wim", "format: table"])
def test_the_last_vehicle_and_real_dates_are_kept(tmp_path, source):
    loads = {"02-29": 300, "01-26": 100, "02-01": 200}
    files = axles(*((f"2024-{day} 12:00:00", 1, 20, load) for day, load in loads.items()))
    results = compute(tmp_path, study(source=source), files)
    daily = results["daily"]
    assert list(daily["max"]) == pytest.approx([1500, 3000, 4500], rel=1e-12)
    assert list(daily.block_start.dt.strftime("%m-%d")) == sorted(loads)
    assert list(daily["min"]) == [0, 0, 0] and daily.complete.all()
    assert list(results["daily.convoys"].vehicle) == [1, 2, 0]


@pytest.mark.parametrize(
    ("block", "starts"),
    [
        ("1 month", ["2024-01-01", "2024-02-01"]),
        ("1 week", ["2024-01-29"]),
        ("6 hours", ["2024-01-31 12:00", "2024-02-01 06:00"]),
        ("1 year", ["2024-01-01"]),
    ],
)
def test_other_blocks(tmp_path, block, starts):
    files = axles(("2024-01-31 13:00:00", 1, 20, 100), ("2024-02-01 07:00:00", 1, 20, 100))
    daily = compute(tmp_path, study(keys=f"block: {block}"), files)["daily"]
    assert list(daily.block_start) == list(pd.to_datetime(starts))


def test_a_truck_on_the_bridge_at_midnight_counts_on_both_days(tmp_path):
    daily = compute(tmp_path, study(), axles(("2024-03-01 23:59:59", 1, 10, 100)))["daily"]
    assert list(daily["max"]) == pytest.approx([500, 1500])
    assert list(daily.vehicles) == [1, 0] and not daily.complete[1]


SKEWED = "{line: [[0, 0], [10, 1], [60, 0]], lanes: {1: 0.7, 2: 0.3}}"
MEETING = [("2024-03-01 12:00:04", 1, 10, 100), ("2024-03-01 12:00:00", 2, 10, 200)]


def test_lanes_directions_and_the_dynamic_factor(tmp_path):
    # The two axles meet at x = 10 m only if lane 2 enters at the far end.
    keys = "block: 1 day, reversed_lanes: [2], dynamic_factor: 1.2"
    results = compute(tmp_path, study(SKEWED, keys), axles(*MEETING), report=True)
    assert results["daily"]["max"][0] == pytest.approx(1.2 * (70 + 60))
    convoy = results["daily.convoys"]
    assert list(convoy.position) == pytest.approx([10, 10])
    assert list(convoy.contribution) == pytest.approx([72, 84])
    assert set(convoy.time) == {pd.Timestamp("2024-03-01 12:00:05")}
    assert "The convoy behind the greatest m, 156" in results.html


def test_lanes_that_are_numbered_within_each_direction(tmp_path):
    rows = [(when, 1, speed, load, lane) for when, lane, speed, load in MEETING]
    results = compute(tmp_path, study(SKEWED), axles(*rows, header=HEADER[:-1] + ",direction\n"))
    assert results["daily"]["max"][0] == pytest.approx(130)
    assert "lane 1 of direction 2 is lane '2'" in notes(results)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (study(SKEWED.replace("2: 0.3", "3: 0.3")), "lane 3 has no vehicles"),
        (study(keys="block: 7 hours"), "divides a day"),
        (study(keys="block: 1 day, dynamic_factor: 0.3"), "1 or more"),
        (study(keys="block: 1 day, convoys: 3"), "heaviest_convoys"),
        (
            study(
                more="fits: {f: {data: daily, column: max, distributions: gumbel, block: 1 year}}"
            ),
            "covers 1 days",
        ),
    ],
)
def test_mistakes(tmp_path, text, cause):
    with pytest.raises(Exception, match=cause):
        compute(tmp_path, text, axles(*MEETING))


def test_a_plain_table_is_not_cleaned_silently(tmp_path):
    files = axles(*MEETING, ("2024-03-01 13:00:00", 1, 0, 100))
    with pytest.raises(Exception, match=r"trucks\.csv, row 4: the speed is not above zero"):
        compute(tmp_path, study(source="format: table"), files)


def arrivals(days, hourly, seed=0):
    random = np.random.default_rng(seed)
    hours = np.repeat(np.arange(24 * days), random.poisson(np.resize(hourly, 24 * days)))
    return np.sort(hours * HOUR + random.integers(0, HOUR, len(hours)))


def lost(times):
    return coverage(times, block_edges(times[0], times[-1], 1, "day"))[1]


@pytest.mark.parametrize(
    "hourly",
    [[0.5], [300], [0] * 6 + [200] * 16 + [0] * 2, [3] * 24 + [0] * 5 + [90] * 139],
    ids=["sparse", "busy", "night ban", "quiet day each week"],
)
def test_usual_lulls_are_no_pauses(hourly):
    assert (lost(arrivals(70, hourly))[:70] <= 0.05).all()


def test_a_late_start_an_outage_and_an_early_end_are():
    times = arrivals(10, [20])
    outage = (times > 4 * DAY + 6 * HOUR) & (times < 4 * DAY + 12 * HOUR)
    times = times[(times > 18 * HOUR) & ~outage & (times < 9 * DAY + HOUR // 4)]
    assert lost(times) == pytest.approx([0.75, 0, 0, 0, 0.25, 0, 0, 0, 0, 1], abs=0.05)


GENERATED = """
    seed: 3
    inputs:
      kinds:
        rows: [{w1: 50, w2: 100, a1: 4, share: 3}, {w1: 200, share: 1}]
        units: {w1: kN, w2: kN, a1: m}
    derived:
      made: {model: synthetic_traffic, like: kinds, days: 12.5, vehicles_per_day: 800, speed: 72}
      near: {model: table, from: made, where: lane == 1}
      both:
        model: traffic_maxima
        vehicles: made
        block: 1 day
        effects: {m: {line: {beam: moment, span: 30}, lanes: {1: 1, 2: 0}}}
      one:
        model: traffic_maxima
        vehicles: near
        block: 1 day
        effects: {m: {line: {beam: moment, span: 30}}}
    fits:
      live: {data: one, column: max, distributions: [gumbel], block: 1 day}
"""


def test_generated_traffic_has_the_stated_flow_and_feeds_a_fit(tmp_path):
    results = compute(tmp_path, GENERATED)
    made = results["made"]
    assert len(made) == pytest.approx(10_000, rel=0.04)
    assert made.gvw.mean() == pytest.approx(0.75 * 150 + 0.25 * 200, rel=0.01)
    assert made.speed.mean() == pytest.approx(20, rel=0.01)
    lane = made[made.lane == 1]
    clear = lane.timestamp.diff().dt.total_seconds().shift(-1) * lane.speed - lane.wheelbase
    assert clear.min() > 9.9 and (clear < 30).mean() == pytest.approx(0.2, abs=0.025)
    assert list(results["one"]["max"]) == pytest.approx(list(results["both"]["max"]), rel=1e-12)
    assert list(results["live"][["n", "n_incomplete"]].iloc[0]) == [12, 1]
    assert read_provenance(results.path("live"))["facts"]["synthetic"]


def test_a_flow_that_no_lane_can_hold_is_refused(tmp_path):
    text = GENERATED.replace("per_day: 800", "per_day: 200000")
    assert "a lane holds only" in refusal(tmp_path, text)


def test_shuffled_rows_read_in_parts_give_the_same_maxima(tmp_path, monkeypatch):
    random = np.random.default_rng(1)
    times = np.datetime64("2024-03-01T23:55") + np.sort(random.integers(0, 600_000, 200)).astype(
        "m8[ms]"
    )
    rows = [(time, 1 + i % 2, 5 + i % 20, 50 + i % 77) for i, time in enumerate(times)]
    text = study(SKEWED, "block: 2 minutes, reversed_lanes: [2]")
    ordered = compute(tmp_path / "ordered", text, axles(*rows))["daily"]
    monkeypatch.setattr(stream, "_FETCHED", 16)
    monkeypatch.setattr(stream, "_FETCHED_IF_SCATTERED", 48)
    random.shuffle(rows)
    pd.testing.assert_frame_equal(compute(tmp_path / "mixed", text, axles(*rows))["daily"], ordered)
