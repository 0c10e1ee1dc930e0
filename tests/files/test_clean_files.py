"""A long, clean file takes a short cut, which must change nothing but the time."""

import datetime
from unittest import mock

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliab import InputError
from reliab.files.reading import body, reader
from reliab.files.reading.buffers import may_pad
from reliab.files.table_format import TableInput

ROWS = 420  # the first 200 lines and the last 100 are looked at, and those between are not
START = datetime.datetime(2024, 3, 1)
COLUMNS = {
    "time": lambda i: str(START + datetime.timedelta(minutes=i)),
    "zoned": lambda i: f"{START + datetime.timedelta(hours=i):%Y-%m-%dT%H:%M}+07:00",
    "kind": lambda i: ["bus", "long truck"][i % 2],
    "member": lambda i: f"{i:04d}",
    "code": lambda i: f"201-{i:04d}",
    "lane": lambda i: str(i % 4),
    "count": lambda i: str(37 * i - 50),
    "load": lambda i: str(i / 4),
    "ratio": lambda i: f"{1 + i / 1000:.3f}",
    "passed": lambda i: ["true", "FALSE"][i % 2],
    "blank": lambda i: "",
}


def cells(names):
    return [list(names), *([COLUMNS[name](i) for name in names] for i in range(ROWS))]


def written(rows, delimiter=",", ending="\n"):
    return "".join(delimiter.join(row) + ending for row in rows)


def read(text, /, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return reader.read_table(data, "t.csv", TableInput(path="t.csv", **options))


def by_short_cut(text, /, **options):
    with mock.patch.object(body, "from_text", side_effect=AssertionError("no short cut")):
        return read(text, **options)


def outcome(text, /, **options):
    try:
        table = read(text, **options)
    except InputError as error:
        return str(error)
    data = table.arrow()
    return data.schema, data.to_pydict(), table.origin, table.notes, table.details, table.about


TEXT = written(cells(COLUMNS))
CONTINENTAL = written(cells(COLUMNS), ";", "\r\n").replace(".", ",").replace(";1,", ";0,")


@pytest.mark.parametrize(
    ("text", "first_line", "encoding"),
    [
        (TEXT, 2, "ascii"),
        (TEXT.rstrip(), 2, "ascii"),
        (TEXT.replace("\n", "\r\n").encode("utf-8-sig"), 2, "utf-8-sig"),
        (TEXT.encode("utf-16"), 2, "utf-16"),
        (TEXT.replace("bus", '"bus"').replace(",", "\t"), 2, "ascii"),
        (f"Brücke 7\n\n{TEXT}\nSource: a logger\n", 4, "utf-8"),
        (f"Brücke 7\n{CONTINENTAL}".encode("cp1252"), 3, "cp1252"),
    ],
    ids=["plain", "unfinished", "excel", "utf-16", "quoted", "titled", "continental"],
)
def test_the_usual_clean_files_take_it(text, first_line, encoding):
    table = by_short_cut(text)
    row = table.arrow().to_pylist()[301]
    assert row.pop("ratio") in (1.301, 0.301)
    assert row == {
        "time": datetime.datetime(2024, 3, 1, 5, 1),
        "zoned": datetime.datetime(2024, 3, 13, 13),
        "kind": "long truck",
        "member": "0301",
        "code": "201-0301",
        "lane": 1,
        "count": 11087,
        "load": 75.25,
        "passed": False,
        "blank": None,
    }
    assert (len(table), table.place(301)) == (ROWS, f"t.csv, row {first_line + 301}")
    assert table.details["t.csv"]["encoding"] == encoding


def test_one_column_takes_it_with_either_mark():
    text = written(cells(["load"]))
    for form in (text, text.replace(".", ",")):
        assert by_short_cut(form).numbers("load").tolist() == [i / 4 for i in range(ROWS)]


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        ("count", "0698", "0698"),
        ("count", "0x1F", "0x1F"),
        ("count", "2.5", 2.5),
        ("count", "5000000000", 5_000_000_000),
        ("count", "NA", None),
        ("lane", "12", 12),
        ("lane", "", None),
        ("lane", "x", "x"),
        ("load", "NaN", None),
        ("load", "-nan", None),
        ("load", "\u22121.5", -1.5),
        ("load", "1.5D+03", 1500),
        ("load", '"1,234.5"', 1234.5),
        ("passed", "n/a", None),
        ("kind", "NA", "NA"),
        ("kind", " van\u00a0", "van"),
        ("kind", '"two\nlines"', "two\nlines"),
        ("zoned", "2024-03-01T00:00Z", datetime.datetime(2024, 3, 1, 7)),
    ],
)
def test_a_cell_far_from_both_ends_is_read_with_the_same_care(column, cell, expected):
    rows = cells(COLUMNS)
    rows[251][rows[0].index(column)] = cell
    assert read(written(rows)).column(column)[250].as_py() == expected


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("place", [(1, 0), (251, 0), (251, 1), (ROWS, 1)])
@pytest.mark.parametrize(
    ("cell", "expected"),
    [("0", 0), ("07", "07"), ('"07"', "07"), (" 07", "07"), ("2.5", 2.5), ("9" * 12, 10**12 - 1)],
)
def test_so_is_one_among_whole_numbers(delimiter, place, cell, expected):
    rows, (row, column) = cells(["count", "lane"]), place
    rows[row][column] = cell
    table = by_short_cut(written(rows, delimiter).rstrip()).arrow()
    assert table.column(column)[row - 1].as_py() == expected


