"""Files as programs and loggers write them. All are made up, in the shape of real ones."""

import datetime
import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from support import compute, refusal

from reliab import InputError
from reliab.files import table_format
from reliab.files.reading import body, streaming
from reliab.files.reading.reader import read_table
from reliab.files.table_format import TableInput
from reliab.tables.building import joined


def read(data, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_table(data, "t", TableInput(path="t", **options))


def values(table):
    return table.arrow().to_pydict()


def units(table):
    return {name: unit for name in table.columns if (unit := table.unit(name))}


def sheet(*rows):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        page = book.add_worksheet()
        for line, row in enumerate(rows):
            page.write_row(line, 0, row)
    return buffer.getvalue()


CURVE = [(0, 0, 0), (1, 0.05, 400), (2, 0.1, 750), (3, 0.15, 980), (4, 0.2, 1020), (5, 0.25, 900)]
SAP = sheet(
    ["TABLE:  Capacity curve"],
    ["LoadCase", "Step", "Displacement", "BaseForce", "AtoB", "BtoC", "BeyondC"],
    ["Text", "Unitless", "m", "Tonf", "Unitless", "Unitless", "Unitless"],
    *(["PX", *step, 30 - 2 * step[0], 2 * step[0], 0] for step in CURVE),
)


def test_a_pushover_from_sap_keeps_its_units(tmp_path):
    study = """
    inputs:
      curve: {path: push.xlsx}
      design: {rows: [{LoadCase: PX, V: 5000}], units: {V: kN}}
    derived:
      both: {model: table, from: curve, join: design}
      reserve: {model: reserve_strength, from: both, heading: LoadCase, design_shear: V,
                curve: {step: Step, shear: BaseForce}}
    """
    results = compute(tmp_path, study, {"push.xlsx": SAP})
    assert results.units("curve") == {"Displacement": "m", "BaseForce": "Tonf"}
    assert results["reserve"].rsr[0] == pytest.approx(1020 * 9.80665 / 5000)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (sheet(["TABLE:  Modes"], ["Case", "Mode", "f"], ["", "", "cyc/sec"], ["M", 1, 2.5]), {"f": "Hz"}),
        ("Joint,R1,f\nText,Radians,Yes/No\n1,0.5,No\n", {"R1": "rad"}),
        ("Frame,Section\nText,Text\nB1,W14\n", {}),
        ("# made up\n#\nagency\tday\tflow\n5s\t10d\t8s\nXX\t2001-04-10\t410\n", {}),
        ("Values\n\n  Node Label   RF.RF1\n               @Loc 1\n-----------\n   1    3.5\n", {}),
        ("day,a,b\n2020-01-01,MM,MM\n", {}),
    ],
)  # fmt: skip
def test_the_row_under_the_names_is_told_from_data(data, expected):
    table = read(data)
    assert (len(table), units(table), table.notes) == (1, expected, ())


BUOY = """\
#YY  MM DD hh mm WDIR  WVHT  ATMP
#yr  mo dy hr mn degT     m  degC
2021 03 05 00 00  200   1.4  10.0
2021 03 05 01 30   99    MM  10.1
2021 03 05 02 00  999 99.00  10.2
"""


def test_a_buoys_file():
    codes = {"WVHT": [99], "WDIR": [999]}
    table = read(BUOY, missing=codes, time_from=["YY", "MM", "DD", "hh", "mm"])
    found = values(table)
    assert units(table) == {"WDIR": "deg", "WVHT": "m", "ATMP": "degC"}
    assert (found["WVHT"], found["WDIR"]) == ([1.4, None, None], [200, 99, None])
    assert found["time"][1] == datetime.datetime(2021, 3, 5, 1, 30)


def test_a_code_for_all_columns_spares_the_year_and_tells_where_it_may_be_true():
    table = read(
        "y,m,dir,h\n99,1,99,99.0\n99,2,10,1.5\n98,3,200,2\n", missing=99, time_from=["y", "m"]
    )
    assert [time.year for time in values(table)["time"]] == [1999, 1999, 1998]
    assert (len(table.notes), "among the values of 'dir'" in table.notes[0]) == (1, True)


@pytest.mark.parametrize(
    ("text", "parts", "expected"),
    [
        ("d,x\n19450131,1\n", "d", "1945-01-31 00:00"),
        ("d,x\n1945013118,1\n", "d", "1945-01-31 18:00"),
        ("d,h,x\n19451231,24,1\n", ["d", "h"], "1946-01-01 00:00"),
        ("d,h,x\n31.01.1945,0930,1\n", ["d", "h"], "1945-01-31 09:30"),
        ("d,time,x\n1945-01-31,9:30:15,1\n", ["d", "time"], "1945-01-31 09:30:15"),
        ("time (YYYY-MM-DD-HH); x\n1996-01-01-05; 1.5\n", None, "1996-01-01 05:00"),
    ],
)
def test_times(text, parts, expected):
    (time,) = read(text, time_from=parts).column("time").to_pylist()
    assert time == datetime.datetime.fromisoformat(expected)


