"""Each form of a table gives the clean table, or a message that names the cause."""

import contextlib
import datetime
import gzip
import io
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compute, refusal

from reliab import InputError
from reliab.files.reading.reader import read_table
from reliab.files.table_format import TableInput
from reliab.tables.units import factor

CLEAN = {
    "member": ["0698", "201-0698", "1043"],
    "kind": ["Träger", "b", "c"],
    "P": [-1234.5, 0.25, 3e6],
    "n": [1, 1200, 3],
}
TEXT = "member,kind,P,n\n0698,Träger,-1234.5,1\n201-0698,b,0.25,1200\n1043,c,3000000,3\n"
GERMAN = "member;kind;P;n\n0698;Träger;-1.234,5;1\n201-0698;b;0,25;1.200\n1043;c;3.000.000;3\n"
ALIGNED = """
   MEMBER FORCES, LOAD CASE 5001

   member     kind           P        n
   --------   ------   -----------  ----
   0698       Träger   -1.2345D+03     1
   201-0698   b         2.5000D-01  1200
   1043       c         0.3000+007     3
"""


def read(data, **options):
    return read_table(
        data if isinstance(data, bytes) else data.encode(),
        "t.csv",
        TableInput(path="t.csv", **options),
    )


def values(data, **options):
    return read(data, **options).arrow().to_pydict()


def workbook(rows, start=0):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Data")
        for i, row in enumerate(rows):
            sheet.write_row(start + i, start, row)
    return buffer.getvalue()


def open_document(rows):
    def cell(value):
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="S">{body}</table:table></office:document-content>',
        )
    return buffer.getvalue()


def parquet():
    pq.write_table(pa.table(CLEAN), buffer := io.BytesIO())
    return buffer.getvalue()


ROWS = [list(CLEAN), *map(list, zip(*CLEAN.values(), strict=True))]
FORMS = {
    "clean": TEXT,
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr, unfinished": TEXT.strip().replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "semicolons": TEXT.replace(",", ";"),
    "german": GERMAN,
    "german with tabs": GERMAN.replace(";", "\t"),
    "german with spaces": GERMAN.replace(";", "   "),
    "spaced thousands": GERMAN.replace(".", "\u00a0"),
    "quoted thousands": TEXT.replace("-1234.5", '"-1,234.5"').replace("1200", '"1,200"'),
    "mixed marks": TEXT.replace(",", ";").replace("0.25", "0,25"),
    "excel's hint": "sep=;\n" + GERMAN,
    "aligned": ALIGNED,
    "minus": TEXT.replace("-1234", "\u22121234"),
    "titles": "Forces, run 3\nExported 2024-03-01\n\n" + TEXT,
    "padded title": "Forces;;;\n;;;\n" + GERMAN + ";;;\nSource: a report;;;\n",
    "units": TEXT.replace("n\n", "n\n,,kN,-\n", 1),
    "units in headings": TEXT.replace("P,", "P [kN],"),
    "spaces": TEXT.replace(",", " , "),
    "empty rows and columns": "".join(f",{line},\n\n" for line in TEXT.splitlines()),
    "notes": TEXT + "\nAll values are rounded, as usual\n",
    "comments": "# made by a logger\n" + TEXT.replace("1043", "# restarted\n1043"),
    "headings again": TEXT.replace("1043", "member,kind,P,n\n1043"),
    "gzip": gzip.compress(GERMAN.encode("cp1252")),
    "xlsx": workbook(ROWS),
    "xlsx with a title": workbook([["Forces"], [], *ROWS, [], ["checked twice"]], start=2),
    "ods": open_document(ROWS),
    "parquet": parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form):
    assert values(FORMS[form]) == CLEAN


