"""No row or value is lost or changed without a word."""

import datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from reliab import InputError
from reliab.files.reading.reader import read_table
from reliab.files.table_format import TableInput
from reliab.subjects.fatigue.formats import scatter

LOGGER = """\
"TOA5","Bridge","CR1000","1234"
"TIMESTAMP","RECORD","x","T"
"TS","RN","mm","Deg C"
"","","Avg","Smp"
"2024-01-01 00:00:00",0,1.5,20
"2024-01-01 00:10:00",1,2.5,21
"""
PAGES = (
    "PAGE 1\nJ   x    M\n    kN   kNm\n1   1.5  3\n\fPAGE 2\nJ   x    M\n    kN   kNm\n3   2.5  3\n"
)


def read(text, **options):
    return read_table(text.encode(), "t.csv", TableInput(path="t.csv", **options))


@pytest.mark.parametrize(
    "text",
    [
        LOGGER,
        PAGES,
        "| a | x |\n|---|---|\n| p | 1.5 |\n| q | 2.5 |\n",
        "name    x\nBeam 1  1.5\nBeam 2  2.5\n",
        "No;x;Waktu\n(1);(2);(3)\n1;1,5;2\n2;2,5;4\n",
        "No;Dimensi;;x\n;b;h;\n1;50;100;1,5\n2;50;100;2,5\n",
        "t;x;eps;n\ns;kN;µε;cycles\n0;1,5;2;1\n1;2,5;3;2\n",
        "J,x\n,kN\n1,1.5\nJ,x\n,kN\n2,2.5\n",
        'id,x\n"\nA\n",1.5\nB,2.5\n',
        "details\tload\nkind\tx (kN)\na\t1.5\nb\t2.5\n",
        "Span,60\n\nid,x\nA,1.5\nB,2.5\n",
        "x,y\n1.5,2\n2.5,4\nSource: lab, 2024\n",
        "id,x\nA,1.5\nB,2.5\nNote: rounded, as usual\n",
        "id,x\nA,1.5\nB,2.5\u200b\n",
    ],
)
def test_forms_that_are_read_without_a_doubt(text):
    table = read(text)
    assert (table.column("x").to_pylist(), table.notes) == ([1.5, 2.5], ())


@settings(max_examples=150)
@given(
    st.sampled_from([",", ";", "\t", "    "]),
    st.sampled_from(".,"),
    st.integers(1, 3),
    st.sampled_from(["", "Hasil uji, Mei 2024\n", "Project: B7\nSpan: 60 m\n\n", "Tabel 4.1\n"]),
    st.booleans(),
    st.sampled_from(["", "\nAlle Werte gerundet, ohne Eigengewicht\n", "Sumber: Lab, 2024\n"]),
)
@example("    ", ".", 2, "Project: B7\nSpan: 60 m\n\n", False, "Sumber: Lab, 2024\n")
def test_forms_combine(delimiter, mark, width, title, units, note):
    def written(cell):
        return cell.ljust(8) if delimiter[0] == " " else f'"{cell}"' if delimiter in cell else cell

    values = [-1234.5, 0.25, 12.0, 45.75]
    rows = [["x", "id", "n"], *[["kN", "", "-"]] * units]
    rows += [[str(x).replace(".", mark), f"B{i}", str(i + 5)] for i, x in enumerate(values)]
    text = "".join(delimiter.join(map(written, row[:width])) + "\n" for row in rows)
    table = read(title + text + note)
    assert (table.numbers("x").tolist(), table.unit("x")) == (values, "kN" * units)


