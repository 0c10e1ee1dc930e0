"""Weigh-in-motion files in each layout, and their cleaning. The records are made up."""

import gzip
import io

import pandas as pd
import pytest
from support import compute, refusal

from reliab.files.artefacts import read_provenance
from reliab.files.reading import streaming

G = 9.80665
UNITS = "units: {weight: t, spacing: m, speed: km/h}"
HEADER = "timestamp,lane,speed,w1,w2,w3,a1,a2\n"
TRUCK = "2024-02-29 13:05:07.25,1,72,6,11.5,10.5,4.2,1.3\n"
MON = "  123456729 2202413 5 7250 3 2 28000 72 5500111800 6000 420011500 130010500    0"
CASTOR = "100129 22413 5 725200 280 55321 18 604211513105" + " 0" + "  0 0" * 5 + "  0"
BEDIT = "100129 22413 5 725200 280 55 311 18 60 42115 13105" + "  0" * 34
DITIS = "100129 2202413 5 725200 280 55 321180 60190 42115190 13105190" + "  0" * 51
NSWD = "\t".join(
    f"2024-02-29-13-05-07-250 0.5 site 7 00800001 1 20 3 51 12 {28 * G} {6 * G} {11.5 * G} "
    f"{10.5 * G} 5.5 4.2 1.3 21.0 1 0.8 2 0.1 0.2".split()
)


def study(name, keys=UNITS):
    return f"inputs:\n  trucks: {{path: '{name}', format: wim, {keys}}}\n"


def read(folder, name, content, keys=UNITS):
    return compute(
        folder,
        study(name, keys),
        {name: content if isinstance(content, bytes) else content.encode()},
    )


def notes(results):
    return " | ".join(read_provenance(results.path("trucks"))["notes"])


def parquet(text):
    buffer = io.BytesIO()
    pd.read_csv(io.StringIO(text), parse_dates=["timestamp"]).to_parquet(buffer)
    return buffer.getvalue()


SAME_TRUCK = {
    "plain.csv": (HEADER + TRUCK, UNITS),
    "plain.parquet": (parquet(HEADER + TRUCK), UNITS),
    "zipped.csv.gz": (gzip.compress((HEADER + TRUCK).encode()), UNITS),
    "padded.csv": ("Timestamp,Lane,v,N,W1,W2,W3,W4,A1,A2,A3\n"
                   "2024-02-29-13-05-07-250,1,72,3,6,11.5,10.5,0,4.2,1.3,0\n", UNITS),
    "german.csv": ("Datum;Zeit;Spur;v (km/h);Axle weight 1 (kg);AW2 (t);w3_kg;s1_2 (cm);D2 [m]\n"
                   "29.02.2024;13:05:07,25;1;72;6000;11,5;10500;420;1,3\n", ""),
    "mapped.csv": (HEADER.replace("timestamp", "t0").replace("w1", "steer") + TRUCK,
                   UNITS + ", columns: {timestamp: t0, w1: steer}"),
    "a.mon": (MON + "\r\n\r\n", ""),
    "mon.txt": (MON + "    0" * 4, ""),
    "castor.txt": (CASTOR + "\n", ""),
    "bedit.txt": (BEDIT + "\n", ""),
    "ditis.txt": (DITIS + "\n", ""),
    "trimmed.dat": (CASTOR[:47], "layout: castor"),
    "2024-02-29.nswd": (NSWD + "\n", ""),
    "manual.txt": (NSWD.replace("02-29", "29-02"), ""),
}  # fmt: skip


@pytest.mark.parametrize("name", SAME_TRUCK)
def test_every_layout_gives_the_same_truck(tmp_path, name):
    results = read(tmp_path, name, *SAME_TRUCK[name])
    (truck,) = results["trucks"].to_dict("records")
    assert truck["timestamp"] == pd.Timestamp("2024-02-29 13:05:07.25")
    expected = {"lane": 1, "speed": 20, "axles": 3, "gvw": 28 * G, "a1": 4.2, "a2": 1.3}
    expected |= {"w1": 6 * G, "w2": 11.5 * G, "w3": 10.5 * G, "wheelbase": 5.5}
    assert {key: truck[key] for key in expected} == pytest.approx(expected)
    assert truck.get("direction", 2) == 2 and truck.get("warnings", "00800001") == "00800001"
    assert notes(results) == ""


def test_a_siwim_file_s_name_settles_the_order_of_its_dates(tmp_path):
    trucks = read(tmp_path, "2024-03-04.nswd", NSWD.replace("02-29", "04-03"), "")["trucks"]
    assert (trucks.timestamp[0].month, trucks.timestamp[0].day) == (3, 4)


