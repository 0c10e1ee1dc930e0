"""``format: wim``: weigh-in-motion records, one vehicle a row."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import Field

from reliab.errors import InputError
from reliab.files.reading.reader import in_file
from reliab.files.reading.streaming import lines_in_pieces, read_ahead, tables_in_pieces
from reliab.study.inputs import OF_NAMED_COLUMNS, Input
from reliab.study.keys import Keys, Several, Text
from reliab.subjects.traffic.formats.vehicles import UNITS
from reliab.subjects.traffic.formats.wim import columnar, fixed_width, siwim
from reliab.subjects.traffic.formats.wim.records import cleaned
from reliab.tables.table import Table

_OF_TABLES = ("sheet", "delimiter", "decimal", "header_row", "footer_rows", "timezone", "text")


class Limits(Keys):
    """A record beyond one of these is rejected. By default only an impossible one is."""

    min_speed: float | None = Field(1, ge=0, description="In km/h; 1.")
    max_speed: float | None = Field(250, gt=0, description="In km/h; 250.")
    max_axle_load: float | None = Field(600, gt=0, description="In kN; 600.")
    min_gvw: float | None = Field(None, ge=0, description="The least gross weight, in kN.")
    max_gvw: float | None = Field(None, gt=0, description="The greatest gross weight, in kN.")
    min_spacing: float | None = Field(None, ge=0, description="Between two axles, in m.")
    max_spacing: float | None = Field(40, gt=0, description="Between two axles, in m; 40.")
    max_wheelbase: float | None = Field(None, gt=0, description="First to last axle, in m.")
    min_axles: int | None = Field(None, ge=1, description="The least number of axles.")


class WimInput(Input):
    """Vehicles, converted to kN, m and m/s. Side tables: `rejected` and `summary`."""

    layout: Literal["table", "nswd", "mon", "castor", "bedit", "ditis"] | None = Field(
        None, description="The kind of file; otherwise told by its extension or its first line."
    )
    units: dict[str, Text] = Field(
        {}, description="A table's units of `weight`, `spacing` and `speed`, or of single columns."
    )
    limits: Limits = Field(default_factory=lambda: Limits(), description="What to reject.")
    drop_missing: Several[Literal["timestamp", "lane", "direction", "speed"]] = Field(
        [], description="Reject the rows that have no value in these columns, and carry on."
    )

    @property
    def module(self) -> str:
        return "reliab.subjects.traffic.formats.wim.stage"

    def check(self) -> None:
        super().check()
        if not self.path:
            raise InputError("this key is missing. Name the file of vehicles", key=("path",))


def read(entry: WimInput, name: str, path: Path) -> Iterator[dict[str, Table]]:
    limits = entry.limits.model_dump(exclude_none=True)
    with in_file(name):
        layout = entry.layout or _layout(path, entry)
        if layout == "table":
            declared = {key: unit for key, unit in entry.units.items() if key in UNITS}
            others = {key: unit for key, unit in entry.units.items() if key not in UNITS}
            tables = tables_in_pieces(path, name, entry.model_copy(update={"units": others}))
            pieces = (columnar.records(t, entry, declared, entry.drop_missing) for t in tables)
        else:
            for key in entry.stated(*_OF_TABLES, *OF_NAMED_COLUMNS, "range", "columns", "units"):
                message = f"{name} is in the {layout} layout, which fixes this. Remove the key"
                raise InputError(message, key=(key,))
            pieces = (
                siwim.records(text, line, name, entry.day_first)
                if layout == "nswd"
                else fixed_width.records(text, line, layout)
                for text, line in lines_in_pieces(path, entry.encoding)
            )
        for records in read_ahead(pieces):
            yield cleaned(records, name, limits, layout)


def _layout(path: Path, entry: WimInput) -> str:
    extension = Path(path.name.lower().removesuffix(".gz")).suffix[1:]
    if extension in (*fixed_width.LAYOUTS, "nswd"):
        return extension
    if extension in ("csv", "parquet", "xlsx", "xls", "ods"):
        return "table"
    try:
        ((text, _),) = itertools.islice(lines_in_pieces(path, entry.encoding), 1)
    except InputError:  # no text: the table reader says what it is
        return "table"
    first = text[:2000].lstrip(b"\n").partition(b"\n")[0]
    if re.match(rb"W[\d ]{2}[\w ]{6,20}[\d ]{10}[\w ]*$", first):
        raise InputError(
            "it holds FHWA TMG weight records, which give the time only to the hour and no speed. "
            "They cannot tell which vehicles were on a bridge together. Ask for the per-vehicle "
            "records, with times to a fraction of a second"
        )
    if re.match(rb"\d{4}(-\d\d){5}[-.]\d+\t", first):
        return "nswd"
    if re.fullmatch(rb"[\d ]{55,}", first):
        return fixed_width.by_length(len(first))
    return "table"
