"""Maxima and storms of records that are made up, unless they are credited."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from support import compute, refusal

from reliab.subjects.series.formulas.timeline import Timeline

HOURS_IN_A_YEAR = 8766


def stored(**columns):
    pd.DataFrame(columns).to_parquet(buffer := io.BytesIO(), index=False)
    return {"r.parquet": buffer.getvalue()}


def weather(hours, seed=0):
    noise = np.random.default_rng(seed).normal(size=hours)
    return np.exp(0.5 * signal.lfilter([np.sqrt(1 - 0.97**2)], [1, -0.97], noise))


@pytest.mark.parametrize(
    ("times", "step", "observed"),
    [
        ([0, 1, 2, 4, 5, 9, 10], None, 7),
        ([0, 0, 1, 1, 2], None, 3),
        ([*range(0, 900, 3), *range(900, 1500)], None, 1500),
        ([0, 31, 59, 90, 120, 181, 212, 243, 273, 304], None, 304),  # months, less one
        (np.rint(np.arange(3000) * 100 / 60), None, 5000),  # 60 Hz, in hundredths of a second
        (np.rint(np.arange(3000) * 1.14), None, 3420),
        (np.add.outer(np.arange(0, 2400, 24), [6, 12, 18]).ravel(), None, 2394),
        (np.add.outer(np.arange(0, 9000, 300), np.arange(100)).ravel(), None, 3000),  # bursts
        (np.flatnonzero(np.random.default_rng(0).random(40_000) < 0.1)[:3000], None, 3000),
        ([*np.delete(np.arange(0, 8760, 24), [340, 348, 356]), *range(8760, 9760)], None, 9688),
        ([0, 50, 60, 110, 120, 170, 180], 50, 230),
        (np.flatnonzero(np.random.default_rng(0).random(9000) < 0.4)[:3000], None, 3000),
    ],
)
def test_the_time_observed(times, step, observed):
    assert Timeline.of(np.array(times), step).observed == pytest.approx(observed, rel=0.01)


def test_rows_without_a_value_are_gaps_even_on_a_beat():
    times = np.arange(1000)
    assert Timeline.of(times[times % 5 > 0], voids=times[::5]).observed == 800


def test_irregular_times_have_only_their_pauses_for_gaps():
    times = np.cumsum(np.random.default_rng(0).exponential(1e6, 5000)).astype(int)
    times[2500:] += 10**9
    assert Timeline.of(times).observed == pytest.approx(times[-1] - 1e9, rel=0.02)


#: Buoy A of the contour benchmark (Haselsteiner et al. 2021): each year's greatest Hs from 1996.
BUOY_A = [7.0083, 7.0273, 5.5984, 5.5892, 5.0779, 6.6997, 5.8755, 7.0994, 4.9947, 5.9661]


def test_calendar_maxima_leave_no_stub_and_give_their_coverage(tmp_path):
    time = pd.date_range("1996-01-01", "2006-01-01 13:00", freq="h")
    hs = pd.Series(1.0, time)
    hs[[pd.Timestamp(1996 + i, 12, 31, 23) for i in range(10)]] = BUOY_A
    hs["2005-02-01":"2005-05-24 23:00"] = np.nan
    shuffled = np.random.default_rng(0).permutation(np.r_[: len(time), :5000])
    study = """
    inputs: {r: r.parquet}
    derived:
      usual: &usual {model: block_maxima, from: r, time: time, column: hs, block: 1 year}
      lenient: {<<: *usual, min_coverage: 0.6}
      winters: {<<: *usual, year_starts: 7}
      monthly: {<<: *usual, block: 1 month}
    fits:
      nine: {data: usual, column: max, distributions: [gumbel]}
      ten: {data: lenient, column: max, distributions: [gumbel], return_periods: [50 years]}
      december: {data: monthly, column: max, where: month(block_start) == 12, distributions: [gumbel]}
    """
    results = compute(tmp_path, study, stored(time=time[shuffled], hs=hs.to_numpy()[shuffled]))
    assert list(results["usual"]["max"]) == [*BUOY_A, 1]
    assert list(results["usual"].coverage) == pytest.approx([1] * 9 + [252 / 365, 14 / 8760])
    assert results["ten.return_levels"].level[0] == pytest.approx(8.341597, abs=1e-5)
    assert (results["nine"].n[0], results["nine"].n_incomplete[0]) == (9, 2)
    assert str(results["winters"].block_start[1]) == "1996-07-01 00:00:00"
    assert "only 1 months" in results.warnings("december")


#: Detrended annual maxima at the Battery, New York, in m, as the tests of pyextremes hold them.
BATTERY = [
    1.67, 1.43, 1.41, 1.2, 1.53, 1.67, 1.52, 1.15, 1.57, 1.32, 1.42, 1.63, 1.35, 1.31, 1.34,
    1.34, 1.55, 1.7, 1.52, 1.41, 1.39, 1.32, 1.26, 1.22, 2.01, 1.25, 2.1, 1.4, 1.63, 1.3,
    1.29, 1.23, 1.36, 2.3, 1.78, 1.96, 1.31, 1.22, 1.31, 1.7, 1.33, 1.71, 1.37, 1.56, 1.32,
    1.52, 1.55, 1.34, 1.19, 1.31, 1.53, 1.79, 1.44, 1.62, 1.29, 1.22, 1.34, 1.76, 1.62, 1.31,
    1.67, 1.28, 1.4, 1.3, 1.8, 1.28, 2.11, 1.41, 1.29, 1.67, 1.43, 1.47, 1.33, 1.24, 1.19,
    1.25, 1.47, 1.33, 1.37, 1.43, 1.43, 1.42, 1.47, 1.8, 1.97, 3.36, 1.35, 1.4, 1.32, 1.5,
    1.36, 1.62, 1.39, 1.2,
]  # fmt: skip


def test_the_battery_from_a_daily_record_with_dates_as_digits(tmp_path):
    days = pd.date_range("1925-01-01", "2018-12-31")
    level = np.where(days.day_of_year == 40, np.array(BATTERY)[days.year - 1925], 0.5)
    study = """
    inputs: {r: r.parquet}
    derived: {y: {model: block_maxima, from: r, time: day, column: level, block: 1 year}}
    fits: {f: {data: y, column: max, distributions: [gev], return_periods: [10 years, 1000 years]}}
    """
    results = compute(tmp_path, study, stored(day=days.strftime("%Y%m%d").astype(int), level=level))
    assert list(results["f.return_levels"].level) == pytest.approx([1.803961, 4.244253], abs=1e-4)


def test_ties_and_boundaries_of_storms(tmp_path):
    hours = [*range(11), 15, 16]
    values = [1, 4, 5, 3, 2, 6, 1, 1, 3, 4, 4, 7, 2]
    text = "t (h),x\n" + "".join(f"{t},{x}\n" for t, x in zip(hours, values, strict=True))
    study = """
    inputs: {r: r.csv}
    derived: {s: {model: storm_peaks, from: r, time: t, column: x, threshold: 3, gap: 3 hours}}
    """
    storms = compute(tmp_path, study, {"r.csv": text})["s"]
    assert (list(storms.time), list(storms.peak)) == ([5, 9, 15], [6, 4, 7])
    assert storms.years_observed[0] == pytest.approx(13 / HOURS_IN_A_YEAR)
    assert "plain numbers" in refusal(tmp_path, study, {"r.csv": text.replace(" (h)", "")})


def peaks_by_hand(series, threshold, gap):
    above = series[series > threshold]
    return above.groupby((above.index.to_series().diff() > pd.Timedelta(hours=gap)).cumsum()).max()


def exponential_level(peaks, threshold, hours):
    return threshold + (peaks.mean() - threshold) * np.log(
        50 * len(peaks) * HOURS_IN_A_YEAR / hours
    )


@pytest.fixture(scope="module")
def record():
    time = pd.date_range("2000-01-01", periods=60_000, freq="h")
    frame = pd.DataFrame({"hs": weather(len(time)), "sector": np.arange(len(time)) // 90 % 3}, time)
    return frame.drop(time[9000:14_000])


@pytest.fixture(scope="module")
def storms(tmp_path_factory, record):
    study = """
    inputs: {r: r.parquet}
    derived:
      s: &s {model: storm_peaks, from: r, time: time, column: hs, threshold: 3, gap: 48 hours}
      sectors: {<<: *s, by: [sector], records: []}
      one_sector: {<<: *s, where: sector == 1}
      rough: {<<: *s, where: hs > 0.5}
      patchy: {<<: *s, where: "mod(hs * 1e6, 5) > 1"}
      narrow: {model: table, from: s, select: [time, peak]}
    fits:
      gpd: {data: s, column: peak, distributions: [gpd], return_periods: [50 years]}
      tail: &f {data: s, column: peak, distributions: [exponential], return_periods: [50 years],
                fractiles: [0.5]}
      higher: {<<: *f, data: narrow, threshold: 3.5}
      pooled: {<<: *f, data: sectors}
      by_sector: {<<: *f, data: sectors, by: [sector]}
      late: {<<: *f, where: year(time) > 2003}
      raw: {<<: *f, data: r, column: hs, threshold: 3, block: 1 hour}
    analyses:
      deck: {variables: {H: {fit: tail, maximum_over: 50 years}}, limit_state: 12 - H, methods: form,
             partial_factors: {H: {fractile: 0.98, of: block}}}
    """
    files = stored(time=record.index, hs=record.hs.to_numpy(), sector=record.sector.to_numpy())
    return compute(tmp_path_factory.mktemp("storms"), study, files)


def test_a_fit_takes_threshold_and_rate_from_the_storms(storms, record):
    peaks, hours = peaks_by_hand(record.hs, 3, 48), len(record)
    assert list(storms["s"].peak) == list(peaks)
    shape, _, scale = stats.genpareto.fit(peaks, floc=3)
    level = stats.genpareto.isf(hours / HOURS_IN_A_YEAR / 50 / len(peaks), shape, 3, scale)
    assert storms["gpd.return_levels"].level[0] == pytest.approx(level, rel=1e-3)
    higher = exponential_level(peaks[peaks > 3.5], 3.5, hours)
    assert storms["higher.return_levels"].level[0] == pytest.approx(higher)
    assert storms["tail.fractiles"].value[0] == pytest.approx(3 + (peaks.mean() - 3) * np.log(2))
    expected = 50 * len(peaks) * HOURS_IN_A_YEAR / hours * np.exp(-9 / (peaks.mean() - 3))
    assert storms["deck"].pf[0] == pytest.approx(-np.expm1(-expected), rel=1e-4)
    annual = exponential_level(peaks, 3, hours * 50 * -np.log(0.98))
    assert storms["deck"].xk_H[0] == pytest.approx(annual)
    assert storms.warnings("s") + storms.warnings("tail") == ""


def test_sectors_share_the_time_of_their_record(storms, record):
    levels = storms["by_sector.return_levels"].set_index("sector").level
    for sector, part in record.groupby("sector"):
        expected = exponential_level(peaks_by_hand(part.hs, 3, 48), 3, len(record))
        assert levels[sector] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("entry", "warning"),
    [
        ("rough", "picks rows by their values"),
        ("patchy", "too short to hide"),
        ("pooled", "counts twice"),
        ("raw", "come in runs"),
        ("one_sector", "of its span"),
        ("late", "only some of a record's"),
    ],
)
def test_a_rate_that_may_be_wrong_is_warned_of(storms, entry, warning):
    assert warning in storms.warnings(entry)


@pytest.mark.parametrize(
    ("storm_keys", "fit_keys", "message"),
    [
        ("by: sector", "column: peak", "take turns"),
        ("title: s", "column: peak, threshold: 2", "taken above 3"),
        ("title: s", "column: peak^2", "Give 'threshold'"),
        ("title: s", "column: peak, block: 1 year", "holds several storms"),
    ],
)
def test_a_study_that_would_miscount_is_refused(tmp_path, record, storm_keys, fit_keys, message):
    study = f"""
    inputs: {{r: r.parquet}}
    derived: {{s: {{model: storm_peaks, from: r, time: time, column: hs, threshold: 3, gap: 2 days, {storm_keys}}}}}
    fits: {{f: {{data: s, distributions: [gpd], {fit_keys}}}}}
    """
    files = stored(time=record.index, hs=record.hs.to_numpy(), sector=record.sector.to_numpy())
    assert message in refusal(tmp_path, study, files)


def test_a_scatter_diagram_gives_the_damage_of_its_hours(tmp_path):
    generator = np.random.default_rng(0)
    hours = np.r_[0:9000:3, 9000:18_000]
    hs = np.where(hours < 9000, 2.5, 1.5) * weather(len(hours))
    tz, direction = 4 + 2 * np.sqrt(hs), generator.uniform(-40, 130, len(hours))
    study = """
    inputs:
      r: r.parquet
      rao:
        rows: [{hotspot: a, frequency: 0.01, stress: 10}, {hotspot: a, frequency: 9, stress: 10}]
        units: {frequency: Hz}
    derived:
      seas: {model: scatter_diagram, from: r, time: time, hs: hs, tz: tz, heading: d, sectors: 4}
      joint: {model: spectral_damage, scatter: seas, transfer: rao, spectrum: pm, sn_curve: {m: 3, log_a: 12}}
    """
    time = np.datetime64("2000-01-01T00", "us") + hours.astype("timedelta64[h]")
    results = compute(tmp_path, study, stored(time=time, hs=hs, tz=tz, d=direction))
    weights = np.where(hours < 9000, 3, 1)
    ranges_cubed = (2 * np.sqrt(2) * 10 * hs / 4) ** 3 * 0.75 * np.sqrt(np.pi)
    by_the_hour = np.average(ranges_cubed / tz, weights=weights) * HOURS_IN_A_YEAR * 3600 / 1e12
    assert results["joint"].damage_per_year[0] == pytest.approx(by_the_hour, rel=0.02)
    seas = results["seas"]
    assert (sorted(set(seas.heading)), seas.occurrence.sum()) == ([0, 90], len(hours))
    north = seas.probability[seas.heading == 0].sum()
    assert north == pytest.approx(np.average(direction < 45, weights=weights))


def test_a_season_is_observed_as_well_as_its_own_months(tmp_path):
    time = pd.date_range("2001-01-01", "2005-02-28", freq="D")
    time = time[~((time.year % 2 == 0) & (time.month == 1))]
    study = """
    inputs: {r: r.parquet}
    derived:
      days: {model: table, from: r, add: {winter: month(time) <= 2}}
      y: {model: block_maxima, from: days, time: time, column: hs, block: 1 year, by: winter, records: []}
      s: {model: storm_peaks, from: days, time: time, column: hs, threshold: 8, gap: 1 day, by: winter, records: []}
      summers: {model: block_maxima, from: days, where: not winter, time: time, column: hs, block: 1 year}
    """
    results = compute(tmp_path, study, stored(time=time, hs=np.arange(len(time)) % 10.0))
    assert list(results["y"].query("winter").coverage) == pytest.approx([1, 28 / 59, 1, 29 / 60, 1])
    years = results["s"].groupby("winter").years_observed.first()
    assert list(years) == pytest.approx([4, (296 - 62) / 59.25])
    assert "few or none in month 1, 2" in results.warnings("summers")
