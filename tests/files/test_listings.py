"""Tables out of printouts. All are made up, in the shape of those of SACS, Abaqus and CalculiX."""

import pytest

from reliab import InputError
from reliab.files import listing_format

PAGED = """\
 FRAME PROGRAM 3.1                                  DATE 05-MAR-2024   PAGE   1

      * * *  L O A D  C A S E S  * * *

  CASE   HEADING   CYCLES
     1       0.0   120000
     2      90.0    80000
\f FRAME PROGRAM 3.1                                  DATE 05-MAR-2024   PAGE   2

      * * *  M E M B E R  D A M A G E  S U M M A R Y  * * *

                  DISTANCE    OUTER      ** RESULTS **
  MEMBER   GROUP  FROM END   DIAMETER    DAMAGE   SIDE      LIFE
                     M          CM

0101-0201  LG1      1.500    120.000    .25000-5   T    10000.+3
                   12.500    120.000    .50000-3   TR   50000.00

0201-0301  LG2      2.000    100.000    .0125000   B    2000.000
\f FRAME PROGRAM 3.1                                  DATE 05-MAR-2024   PAGE   3

      * * *  M E M B E R  D A M A G E  S U M M A R Y  * * *

                  DISTANCE    OUTER      ** RESULTS **
  MEMBER   GROUP  FROM END   DIAMETER    DAMAGE   SIDE      LIFE
                     M          CM

                   14.000    100.000    .62500-4   L    400000.0

0101-0202  DB1      0.750     50.800    .10000-9   R    ********
\f FRAME PROGRAM 3.1                                  DATE 05-MAR-2024   PAGE   4

      * * *  C A S E  T O T A L S  * * *

  CASE   HEADING   CYCLES
     1       0.0   120000
     2      90.0    80000
"""
DAMAGES = ["member", "group", "distance", "diameter", "damage", "side", "life"]


@pytest.fixture
def read(tmp_path):
    def table_in(text, **keys):
        (tmp_path / "t").write_text(text)
        entry = listing_format.ListingInput(path="t", **keys)
        (part,) = listing_format.read(entry, "t", tmp_path / "t")
        return part[""].arrow().to_pydict(), part[""]

    return table_in


def test_a_table_runs_over_pages(read):
    keys = {"table": "Member Damage summary", "names": DAMAGES, "fill_down": ["member", "group"]}
    found, table = read(PAGED, **keys)
    assert list(found) == DAMAGES
    assert found["damage"] == [2.5e-6, 5e-4, 0.0125, 6.25e-5, 1e-10]
    assert (found["member"][3], found["life"]) == ("0201-0301", [1e7, 5e4, 2000, 4e5, None])
    assert (table.unit("diameter"), table.place(3)) == ("cm", "t, row 28")
    assert ["too large to print" in note for note in table.notes] == [True]


