"""Workbooks and other binary files, all synthetic.

forces.xls was written by xlwt, forces.ods by odfpy, and both formulas files by LibreOffice.
"""

import datetime
import io
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from reliab import InputError
from reliab.files.reading.reader import read_table
from reliab.files.table_format import TableInput

HERE = Path(__file__).parent


def read(data, **options):
    return read_table(data, "t", TableInput(path="t", **options))


def column(*cells):
    """A cell is a value, or a formula with its stored result."""
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, cell in enumerate(("x", *cells)):
            if isinstance(cell, tuple):
                sheet.write_formula(row, 0, cell[0], None, cell[1])
            else:
                sheet.write(row, 0, cell)
    return buffer.getvalue()


@pytest.mark.parametrize("file", ["forces.xls", "forces.ods"])
def test_files_of_other_programs(file):
    table = read((HERE / file).read_bytes())
    assert table.unit("P") == "kN"
    assert table.arrow().to_pydict() == {
        "member": ["0698", "201-0698", "1043"],
        "kind": ["Träger", "b", "c"],
        "P": [-1234.5, 0.25, 3e6],
        "n": [1, 1200, 3],
    }


@pytest.mark.parametrize(
    ("stored", "shown"), [("#DIV/0!", "#DIV/0!"), ("", "#UNCALCULATED"), (0, "#UNCALCULATED")]
)
def test_a_failed_formula_is_not_an_empty_row(stored, shown):
    with pytest.raises(InputError, match=f"row 3: column 'x' holds '{shown}'"):
        read(column(1, ("=1/A2", stored), 3)).numbers("x")
    assert read(column(1, ("=2*A2", 2))).numbers("x").tolist() == [1, 2]


@pytest.mark.parametrize("file", ["formulas.xls", "formulas.ods"])
def test_errors_in_other_workbooks_keep_their_text(file):
    table = read((HERE / file).read_bytes(), sheet="Tests")
    assert table.texts("x").tolist() == ["0.5", "#DIV/0!", "#DIV/0!", "0", "#VALUE!"]
    with pytest.raises(InputError, match=r"row 4 .and 2 more rows.: column 'x' holds '#DIV/0!'"):
        table.numbers("x")


@pytest.mark.parametrize("file", ["formulas.xls", "formulas.ods"])
def test_their_dates_flags_and_hidden_sheets(file):
    table = read((HERE / file).read_bytes())
    assert table.arrow().to_pylist()[0] == {
        "y": 1,
        "when": datetime.datetime(2024, 3, 14, 18, 5, 1),
        "day": datetime.datetime(2024, 3, 1),
        "clock": "06:30:01",
        "ok": True,
    }
    assert table.details["t"]["other_sheets"] == ["Tests"]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>', "#DIV/0!"),
        ("><text:p>Err:502</text:p>", "Err:502"),
        (">", "#UNCALCULATED"),
    ],
)
def test_a_failed_formula_in_an_older_ods_file_is_neither_zero_nor_lost(cell, shown):
    cells = [
        'office:value-type="string"><text:p>x</text:p>',
        'office:value-type="float" office:value="1">',
        f'table:formula="of:=1/0" {cell}',
    ]
    rows = "".join(
        f"<table:table-row><table:table-cell {each}</table:table-cell></table:table-row>"
        for each in cells
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    with pytest.raises(InputError, match=f"row 3: column 'x' holds '{shown}'"):
        read(buffer.getvalue()).numbers("x")


def test_the_decimal_option_applies_to_typed_text_alone():
    assert read(column(1.5, "1,234", 2.345), decimal=",").numbers("x").tolist() == [
        1.5,
        1.234,
        2.345,
    ]
    with pytest.raises(InputError, match="two ways"):
        read(column(1500, "1.234"))


@pytest.mark.parametrize(
    ("rows", "columns"), [(10**6, 16_000), (10**9, 1), (1, 10**12), (10**25, 2)]
)
def test_repeats_in_an_ods_file_count_towards_the_limit(rows, columns):
    content = (
        f'<table:table table:name="S"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" '
        'office:value="1"/></table:table-row></table:table>'
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content)
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read(buffer.getvalue())


@pytest.mark.parametrize(
    "members",
    [
        {
            "content.xml": '<table:table-row table:number-rows-repeated="100000">'
            f'<table:table-cell office:value-type="string">{"x" * 30_000}</table:table-cell>'
        },
        {
            "xl/sharedStrings.xml": f"<si><t>{'x' * 30_000}</t></si>",
            "xl/worksheets/sheet1.xml": '<c t="s"><v>0</v></c>' * 40_000,
        },
    ],
    ids=["ods", "xlsx"],
)
def test_repeated_text_counts_towards_the_unpacked_size(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    with pytest.raises(InputError, match="limit of 1,000,000,000 bytes"):
        read(buffer.getvalue())


@pytest.mark.parametrize("word", [b"heading", b"content"])
def test_a_parquet_file_with_broken_text_is_refused(word):
    table = pa.table({"heading": ["content"]})
    pq.write_table(table, buffer := io.BytesIO(), compression="none", store_schema=False)
    with pytest.raises(InputError, match="damaged Parquet"):
        read(buffer.getvalue().replace(word, b"\xbf" + word[1:]))


def test_an_xls_file_whose_sectors_form_a_ring_is_refused():
    data = bytearray((HERE / "formulas.xls").read_bytes())
    short_sectors = 512 * (1 + int.from_bytes(data[60:64], "little"))
    data[short_sectors + 4 : short_sectors + 8] = bytes(4)  # the second leads back to the first
    with pytest.raises(InputError, match="form a ring"):
        read(bytes(data))


def test_an_ods_sheet_that_lost_its_end_does_not_swallow_the_next():
    with (
        zipfile.ZipFile(HERE / "formulas.ods") as old,
        zipfile.ZipFile(buffer := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", b"</table:able>", 1))
    with pytest.raises(InputError, match=r"cannot be opened.*mismatched tag"):
        read(buffer.getvalue())


def test_a_cut_off_xls_file_is_refused():
    with pytest.raises(InputError, match="cannot be opened"):
        read((HERE / "forces.xls").read_bytes()[:2000])