def test_only_impossible_records_are_rejected_and_each_says_why(tmp_path):
    rows = {
        "1,72,30,35,35,4,1.3": None,
        "1,0,6,11,,4,": "speed is not above zero",
        "1,900,6,11,,4,": "max_speed",
        "1,72,6,-11,,4,": "negative",
        "1,72,6,,10,4,1": "before the last has no load",
        "1,72,6,11,10,4,": "spacing is missing",
        "1,72,6,99,,4,": "max_axle_load",
        "1,72,,,,,": "no axle",
        "1,72,12,,,,": None,
    }
    text = HEADER + "".join(f"2024-03-01 12:00:00.0{i},{row}\n" for i, row in enumerate(rows))
    results = read(tmp_path, "a.csv", text)
    assert list(results["trucks"].gvw) == pytest.approx([100 * G, 12 * G])
    rejected = results["trucks.rejected"]
    assert list(rejected.row) == list(range(3, 10))
    for reason, expected in zip(rejected.reason, filter(None, rows.values()), strict=True):
        assert expected in reason
    counts = dict(results["trucks.summary"].to_numpy())
    assert (counts["read"], counts["kept"], counts["kept: gross weight over 600 kN"]) == (9, 2, 1)
    assert counts["kept: seems to overlap the vehicle ahead"] == 1
    assert "rejected 7 of 9 records" in notes(results)


def test_a_raised_axle_is_told_from_a_lost_one_by_the_gross_weight(tmp_path):
    rows = ["3,17,6,0,11,4,1.5", "3,17,6,11,0,4,1.5", "3,27,6,0,11,4,1.5", "3,27,6,11,0,4,1.5"]
    text = "timestamp,speed,axles,gvw,w1,w2,w3,a1,a2\n"
    text += "".join(f"2024-03-01 1{i}:00:00,72,{row}\n" for i, row in enumerate(rows))
    results = read(tmp_path, "a.csv", text)
    assert list(results["trucks"].a1) == pytest.approx([5.5, 4])
    assert list(results["trucks"].w2) == pytest.approx([11 * G, 11 * G])
    assert list(results["trucks.rejected"].row) == [4, 5]


def test_limits_can_be_moved(tmp_path):
    text = HEADER + TRUCK + TRUCK.replace("13:05", "14:05").replace("11.5", "70")
    lifted = read(tmp_path / "a", "a.csv", text, UNITS + ", limits: {max_axle_load: null}")
    assert len(lifted["trucks"]) == 2
    keys = UNITS + ", limits: {max_axle_load: 700, min_gvw: 300}"
    assert list(read(tmp_path / "b", "a.csv", text, keys)["trucks.rejected"].row) == [2]


def test_damaged_fixed_width_lines_are_rejected(tmp_path):
    lines = [
        MON,
        MON[:-7],
        MON.replace("29 22024", "30 22024"),
        MON.replace("7250 3", "7250 2"),
    ]
    reasons = read(tmp_path, "a.mon", "\n".join(lines), "")["trucks.rejected"].reason
    for reason, expected in zip(reasons, ["cut short", "date", "axle count"], strict=True):
        assert expected in reason


@pytest.mark.parametrize(
    ("right", "wrong", "quantity"),
    [("weight: t", "weight: kN", "weight"), ("spacing: m", "spacing: cm", "spacing"),
     ("speed: km/h", "speed: ft/min", "speed"), ("weight: t", "weight: kg", "weight")],
)  # fmt: skip
def test_implausible_units_are_pointed_out(tmp_path, right, wrong, quantity):
    keys = UNITS.replace(right, wrong) + ", limits: {min_speed: 0}"
    assert f"Check the unit of {quantity}" in notes(read(tmp_path, "a.csv", HEADER + TRUCK, keys))


