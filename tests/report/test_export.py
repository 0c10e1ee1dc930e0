"""A user's text stays text in exported files."""

import csv
import zipfile

import pyarrow as pa
import pytest
from python_calamine import CalamineWorkbook

from reliab.report.export import write_csv, write_workbook
from reliab.tables.table import Table

FORMULAS = ["=1+1", "+A1", "@SUM(A1)", "-E1", "- 1+A1", "--A1", "-2+3", " =1", "\t=1"]
PLAIN = ["0698", "201-0698", "-", "-1.5", "-2e-3", 'a "b", c', "a=b"]
MARKUP = ["{=A1}", "https://example.org", "<r><t>a</t></r>", "<r></is><f>1+1</f><is></r>"]


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()])
def test_csv_marks_formulas_and_nothing_else(tmp_path, kind):
    texts = FORMULAS + PLAIN
    table = Table.of({"=name": pa.array(texts, kind), "x": [-1.5] * len(texts)})
    write_csv(tmp_path / "t.csv", table)
    with (tmp_path / "t.csv").open(newline="") as file:
        names, *rows = csv.reader(file)
    assert names == ["'=name", "x"]
    assert rows == [[text, "-1.5"] for text in [f"'{each}" for each in FORMULAS] + PLAIN]


def test_a_workbook_holds_text_as_text(tmp_path):
    texts = FORMULAS + PLAIN + MARKUP
    table = Table.of({"=name": texts, MARKUP[3]: [12345678901234567] * len(texts)}, name="t")
    write_workbook(tmp_path / "t.xlsx", [table], [{"source": "=1+1"}])
    assert CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_name(
        "t", load_merged_cells=False
    ).to_python() == [
        ["=name", MARKUP[3]],
        *([text, "12345678901234567"] for text in texts),
    ]
    with zipfile.ZipFile(tmp_path / "t.xlsx") as archive:
        sheets = b"".join(archive.read(f"xl/worksheets/sheet{n}.xml") for n in (1, 2))
    assert b"</f>" not in sheets
    assert b"<hyperlink" not in sheets
