"""A Parquet file as an input."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from reliab.errors import InputError
from reliab.files.artefacts import METADATA_KEY
from reliab.study.inputs import Input
from reliab.tables.building import plain_type, stretches
from reliab.tables.table import Table


def read_parquet(data: bytes, name: str) -> tuple[Table, dict[str, Any]]:
    """The values, and the provenance if the file is a result of reliab's."""
    try:
        stored = pq.read_table(io.BytesIO(data))
        stored.validate(full=True)
        headings = stored.column_names
        provenance = json.loads((stored.schema.metadata or {}).get(METADATA_KEY, "{}"))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"it is a damaged Parquet file ({error}). Get a new copy") from None
    columns = {}
    for heading, column in zip(headings, stored.columns, strict=True):
        kind = plain_type(column.type)
        if not pa.types.is_nested(kind) and not heading.startswith("__index_level_"):
            columns[heading.strip()] = column.cast(kind)
    lines = np.arange(1, stored.num_rows + 1)
    return Table.of(columns, origin=stretches(name, lines)), provenance


def not_taken_over(
    provenance: Mapping[str, Any], stored: Table, named: Table, options: Input
) -> Iterator[str]:
    """Its values may have been changed under the old metadata, which therefore only warns."""
    about = provenance.get("columns", {})
    lost = [
        f"{name}: '{unit}'"
        for heading, name in zip(stored.columns, named.columns, strict=True)
        if (unit := about.get(heading, {}).get("unit")) and not named.unit(name)
    ]
    if lost:
        yield (
            "the file is a result of reliab's, whose units are not taken over. If they hold, "
            f"give 'units: {{{', '.join(lost)}}}'"
        )
    if provenance.get("facts", {}).get("synthetic") and not options.synthetic:
        yield "the file rests on synthetic data. Give 'synthetic: true' to label what follows"