def test_digits_stay_numbers_unless_they_are_named():
    assert values(read("d,x\n19450101,1\n", time_from="d"))["d"] == [19450101]
    with pytest.raises(InputError, match=r"row 3: '19450230' .* the day would be 30"):
        read("d,x\n19450101,1\n19450230,2\n", time_from="d")


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("0.5 -120.4\n1 -238.9\n", {"names": ["f", "V (kN)"]}),
        ("# recorder 7\n0.5,-120.4\n1,-238.9\n", {"names": ["f", "V (kN)"]}),
        ("a,a (kN)\n0.5,-120.4\n1,-238.9\n", {"names": ["f", "V"], "header_row": 1}),
        ("rate: 100 Hz\n0.5 -120.4\n1 -238.9\n", {"names": ["f", "V (kN)"], "header_row": 1}),
        ('RUN "A; B\nWAVE 1 2\n' * 150 + "  f  V (kN)\n0.5  -120.4\n  1  -238.9\n", {"header_row": 301}),
        ("f,V (kN),,f\n0.5,-120.4,,1\n1,-238.9,,2\nx,y\n", {"range": "A1:B3"}),
        (sheet(["t", "", "f", "V (kN)"], [7, "", 0.5, -120.4], ["", "", 1, -238.9]), {"range": "c:d"}),
        ("f,V (kN)\nload,shear\n0.5,-120.4\n1,-238.9\n", {"header_row": 1, "top_rows": 1}),
        ("f,V (kN)\n.5+0,-1204.-1\n1,-238.9\n", {"bare_exponents": True}),
    ],
)  # fmt: skip
def test_a_key_says_where_the_table_is(data, options):
    table = read(data, **options)
    assert values(table) == {"f": [0.5, 1], "V": [-120.4, -238.9]}
    assert (units(table), table.notes) == ({"V": "kN"}, ())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3\n4 5 6\n", {"names": ["a", "b"]}, "2 names are given, but .* 3 columns"),
        ("x,y\n1,2\n3,4\n", {"names": ["a", "b"]}, "Give 'header_row'"),
        ("1 2\n3 4\n", {}, "give 'names'"),
        ("F,,F\n1,,2\n", {}, "'range: A:C'"),
        ("x\n1\n", {"range": "B2:A1"}, "runs backwards"),
        ("x\n1\n", {"range": "C5:D9"}, "nothing in that range"),
        ("x\n1\n", {"missing": {"y": 1}}, "no column 'y'"),
    ],
)
def test_a_wrong_or_missing_key_is_named(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize("delimiter", [",", "   "])
def test_a_separator_inside_remarks_does_not_take_over(delimiter):
    rows = [("time", "stress (MPa)", "remark")]
    rows += [(f"0.{i}", f"4{i}.5", "gauge A ; dry") for i in range(4)]
    table = read("".join(delimiter.join(row) + "\n" for row in rows))
    assert (table.columns, values(table)["stress"][0]) == (["time", "stress", "remark"], 40.5)


MAXIMA = [512, 548, 497, 603, 531, 566, 520, 489, 577, 541, 525, 558, 505, 622, 536, 515]


def test_summary_rows_above_the_data():
    rows = "".join(f",{value}\n" for value in MAXIMA)
    summary = f"Mean,{np.mean(MAXIMA):.2f}\nStdev,{np.std(MAXIMA, ddof=1):.2f}\nMin,489\n"
    with pytest.raises(InputError, match=r"Mean.*'top_rows: 3'"):
        read(f"run,M\n{summary}{rows}")
    assert values(read(f"run,M\n{summary}{rows}", top_rows=3))["M"] == MAXIMA
    assert "row 2 ('Mean') looks like a summary" in read(f"run,M\nMean,400\n{rows}").notes[0]
    with pytest.raises(InputError, match="'top_rows: 3'"):
        read("id,x\nMax,34\nMin,30\nAverage,32\nB1,30\nB2,34\nB3,31\nB4,33\n")
    assert "read as data" in read("load,F\nTotal,100\nDead,50\nLive,30\nSnow,20\n").notes[0]
    assert read("name,value\nmean,30\ncov,0.1\nn,5\n").notes == ()


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (sheet(["a", "b", "", "c"], [1, 2, "", 3]), "column C is empty"),
        (sheet(["a", "b"], [1, 2], ["a", "b"], [3, 4]), "row 3 repeats the names"),
        ("a,b\n1,2\n\nSpecimen B\na,b\n3,4\n", "row 5 repeats the names"),
        ("id,fc\nA1,30\nA2,32\nbar,fy\nB1,500\n", "row 4 ('bar') may start"),
        ("w,2020,2021\na,1.5,2\nb,3,4\nd,2022,2023\nc,5,6\n", "row 4 ('d') may start"),
        ("a,b\n" + "1,2\n" * 300 + "\nc,d\n3,4\n", "row 303 ('c') may start another table"),
    ],
)
def test_several_tables_are_not_read_as_one_without_a_word(data, warning):
    assert warning in "\n".join(read(data).notes)