def test_what_was_detected_is_recorded():
    table = read(("Title\n" + GERMAN.replace("P;", "P (kN);")).encode("cp1252"))
    assert table.details["t.csv"] == {
        "encoding": "cp1252",
        "delimiter": ";",
        "header_row": 2,
        "rows": 3,
        "decimal": ",",
    }
    assert (table.unit("P"), table.find(" p "), table.find("P (kN)")) == ("kN", "P", "P")


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Ściskanie słupa", "cp1250"), ("Сосна обыкновенная", "cp1251"), ("£5 m³", "cp1252")],
)
def test_code_pages(word, encoding):
    assert values(f"name,x\n{word},1\n".encode(encoding))["name"] == [word]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y,x\nA,12\nB,17\n", [12, 17]),
        ("x\n1,5\n2,25\n", [1.5, 2.25]),
        ("bending strength\n1.5\n2\n", [1.5, 2]),
        ("Tests of May\nx\n1.5\n\n2\n", [1.5, 2]),
        ("x,y\n1.234,2\n", [1.234]),
        ("x;y\n1.234;0,5\n", [1234]),
        ("x;y\n1,234;0,5\n", [1.234]),
        ("x,y\n1,2\n,3\n4\n", [1, None, 4]),
        ("y    x    z\n1.0  2.0  3.0\n4.0       6.0\n7.0  8.0  9.0\n", [2, None, 8]),
    ],
)
def test_single_columns_and_gaps(text, expected):
    assert next(v for k, v in values(text).items() if k not in "yz") == expected


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("a;x\nb;1,234\n", "row 2: '1,234' in column 'x' can be read in two ways.*decimal"),
        ("a;x\nb;1.234\n", "two ways"),
        ("a;x\nb;1,5\nc;2.5\nd;1,234\n", "row 4: '1,234'"),
        ("a;x\n" + "b;1.234\n" * 11 + "c;1,5\n", "row 2: '1.234'.*two ways"),
        ("a;x\n" + "b;1,234\n" * 11 + "c;1.5\n", "row 2: '1,234'.*two ways"),
        ("a,x\nb,1,5\nc,2,5\n", "row 2 has 3 cells"),
        ("a,x\nb,1\nc,2\nTotal,3\n", "footer_rows: 1"),
        ("a,a\n1,2\n", "two columns 'a'"),
        ("1,2,3\n4,5,6\n", "holds numbers where the column names should be"),
        ('a,x\n"b,1\nc,2\n', "quotation mark"),
        ("", "empty"),
        ("a,x\nä,1\nö,2\n".encode() + b"\xff,3\n", "line 4 is not utf-8"),
        (gzip.compress(b"a,x\n1,2\n")[:-9], "damaged gzip"),
        (workbook(ROWS)[:900], "cannot be opened"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_file_and_the_cause(data, words):
    with pytest.raises(InputError, match=rf"^t\.csv.*{words}"):
        read(data)


def test_thousands_that_no_cell_proves_are_pointed_out():
    assert (
        "row 3: '1.234' in column 'x' was taken for thousands"
        in read("a;x\nb;0,5\nc;1.234\n").notes[0]
    )
    assert not read("a;x\nb;0,5\nc;1.234\n", decimal=",").notes
    assert not read(GERMAN).notes


def test_options_settle_what_is_open():
    assert values("a;x\nb;1,234\n", decimal=",")["x"] == [1.234]
    assert values("a;x\nb;1,234\n", decimal=".")["x"] == [1234]
    assert values("a,x\nb,1\nTotal,1\n", footer_rows=1)["x"] == [1]
    assert values("a,x\n1.10,1\n", text="a", columns={"y": "X"}) == {"a": ["1.10"], "y": [1]}
    assert values("t,x\n03/04/2024,1\n", day_first=True)["t"] == [datetime.datetime(2024, 4, 3)]


@pytest.mark.parametrize(
    "written",
    [
        "2024-03-14 18:05:09",
        "2024-03-14T18:05:09Z",
        "2024-03-14T18:05:09.000+07:00",
        "2024/3/14 18:05:09",
        "14.03.2024 18:05:09",
        "14-03-2024 18.05.09",
        "3/14/2024 6:05:09 PM",
        "14-Mar-24 18:05:09",
        "14 Maret 2024 18:05:09 WIB",
        "2024-03-14-18-05-09-000",
    ],
)
def test_date_spellings(written):
    assert values(f"t;x\n{written};1\n")["t"] == [datetime.datetime(2024, 3, 14, 18, 5, 9)]


def test_offsets_that_differ_are_put_on_one_clock():
    text = "t,x\n2024-03-31T01:30+01:00,1\n2024-03-31T03:30+02:00,2\n"
    assert [t.hour for t in values(text)["t"]] == [1, 2]
    assert [t.hour for t in values(text, timezone="Asia/Jakarta")["t"]] == [7, 8]


def test_a_date_that_could_be_two_stays_text_with_a_note():
    table = read("t,x\n03/04/2024,1\n")
    assert (table.texts("t")[0], "day_first" in table.notes[0]) == ("03/04/2024", True)


def test_limits_on_unpacking():
    far = io.BytesIO()
    with xlsxwriter.Workbook(far) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "a")
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read(far.getvalue())
    with pytest.raises(InputError, match="limit of 200 times"):
        read(gzip.compress(b"0" * 10**7) * 12)