def test_a_unit_after_a_comma_does_not_split_decimal_commas():
    assert read("f, MPa\n45,5\n50,25\n").arrow().to_pydict() == {"f, MPa": [45.5, 50.25]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,x\nA,1\nB,2\nC north span,\n", "row 4: column 'x' has no value"),
        ("id,x\nA,1\nB,2\nEnd beam,\n", "row 4: column 'x' has no value"),
        ("id,x\nA,1\n\nB,\n", "row 4: column 'x' has no value"),
        ("id,x\n# 1,\nB,2\n", "row 2: column 'x' has no value"),
        ("x\n-\n1\n2\n", "row 2: column 'x' has no value"),
        ("x\n1\n2\n3 (not broken)\n", "row 4: column 'x' holds '3"),
        ("x\n1\n2\n\n>50\n", "row 5: column 'x' holds '>50'"),
        ("x\nfailed\n1\n2\n", "row 2: column 'x' holds 'failed'"),
        ("x\n<5\n11\n12\n", "row 2: column 'x' holds '<5'"),
        ("id,x\nA,m\nB,2\nC,3\n", "row 2: column 'x' holds 'm'"),
        ("id,x\nA,(broken)\nB,2\nC,3\n", "row 2: column 'x' holds '.broken"),
        ("name of the beam,x\nA,broken\nB,2\nC,3\n", "row 2: column 'x' holds 'broken'"),
        ("x\n1.234\n987\n", "row 2: '1.234' in column 'x' can be read in two ways"),
        ("id,x,y\nB1,cracked,unmeasured\nB2,31.5,4.2\n", "row 2: column 'x' holds 'cracked'"),
        ('id,steel,x\nA,S355,10\nB,",20\nC,",30\nD,S275,45\n', 'row 3 has a lone ".*row 4'),
        ("id;x\nStart;1\nMid;2\nEnd;n/a\n", "row 4: column 'x' has no value"),
        ("x\n0.075-150\n0.150-300\n", "row 2 .*column 'x' holds '0.075-150'"),
        ("id;x\n2021;10\n2022;12\n2023;11\nTotal 2024;33\n", "row 5 .*footer_rows: 1"),
        ("id;x\nB1;10\nB2;12\nB3;17\nMean value;13\n5% fractile;9\n", "row 5 .*footer_rows: 2"),
        ("id;x\nB1;10\nB2;12\nB3;17\n;13\n;39\n", "row 5 looks like.*footer_rows: 2"),
        ("a, x\n1,5\n2,5\n", "two columns, or as one with decimal commas"),
        ("id,x,\nA,1,5\nB,2,5\n", "row 2 has digits under no heading"),
        ("id,x,note\nA,1,5\nB,2,5,ok\n", "row 3 has 4 cells"),
        ("id;x\nA;1\nB;3\nRata-rata;2\nSD;1\nCOV;0,5\nMin;1\nMax;3\n", "footer_rows: 5"),
        ("id;x\nA;1,5\nB;2,5\n;4\n", "row 4 has no label.*footer_rows: 1"),
        ("id,x\nB1,41\nB2,44\nB3,48\nMoyenne,44.3\nn,3\n", "row 5 .'Moyenne'.*footer_rows: 2"),
        ("id,x,y\n1,4,2\n2,6,2\n3,5,2\nterbesar,6,2\n", "row 5 .'terbesar'.*footer_rows: 1"),
        ("id,x\nA,2\nB,4\n\nPrinted 3 May, 2024\n", "row 5 .*footer_rows: 1"),
        ("a;x\n1;2\n\nc;d\n3;4\n", "row 4 seems to start a second table"),
        ("x (kN),y\nkip,m\n1,2\n", "row 2 says kip under a heading in kN"),
        pytest.param("x," * 20_000 + "\n", "limit of 16,384 columns", id="wide"),
    ],
)
def test_a_doubtful_row_is_named(text, words):
    with pytest.raises(InputError, match=words):
        read(text).numbers("x")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,x\nA,1\nB,2\n\nchecked twice\n", "left out 1 row at the end as notes, from row 5"),
        ("Hasil uji, Bandung\nid,x\nA,1\nB,2\n", "took row 2 for the column names"),
        ("Test, Bandung\nb,x\n7,1\n8,2\n", "took row 2 for the column names"),
        ("Span,60\nid,x\nA,1\nB,2\n", "took row 2 for the column names"),
        ("id,x,y\n1,2,3\nA,1,5\nB,2,5\n", "left out row 2"),
        ("id,x\n,-\nA,1\nB,2\n", "row 2, which holds only dashes"),
        ("x\n1\n\n2\n", "row 3 holds no value"),
        ("id,x,y\nA,1,2\nB,2\n", "row 3 has too few or too many cells"),
        ("id,x,y\nA,1,2\nB,2,5,\n", "row 3 has too few or too many cells"),
    ],
)
def test_a_guess_comes_with_a_warning(text, words):
    table = read(text)
    assert table.column("x").to_pylist() == [1, 2]
    assert words in " ".join(table.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,x\nA,3\nB,5\nC,4\nD,9\nAlle,21\n", "row 6 equals the sum"),
        ("id;x\nB1;1,21\nB2;1,35\nB3;1,4\nMoyenne;1,3\n", "row 5 equals the rounded"),
        ("x\n3\n5\n4\n9\n5.25\n", "row 6 equals the mean"),
    ],
)
def test_a_last_row_that_equals_a_summary_is_pointed_out(text, words):
    assert words in read(text).notes[0]
    assert not read(text, footer_rows=0).notes


