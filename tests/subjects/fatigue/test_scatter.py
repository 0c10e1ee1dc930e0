"""Scatter diagrams, in the layouts in which they are published and saved."""

import io
import itertools

import pytest
import xlsxwriter
from pytest import approx

from reliab.errors import InputError
from reliab.subjects.fatigue.formats.scatter import ScatterInput, read

#: Hs, the period and the percentage of a small made-up diagram.
STATES = {(0.5, 5.5): 40, (0.5, 6.5): 12.5, (1.5, 5.5): 20, (1.5, 6.5): 22.5, (1.5, 7.5): 5}
CLEAN = "Hs\\Tz,5.5,6.5,7.5\n0.5,40,12.5,0\n1.5,20,22.5,5\n"
FORMS = {
    "clean": CLEAN,
    "counts": 'Hs,5.5,6.5,7.5\n0.5,"4,000","1,250",-\n1.5,"2,000","2,250",500\n',
    "fractions": ",5.5,6.5,7.5\n0.5,0.4,0.125,\n1.5,0.2,0.225,0.05\n",
    "percent signs": "Hs,5.5 s,6.5 s,7.5 s\n0.5 m,40%,12.5 %,0%\n1.5 m,20%,22.5%,5%\n",
    "titles": "Name,Depth,Zone\nBay,32.2,-7\n\n" + CLEAN + "\nSource: made up, 2020\n",
    "attached totals": "HS/TZ,5-6 | 60.00%,6-7 | 35.00%,7-8 | 5.00%\n"
    "01.0-02.0 | 47.50%,20,22.5,5\n00.0-01.0 | 52.50%,40,12.5,0.0\n",
    "totals": "Hs,5.5,6.5,7.5,Sum\n0.5,40,12.5,,52.5\n1.5,20,22.5,5,47.5\nTotal,60,35,5,100\n",
    "bare totals": "Hs,5.5,6.5,7.5,\n0.5,40,12.5,,52.5\n1.5,20,22.5,5,47.5\n,60,35,5,100\n",
    "brackets": 'Hs,"(5, 6]","(6, 7]","(7, 8]"\n"[0,1)",40,12.5,0\n"[1,2)",20,22.5,5\n',
    "decimal commas": "Hs;5 \u2013 6;6 \u2013 7;7 \u2013 8\r\n"
    "0,0-1,0;40;12,5;\r\n1,0-2,0;20;22,5;5\r\n",
    "aligned": "Hs/Tz   5.5   6.5   7.5\n  0.5  40.0  12.5\n  1.5  20.0  22.5   5.0\n",
    "turned": "Tz\\Hs,0.5,1.5\n5.5,40,20\n6.5,12.5,22.5\n7.5,0,5\n",
    "indented": ",,Tz (s),,\n,Hs (m),5.5,6.5,7.5\n,0.5,40,12.5,0\n,1.5,20,22.5,5\n",
    "centimetres": "Hs (cm),5.5,6.5,7.5\n50,40,12.5,0\n150,20,22.5,5\n",
    "long": "Hs (m),Tz (s),Percent\n" + "".join(f"{h},{t},{p}\n" for (h, t), p in STATES.items()),
    "long intervals": "Hm0;Period;Count\n"
    "0-1;5-6;80\n0-1;6-7;25\n1-2;5-6;40\n1-2;6-7;45\n1-2;7-8;10\n",
}


@pytest.fixture
def diagram(tmp_path):
    def read_it(content, **keys):
        path = tmp_path / "sea.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        entry = ScatterInput(**{"path": "sea.csv", "format": "scatter", "period": "tz"} | keys)
        (piece,) = read(entry, "sea.csv", path)
        return piece[""]

    return read_it


def percentages(table):
    return {(r["hs"], r["tz"]): 100 * r["probability"] for r in table.arrow().to_pylist()}


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_sea_states(diagram, form):
    table = diagram(FORMS[form])
    assert percentages(table) == approx(STATES)
    assert ["for thousands" in note for note in table.notes] == [True] * (form == "counts")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(diagram, encoding):
    assert percentages(diagram(FORMS["decimal commas"].encode(encoding))) == approx(STATES)


def test_a_workbook(diagram):
    rows = [["Site"], [], ["Hs", "5-6", "6-7", "7-8"], [0.5, 40, 12.5], [1.5, 20, 22.5, 5]]
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i + 1, 1, row)
    assert percentages(diagram(file.getvalue())) == approx(STATES)


def test_a_matrix_for_each_heading(diagram):
    table = diagram(f"Heading 0\n{CLEAN}\nHeading: 90 deg\nHs,6.5,7.5\n2.5,200,100\n")
    across = table.take(table.texts("heading") == "90")
    assert percentages(across) == approx({(2.5, 6.5): 50, (2.5, 7.5): 25})