def test_an_event_stands_beside_its_step():
    log = "  STEP  FACTOR\n     1   1.000\n     2   1.200\n *** BRACE 12 BUCKLES\n     3   1.400\n"
    assert values(read(log)) == {
        "STEP": [1, 2, 3],
        "FACTOR": [1, 1.2, 1.4],
        "event": [None, "BRACE 12 BUCKLES", None],
    }


def test_long_aligned_text_is_read_as_short_text_is(monkeypatch):
    text = BUOY + "\n" + BUOY * 100
    by_line = read(text)
    monkeypatch.setattr(body, "LONG", 0)
    monkeypatch.setattr(body, "from_rows", None)
    quick = read(text)
    assert (values(quick), quick.origin, len(quick)) == (values(by_line), by_line.origin, 303)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_large_file_is_read_in_pieces(tmp_path, monkeypatch, kind):
    expected = [None if i % 7 == 0 else i / 4 for i in range(3000)]
    stored = [-999 if value is None else value for value in expected]
    path = tmp_path / kind
    path.write_text("junk\nx\n" + "".join(f"{value}\n" for value in stored))
    if kind == "parquet":
        pq.write_table(pa.table({"x": stored}), path)
    for name, size in {"LARGE_BYTES": 100, "PIECE_BYTES": 5000, "PIECE_ROWS": 900}.items():
        monkeypatch.setattr(streaming, name, size)
    entry = TableInput(path="t", missing=-999, header_row=2)
    parts = [part[""] for part in table_format.read(entry, "t", path)]
    assert (len(parts) > 2, values(joined(parts))["x"]) == (True, expected)


GUSTS = [12.4, 13.6, 17.6, 20.8, 13.4, 13, 13.7, 12.4, 16, 12.3]
GUSTS += [13.8, 25.4, 13.1, 17.1, 14.1, 20.1, 15.6, 17.9, 13.2, 12.7]
WIND = {"wind.txt": "day;gust\n" + "".join(f"{i};{v}\n" for i, v in enumerate([-999] * 40 + GUSTS))}
CODED = """
inputs:
  wind: {path: wind.txt, drop_missing: [gust], KEY}
derived:
  days: {model: table, from: wind, add: {week: day / 7}}
  pressure: {model: table, from: days, add: {q: gust^2 / 1600}}
  known: {model: table, from: days, where: gust > -999}
fits:
  storms: {data: days, column: gust, threshold: 12, distributions: [exponential], block: 1 day,
           return_periods: [1 year]}
analyses:
  each:
    cases: days
    variables: {R: {distribution: normal, mean: 30, std: 3}}
    limit_state: R - gust
    methods: form
"""


@pytest.mark.parametrize(
    ("key", "warned"),
    [
        ("title: none", ["pressure", "storms", "each"]),
        ("missing: [-999]", []),
        ("missing: {gust: []}", []),
    ],
)
def test_a_code_is_warned_of_wherever_its_column_is_used(tmp_path, key, warned):
    results = compute(tmp_path, CODED.replace("KEY", key), WIND)
    entries = ["wind", "days", "pressure", "known", "storms", "each"]
    assert [name for name in entries if "holds -999" in results.warnings(name)] == warned
    if key == "missing: [-999]":
        level = 12 + (np.mean(GUSTS) - 12) * np.log(365.25)
        assert results["storms.return_levels"].level[0] == pytest.approx(level)


def test_an_exponent_without_its_e_is_not_guessed(tmp_path):
    study = "{inputs: {j: d.csv}, derived: {y: {model: table, from: j, add: {d: DAMAGE / 25}}}}"
    assert "bare_exponents" in refusal(tmp_path, study, {"d.csv": "DAMAGE\n.0312500\n.25000-3\n"})