USED = "inputs: {d: {path: %s}}\nderived: {t: {model: table, from: d, add: {y: 2 * x}}}"


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("", "has no value"),
        ("n/a", "has no value"),
        ("ca. 3", "holds 'ca. 3'"),
        ("inf", "holds 'inf'"),
    ],
)
def test_a_bad_value_in_a_used_column_names_file_row_column_and_value(tmp_path, cell, words):
    files = {
        "a.csv": "id;x\np;1,5\n",
        "b.csv": f"Title\nid;X;unused\nq;2,5;?\n\nr;{cell};1\ns;3,5;1\n",
    }
    assert f"b.csv, row 5: column 'x' {words}" in refusal(tmp_path, USED % "'*.csv'", files)


def test_rows_are_dropped_only_when_asked_and_are_counted(tmp_path):
    results = compute(
        tmp_path, USED % "a.csv, drop_missing: x", {"a.csv": "id,x\np,1\nq,\nr,3\n"}, report=True
    )
    assert results["t"].y.tolist() == [2, 6]
    assert "left out 1 row" in results.html


def test_units_are_converted_and_a_wrong_dimension_is_refused(tmp_path):
    files = {"a.csv": "x (tonf)\n2\n", "b.csv": "x\n[kip]\n1\n"}
    assert "different units" in refusal(tmp_path, USED % "'*.csv'", files)
    assert compute(tmp_path, USED % "'*.csv', convert: {x: kN}", files)[
        "d"
    ].x.tolist() == pytest.approx([19.6133, 4.4482216])
    assert "measure different things" in refusal(tmp_path, USED % "a.csv, convert: {x: MPa}", files)
    assert "in tonf, not kN" in refusal(tmp_path, USED % "a.csv, units: {x: kN}", files)


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("ksi", "MPa", 6.894757),
        ("ft", "m", 0.3048),
        ("km/h", "m/s", 1 / 3.6),
        ("t", "kN", 9.80665),
        ("ton", "kg", 1000),
        ("kip-in", "kNm", 0.1129848),
        ("N/mm2", "MPa", 1),
        ("kN/m²", "kPa", 1),
        ("nm", "N*m", 1),
    ],
)
def test_unit_factors(source, target, expected):
    assert factor(source, target) == pytest.approx(expected, rel=1e-6)


@given(
    st.lists(
        st.tuples(st.integers(-(10**9), 10**9), st.integers(-(10**9), 10**9)),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([",", ";", "\t", "|", "  "]),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "'")]),
    st.sampled_from([1, 2, 3, 4]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_numbers_come_back_or_are_refused_but_are_never_misread(
    rows, delimiter, marks, places, encoding
):
    def written(whole):
        text = f"{whole / 10**places:,.{places}f}".translate(
            {ord("."): marks[0], ord(","): marks[1]}
        )
        return f'"{text}"' if delimiter in text else text

    text = "\n".join(
        delimiter.join(line) for line in [("a", "b"), *(map(written, row) for row in rows)]
    )
    try:
        found = values(text.encode(encoding))
    except InputError as error:
        assert places == 3, error
    else:
        assert list(zip(*found.values(), strict=True)) == [
            tuple(v / 10**places for v in row) for row in rows
        ]


@given(
    st.lists(st.integers(-20, 200), min_size=1, max_size=6),
    st.sampled_from(["A", "m", "t", "kN", "Total 1"]),
)
def test_no_row_of_data_is_taken_for_units_or_a_note(numbers, name):
    assert values("id,x\n" + "".join(f"{name},{n}\n" for n in numbers))["x"] == numbers


@settings(max_examples=300)
@given(st.text('ab1205.,;\t "\n\n-e#/:()', max_size=40))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        table = read(text)
        assert all(table.place(row).startswith("t.csv, row ") for row in range(len(table)))


def test_files_on_different_clocks_need_one(tmp_path):
    files = {"a.csv": "t,x\n2024-03-30T23:30+01:00,1\n", "b.csv": "t,x\n2024-04-01T00:10+02:00,2\n"}
    assert "different offsets from UTC" in refusal(tmp_path, USED % "'*.csv'", files)
    assert compute(tmp_path, USED % "'*.csv', timezone: '+01:00'", files)[
        "d"
    ].t.dt.day.tolist() == [30, 31]