@pytest.mark.parametrize(
    "text",
    [
        "id,x,lanes\nB1,3,2\nB2,5,2\nB3,4,2\nB4,9,2\ndeck,7,2\n",
        "x\n" + "2\n" * 5,
        "member,fy\nG1,355\nG2,355\nG3,355\nG4,275\nDeck,275\n",
        "id,year,P\nA,2019,5\nB,2020,9\nC,2021,7.5\nD,2021,8\n,2022,40\n",
    ],
)
def test_a_last_row_of_data_is_left_alone(text):
    assert (len(table := read(text)), table.notes) == (5, ())


@pytest.mark.parametrize(
    "cells",
    [
        ["0698", "0699", "07E1"],
        ["0698", "0699", "0699.1"],
        ["12345678901234567890", "12345678901234567891", "NA"],
    ],
)
def test_codes_that_could_be_cast_stay_text(cells):
    assert read("id\n" + "\n".join(cells)).texts("id")[:2].tolist() == cells[:2]


def test_a_bare_exponent_is_read_beside_others():
    assert read("x\n0.1500E+02\n0.2500-120\n").numbers("x").tolist() == [15, 0.25e-120]


def test_a_decimal_mark_taken_from_another_column_is_pointed_out():
    (note,) = read("jam;berat\n08.15;12.500\n08.20;9.750\n09.05;980\n").notes
    assert "'12.500' in column 'berat' was taken for a decimal number" in note


@pytest.mark.parametrize("day", ["2024-03-14T", "14/03/2024 "])
@pytest.mark.parametrize("clock", ["11:05-07:00", "11:05:00-0700", "11:05:00-07", "11.05.00 -7"])
def test_a_negative_offset_is_not_part_of_the_time(day, clock):
    times = read(f"t;x\n{day}{clock};1\n", timezone="UTC").column("t").to_pylist()
    assert times == [datetime.datetime(2024, 3, 14, 18, 5)]


def test_an_impossible_offset_below_a_sound_one_is_named():
    (note,) = read("t,x\n2024-03-14T10:00:00+07:00,1\n2024-03-14T11:00:00+17:00,2\n").notes
    assert "row 3: '2024-03-14T11:00:00+17:00' in column 't' has an unknown time zone" in note


def test_milliseconds_after_a_dash_are_no_offset():
    times = read("t;x\n2024-03-14 18:05:09-250;1\n", timezone="UTC").column("t").to_pylist()
    assert times == [datetime.datetime(2024, 3, 14, 18, 5, 9, 250_000)]


def test_a_missing_date_leaves_the_others_dates():
    dates = read("t,x\n14.03.2024,1\nn/a,2\n").column("t").to_pylist()
    assert dates == [datetime.datetime(2024, 3, 14), None]


@pytest.mark.parametrize("written", ["2024-03-14 24:30", "2024-03-14 10:00+99:00"])
def test_an_impossible_time_is_not_rolled_over(written):
    assert f"row 2: '{written}'" in read(f"t,x\n{written},1\n").notes[0]


def diagram(folder, text):
    (file := folder / "s.csv").write_bytes(text.encode())
    (piece,) = scatter.read(scatter.ScatterInput(path="s.csv", period="tz"), "s.csv", file)
    return piece[""]


def test_a_sparse_row_of_a_diagram_is_not_left_out_silently(tmp_path):
    table = diagram(tmp_path, "Hs/Tz,7,9,11\n1,5,6,7\n2,1,2,3\nhigher,,,1\n")
    assert "left out row 4" in " ".join(table.notes)


def test_classes_may_have_leading_zeros(tmp_path):
    table = diagram(tmp_path, "Hs/Tz,07,09\n01,5,6\n02,1,2\n")
    assert (table.numbers("hs").tolist(), table.numbers("tz").tolist()) == (
        [1, 1, 2, 2],
        [7, 9, 7, 9],
    )


def test_a_class_with_a_digit_of_another_script_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 2"):
        diagram(tmp_path, "Hs;4-6;6-8\n0\u0663-1;1;2\n>1;3;4\n")