def test_the_headings_name_the_columns_and_a_like_table_is_not_taken(read):
    found, table = read(PAGED, table="load cases")
    assert (found, table.notes) == ({"CASE": [1, 2], "HEADING": [0, 90], "CYCLES": [12e4, 8e4]}, ())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"table": "damages"}, "'LOAD CASES', 'MEMBER DAMAGE SUMMARY', 'CASE TOTALS'$"),
        ({}, "several tables"),
        ({"table": "damage summary", "names": DAMAGES[1:]}, r"has 7 columns, .* 0101-0201 \| LG1"),
        ({"table": "load cases", "carry": {"x": "wave"}}, "no value follows 'wave'"),
    ],
)
def test_a_wrong_key_gets_what_was_found(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(PAGED, **keys)


def test_a_part_of_two_titles_is_not_enough(read):
    with pytest.raises(InputError, match="several titles hold 'case'"):
        read(PAGED.replace("C A S E S", "C A S E"), table="case")


def test_cells_that_are_blank_touch_or_hold_spaces(read):
    text = """\
      ** FORCES **
  MEMBER    GAP        FX         FY
 101- 102  5.08 -1.23E+03-4.500E+02
   1-   2        4.00E+00**********
 103-1104        2.00E+00  1.00E+00
"""
    found, _ = read(text)
    assert found == {
        "MEMBER": ["101-102", "1-2", "103-1104"],
        "GAP": [5.08, None, None],
        "FX": [-1230, 4, 2],
        "FY": [-450, None, 1],
    }


INCREMENT = """\
                 INCREMENT    {0} SUMMARY

                      N O D E   O U T P U T

   THE FOLLOWING TABLE IS PRINTED FOR NODES BELONGING TO NODE SET BASE

       NODE FOOT-  U2             RF2
            NOTE
         11      5.0000000E-02  {0}.0000000E+00
         12      6.0000000E-02  {0}.5000000E+00

 MAXIMUM         6.0000E-02   {0}.500
 AT NODE                12          12

"""


def test_a_table_that_is_printed_for_each_increment(read):
    text = INCREMENT.format(1) + INCREMENT.format(2)
    keys = {"table": "node set base", "names": ["node", "u", "force"]}
    found, table = read(text, **keys)
    assert (found["force"], found["part"]) == ([1, 1.5, 2, 2.5], [1, 1, 2, 2])
    assert "printed 2 times" in table.notes[0]
    found, table = read(text, **keys, carry={"step": "increment"})
    assert (found["step"], "part" in found, table.notes) == ([1, 1, 2, 2], False, ())


def test_tables_without_headings_are_told_apart_by_their_titles(read):
    block = "\n {} (x,y) for set TOP and time  0.{}000000E+01\n\n     7  {}  1.0E+00\n"
    text = "".join(
        block.format("displacements", t, "1.0E-03")
        + block.format("forces", t, f"{t}.0E+02")
        + block.format("total force", t, "9.0E+02")
        for t in (1, 2)
    )
    found, table = read(text, table="forces", names=["node", "x", "y"], carry={"t": "time"})
    assert (found["x"], found["t"], table.notes) == ([100, 200], [1, 2], ())


LOG = """\
   ** COLLAPSE **
 STEP  CASE  FACTOR
    1  ST01   1.000
 *** MEMBER 101-201 HAS BUCKLED AT STEP 1
    2  ST01   1.200
 STIFFNESS REFORMED
    3  ST01   1.400

 LOAD SEQUENCE 2

    4  ST02   0.500
"""


def test_no_row_is_lost_without_a_word(read):
    found, table = read(LOG, table="collapse")
    assert found["event"] == ["MEMBER 101-201 HAS BUCKLED AT STEP 1", "STIFFNESS REFORMED", None]
    assert "end at row 9 ('LOAD SEQUENCE 2')" in table.notes[0]
    found, table = read(LOG, table="collapse", carry={"sequence": "load sequence"})
    assert (found["sequence"], table.notes) == ([None, None, None, 2], ())


def test_a_message_between_stars_does_not_end_the_table(read):
    text = LOG.replace("AT STEP 1", "***").replace("LOAD SEQUENCE 2", "*** GROUP B ***")
    found, table = read(text + " *** DEFLECTION EXCEEDED ***\n")
    assert (found["FACTOR"], found["event"][3]) == ([1, 1.2, 1.4, 0.5], "DEFLECTION EXCEEDED")
    assert ["'*** GROUP B ***') was taken for an event" in note for note in table.notes] == [True]


def test_parts_are_read_together_only_if_something_tells_them_apart(read):
    part = "Output for part: {}\n\n  Node Label    U1\n     @Loc 1\n           1   {}\n\n"
    text = "Report\n\n" + part.format("DECK", 0.5) + part.format("PIER", 0.7)
    found, _ = read(text, table="output for part", carry={"part": "part"})
    assert found == {"Node Label": [1, 1], "U1": [0.5, 0.7], "part": ["DECK", "PIER"]}
    for keys in ({"table": "output for part"}, {}):
        with pytest.raises(InputError, match="Output for part: PIER"):
            read(text, **keys)


def test_captions_above_the_headings_and_units_in_a_banner(read):
    text = """\
      ** REACTIONS **
   STEP     1   INCREMENT    4
         ******** KN ********
  JOINT        FX         FY
      1      10.5       -3.0
"""
    found, table = read(text, table="reactions")
    assert (found, table.unit("FY")) == ({"JOINT": [1], "FX": [10.5], "FY": [-3]}, "kN")


def test_other_headings_under_the_same_title_are_another_table(read):
    text = INCREMENT.format(1) + INCREMENT.format(1).replace("RF2", "CF2").replace("1.5", "7.5")
    keys = {"names": ["node", "u", "force"], "carry": {"step": "increment"}}
    with pytest.raises(InputError, match="different headings"):
        read(text, table="node set base", **keys)
    assert read(text, table="node foot- u2 cf2", **keys)[0]["force"] == [1, 7.5]


def paged(*pages, above=""):
    top = " RUN  PAGE {}\n" + above + "\n   ** STEPS **\n STEP   SHEAR\n"
    return "".join(top.format(n, n) + rows for n, rows in enumerate(pages, 1))


def test_events_at_the_foot_of_each_page_are_no_page_header(read):
    pages = (f"    {n}    {n}.50\n *** BRACE {n} BUCKLES\n" for n in (1, 2, 3))
    found, table = read(paged(*pages, " *** END 9\n"))
    assert found["event"] == ["BRACE 1 BUCKLES", "BRACE 2 BUCKLES", "BRACE 3 BUCKLES; END 9"]
    assert table.notes == ()


def test_a_caption_above_the_title_starts_another_printing(read):
    text = paged("    1    1.50\n", "    2    ----\n", above="  SUBCASE {}\n")
    assert read(text, table="steps")[0] == {"STEP": [1, 2], "SHEAR": [1.5, None], "part": [1, 2]}


def test_units_among_the_headings_are_kept_and_may_not_change(read):
    first = "           KN\n    1    1.50\n"
    assert read(paged(first.replace("     ", "  NO.", 1)))[1].unit("SHEAR") == "kN"
    with pytest.raises(InputError, match="in kN at first, but in MN from row 12"):
        read(paged(first, first.replace("KN", "MN")))


def test_names_with_spaces_that_are_set_flush_right(read):
    text = "  1        DEAD     1.5\n  1   COMB 1 EQ     2.5\n"
    found, _ = read(text, names=["joint", "case", "F"])
    assert found == {"joint": [1, 1], "case": ["DEAD", "COMB 1 EQ"], "F": [1.5, 2.5]}


def test_a_command_that_is_echoed_below_is_no_row(read):
    assert read(paged("    1    1.50\n\n  68.  FINISH\n"))[0] == {"STEP": [1], "SHEAR": [1.5]}


def test_a_carried_value_never_stands_for_a_later_caption(read):
    caption = " MEMBER {}  LOAD CASE {}  FACTOR {}\n    1    1.50\n"
    text = paged(
        caption.format("101- 202", "OP1", 0.5) + caption.format("101- 303", "DEAD", "*****")
    )
    found, table = read(text, table="steps", carry={"m": "member", "c": "load case", "f": "factor"})
    assert (found["m"], found["c"]) == (["101-202", "101-303"], ["OP1", "DEAD"])
    assert (found["f"], "too large" in table.notes[-1]) == ([0.5, None], True)


@pytest.mark.parametrize(
    ("captions", "words", "expected"),
    [
        (("CASE 1 FACTOR 999.5", "CASE 2 FACTOR1000.5"), "factor", [999.5, 1000.5]),
        (("CASE 1 FACTOR 1.35", "CASE 2 FACTOR"), "factor", [1.35, None]),
        (("FACTOR ..... 1.35", "FACTOR ..... .5"), "factor", [1.35, 0.5]),
        (("CASE WIND 1  FACTOR 1.35", "CASE WIND 2  FACTOR 1.5"), "case", ["WIND 1", "WIND 2"]),
        (("STEP 1 CASE 7", "STEP 2 CASE DEAD LOAD"), "case", ["7", "DEAD"]),
        (("STEP 1 FACTOR 2\n STEP  FACTOR", "STEP 2 FACTOR 3\n STEP  FACTOR"), "factor", [2, 3]),
        (("CASE NO. 1", "CASE NO. 2"), "case", [1, 2]),
        (("CASE (DEAD)", "CASE (LIVE)"), "case", ["DEAD", "LIVE"]),
        (("LOAD CASE DEAD", "LOAD CASE LIVE"), "load case", ["DEAD", "LIVE"]),
        (("MEMBER 1", "MEMBER 2"), "member", [1, 2]),
    ],
)
def test_a_carried_value_is_whole_and_from_its_own_caption(read, captions, words, expected):
    table = (
        " ** MEMBER FORCES **\n {}\n JOINT    FORCE\n     1     10.5\n TOTAL FOR LOAD CASE 10.5\n\n"
    )
    text = "".join(map(table.format, captions))
    found, _ = read(text, table="member forces", carry={"value": words})
    assert found["value"] == expected


def test_a_sum_without_a_label_is_no_row(read):
    rows = "    1    1.50\n    2    2.25\n  -----------\n         {}\n"
    assert read(paged(rows.format(3.75)))[0]["SHEAR"] == [1.5, 2.25]
    assert read(paged(rows.format(3.25)))[0]["SHEAR"] == [1.5, 2.25, 3.25]