def test_feet_and_named_columns(diagram):
    table = diagram(
        "H,T,n\n10,8,3\n", columns={"hs": "H", "tz": "T", "occurrence": "n"}, units={"hs": "ft"}
    )
    assert table.numbers("hs") == approx([3.048])
    assert diagram(CLEAN, units={"hs": "ft"}).numbers("hs")[0] == approx(0.1524)


BODY = "1,10,20,5\n2,3,40,22\n"


@pytest.mark.parametrize(
    "head",
    [
        "Hs (FT)/Tz,4.5,5.5,6.5\n",
        "Hs (Feet)/Tz,4.5,5.5,6.5\n",
        "Hs/Tz,4.5,5.5,6.5\n(ft),(s),(s),(s)\n",
        "Hs (ft),Tz (s),,\n,4.5,5.5,6.5\n",
        "Wave height in feet\nHs/Tz,4.5,5.5,6.5\n",
    ],
)
def test_feet_are_seen_wherever_the_head_gives_them(diagram, head):
    assert sorted(set(diagram(head + BODY).numbers("hs"))) == approx([0.3048, 0.6096])


def test_feet_in_a_title_are_only_pointed_out(diagram):
    table = diagram("Site 4 at a depth of 300 ft\nHs/Tz,4.5,5.5,6.5\n" + BODY)
    assert (table.numbers("hs")[0], "row 1 speaks of feet" in table.notes[0]) == (1, True)


def test_the_period_above_the_classes_is_checked(diagram):
    with pytest.raises(InputError, match="names tp, but the study says tz"):
        diagram("Hs (m),Tp (s),,\n,4.5,5.5,6.5\n" + BODY)


def test_counts_with_points_for_thousands_are_not_taken_for_decimals(diagram):
    text = "Hs/Tz\t4-5\t5-6\n0-1\t310\t2.120\n1-2\t30\t1.040\n"
    with pytest.raises(InputError, match="two ways"):
        diagram(text)
    assert diagram(text, decimal=",").numbers("occurrence").tolist() == [310, 2120, 30, 1040]


def test_open_classes_are_as_wide_as_their_neighbours(diagram):
    table = diagram("Hs,<6,6-7,7-8,>8\n1.5,1,1,1,1\n")
    assert list(table.numbers("tz")) == [5.5, 6.5, 7.5, 8.5]
    assert "above 8 was taken at 8.5" in table.notes[1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("40", "10"), "add up to 70"),
        (FORMS["totals"].replace("Total,60,35", "Total,35,60"), "not the sums"),
        (CLEAN.replace("0.5,", "0,"), "lower bounds"),
    ],
)
def test_warnings(diagram, content, words):
    assert words in " ".join(diagram(content).notes)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("Tz", "Tp"), "names tp, but the study says tz"),
        (FORMS["long"].replace("Tz", "Te"), "names te"),
        (CLEAN.replace("22.5", "2x.5"), "row 3: '2x.5', under '6.5', is not a number"),
        (CLEAN.replace("22.5", "-22.5"), "row 3: an occurrence is negative"),
        (CLEAN.replace("5.5", "S.5"), "row 1: 'S.5' is no class"),
        (CLEAN.replace("1.5,", "l.5,"), "row 3: 'l.5' is no class"),
        (CLEAN.replace(",5\n", "\n"), "row 3 has 2 values for 3 classes"),
        (CLEAN.replace(",0\n", ",0,7\n"), "row 2 has a value under ''"),
        (CLEAN + ",1,2,3\n", "does not hold the totals"),
        (CLEAN + CLEAN, "neither rise nor fall"),
        (FORMS["totals"] + FORMS["totals"], "several matrices"),
        (FORMS["turned"].replace("Tz\\Hs", ""), "steeper than waves can be"),
        (FORMS["long"] + "0.5,5.5,1\n", "row 7 repeats the sea state hs 0.5, tz 5.5"),
        ("Hs;5;6\n1;1,234;7\n", "can be read in two ways"),
        ("Hs,5,6\n1,0,0\n", "no sea state occurs"),
        ("a,b\nc,d\n", "neither a matrix"),
    ],
)
def test_refusals(diagram, content, words):
    with pytest.raises(InputError) as caught:
        diagram(content)
    assert words in str(caught.value)
    assert "sea.csv" in str(caught.value)


def test_no_damage_to_one_character_crashes_the_reader(diagram):
    text = FORMS["totals"]
    for place, sign in itertools.product(range(len(text)), ["", "-", "\n"]):
        try:
            table = diagram(text[:place] + sign + text[place + 1 :])
        except InputError:
            continue
        assert table.numbers("probability").sum() == approx(1)