@pytest.mark.parametrize(
    ("name", "text", "keys", "cause"),
    [
        ("a.csv", HEADER + TRUCK, "", "has no unit"),
        ("a.csv", HEADER + TRUCK, UNITS.replace("weight: t", "weight: m"), "different things"),
        ("a.csv", HEADER.replace("w1", "w1 (kN)") + TRUCK, UNITS, "it is in kN"),
        ("a.csv", HEADER + TRUCK.replace(",6,", ",6000,"), UNITS, "Check the unit of weight"),
        ("a.csv", HEADER.replace("speed", "x") + TRUCK, UNITS, "no column for speed"),
        ("a.csv", HEADER.replace("w2", "x") + TRUCK, UNITS, "no column for w2"),
        (
            "a.csv",
            HEADER + TRUCK + TRUCK.replace("11.5", "x"),
            UNITS,
            "row 3: column 'w2' holds 'x'",
        ),
        ("a.csv", HEADER + TRUCK + TRUCK.replace(",72,", ",,"), UNITS, "drop_missing: [speed]"),
        ("a.csv", HEADER + "17.5" + TRUCK[22:], UNITS, "plain numbers"),
        ("a.csv", HEADER + "03/04/2024 10:00" + TRUCK[22:], UNITS, "day_first"),
        ("a.csv", HEADER + TRUCK * 100, UNITS, "records are repeated"),
        ("a.csv", HEADER, UNITS, "no rows"),
        ("a.mon", MON + "\n" + MON.replace("11500", "1x500"), "", "row 2 is not in the mon layout"),
        ("a.mon", MON[1:], "", "not one number"),
        ("a.mon", MON, UNITS, "fixes this"),
        ("a.mon", "", "", "no rows"),
        ("a.nswd", NSWD[:75], "", "row 1"),
        ("a.nswd", "", "", "no rows"),
        (
            "a.wgt",
            "W0600012311202403011305   01500002050001400" + "10000\n",
            "",
            "only to the hour",
        ),
    ],
    ids=lambda value: value[-16:],
)
def test_refusals_name_the_cause(tmp_path, name, text, keys, cause):
    assert cause in refusal(tmp_path, study(name, keys), {name: text.encode()})


def test_missing_values_are_dropped_when_asked(tmp_path):
    text = HEADER + TRUCK + TRUCK.replace(",72,", ",,")
    results = read(tmp_path, "a.csv", text, UNITS + ", drop_missing: [speed]")
    assert list(results["trucks.rejected"].reason) == ["no speed"]


def test_files_with_different_longest_vehicles_are_joined_quietly(tmp_path):
    short = MON[:65].replace("13 5 7250 3 2 28000", "14 5 7250 2 2 17500")
    files = {"1.mon": short.encode(), "2.mon": MON.encode()}
    results = compute(tmp_path, study("*.mon", ""), files)
    assert list(results["trucks"].axles) == [2, 3] and notes(results) == ""


def long_file():
    """The clock goes forward after the first 300 rows; row 702 is impossible."""
    utc = pd.date_range("2024-03-30 20:00", periods=800, freq="min")
    stamps = [
        f"{t + pd.Timedelta(hours=1 + (i >= 300))}+0{1 + (i >= 300)}:00" for i, t in enumerate(utc)
    ]
    rows = [f"{stamp},1,{72 * (i != 700)},6,11.5,10.5,4.2,1.3\n" for i, stamp in enumerate(stamps)]
    return HEADER + "".join(rows), list((utc + pd.Timedelta(hours=1)).delete(700))


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.parquet"])
def test_a_file_read_in_pieces_keeps_its_rows_lines_and_clock(tmp_path, monkeypatch, name):
    monkeypatch.setattr(streaming, "PIECE_BYTES", 6000)
    monkeypatch.setattr(streaming, "PIECE_ROWS", 150)
    text, times = long_file()
    content = (text + "\nSource: made up\n").encode()
    if name == "a.parquet":
        content = pd.read_csv(io.StringIO(text)).to_parquet()
    results = read(tmp_path, name, gzip.compress(content) if name.endswith("gz") else content)
    assert list(results["trucks"].timestamp) == times
    assert list(results["trucks.rejected"].row) == [701 if name == "a.parquet" else 702]


@pytest.mark.parametrize("fault", [",0,6,x,", ",0,6,1,1,11.5,"])
def test_a_mistake_in_a_later_piece_names_the_file_s_own_row(tmp_path, monkeypatch, fault):
    monkeypatch.setattr(streaming, "PIECE_BYTES", 6000)
    text = long_file()[0].replace(",0,6,11.5,", fault)
    assert "a.csv, row 702" in refusal(tmp_path, study("a.csv"), {"a.csv": text})


def test_a_time_of_day_with_points_is_no_date(tmp_path):
    text = "Date;Time;speed;w1;w2;a1\n14/03/2024;08.05.01;72;5;10;4,5\n"
    assert read(tmp_path, "a.csv", text)["trucks"].timestamp[0] == pd.Timestamp(
        "2024-03-14 08:05:01"
    )
    renamed = study("b.csv", UNITS + ", columns: {time: Clock}")
    results = compute(tmp_path, renamed, {"b.csv": text.replace("Time", "Clock")})
    assert results["trucks"].timestamp[0] == pd.Timestamp("2024-03-14 08:05:01")


def test_a_date_and_a_time_on_other_days_are_refused(tmp_path):
    text = "date,time,speed,w1,w2,a1\n2024-03-14,1899-12-30 08:05:01,72,5,10,4.5\n"
    assert "row 2: column 'time' reads as another date" in refusal(
        tmp_path, study("a.csv"), {"a.csv": text}
    )