def test_a_leading_zero_is_found_where_the_search_is_cut():
    for before in range(2**17 - 4, 2**17 + 3):
        assert may_pad(pa.py_buffer(b"1" * before + b",07,1"), ",")
        assert not may_pad(pa.py_buffer(b"1" * before + b" 07:15,0,0.5"), ",")


def test_a_decimal_comma_far_down_puts_a_point_in_doubt():
    rows = cells(["ratio", "count"])
    rows[251][1] = '"2,5"'
    assert "'1.000' in column 'ratio' was taken for thousands" in read(written(rows)).notes[0]


def test_columns_listed_as_text_keep_their_spelling():
    table = by_short_cut(TEXT, columns={"label": "RATIO"}, text="label")
    assert table.texts("label")[100] == "1.100"


ODD_CELLS = [
    *["", " ", "NA", "Na", "nan", "-", "inf", "1e999", "007", "+5", "-0", "0x1F", "1e3", "1_0"],
    *["1,5", '"1,5"', '"1,234"', "1.234", "1.234,5", "1 234", " 7", "7 ", "\t7", "9" * 20, "1.5"],
    *['"', '"a', 'a"', '"a""b"', ' "a"', '"a" ', '""', '"a\nb"', '"1\n"', "a\rb", "\0", "\x1a"],
    *["\xa0", "x\u200b", "\ufeff1", "\u2003x", "é", "\udce9", "\udcc3", "\u22121", "# note", "---"],
    *["2024-03-01", "2024-03-01T00:00Z", "2024-02-30", "01/03/2024", "TRUE", "tRue", "kind", "kN"],
]
ODD_LINES = ["", "# a comment", "Note: rounded", "Total", "names", "rule", "empty", "gaps"]


def odd_line(kind, names):
    filled = {"rule": "---", "empty": "", "gaps": "NA"}
    if kind in filled:
        return [filled[kind]] * len(names)
    return list(names) if kind == "names" else [kind] + [""] * (len(names) - 1)


places = st.sampled_from([1, 2, 150, 290, 291, ROWS - 1, ROWS])


@settings(max_examples=120)
@given(
    st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=4, unique=True),
    st.lists(st.tuples(places, st.integers(0, 3), st.sampled_from(ODD_CELLS)), max_size=2),
    st.lists(st.tuples(places, st.sampled_from(ODD_LINES)), max_size=1),
    st.sampled_from([(",", "."), (",", "."), (";", "."), (";", ","), ("\t", ","), ("|", ".")]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([{}, {}, {}, {"decimal": "."}, {"decimal": ","}, {"footer_rows": 2}]),
)
def test_it_gives_what_reading_each_cell_gives(names, odd, lines, marks, ending, options):
    rows = [[cell.replace(".", marks[1]) for cell in row] for row in cells(names)]
    for row, column, cell in odd:
        rows[row][column % len(names)] = cell
    for row, kind in lines:
        rows.insert(row + 1, odd_line(kind, names))
    data = written(rows, marks[0], ending).encode(errors="surrogateescape")
    with mock.patch.object(reader, "typed_body", return_value=None):
        expected = outcome(data, **options)
    assert outcome(data, **options) == expected
