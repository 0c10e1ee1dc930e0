"""A study that is given as a dict, as the text that is run, hashed and stored."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import yaml

from reliab.errors import InputError, Key, at, listed
from reliab.study.document import MAX_BYTES, MAX_DEPTH, unquoted
from reliab.tables.frames import from_frame


class _Writer(yaml.SafeDumper):
    def represent_str(self, data: str) -> yaml.ScalarNode:
        """In quotes if a study's reader would take it for something else, as it would 1e5."""
        is_safe = data.isidentifier() and unquoted(data) == data
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if is_safe else '"')


_Writer.add_representer(str, _Writer.represent_str)


def study_as_text(study: Mapping[str, Any]) -> str:
    inputs = study.get("inputs")
    if isinstance(inputs, Mapping):
        study = {**study, "inputs": {name: _input(name, each) for name, each in inputs.items()}}
    plain = _plain(study, ())
    text = yaml.dump(
        plain, Dumper=_Writer, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    if len(text.encode()) > MAX_BYTES:
        raise InputError(
            f"the study is larger than the limit of {MAX_BYTES:,} bytes. Write its data to a file"
        )
    return text


def _input(name: str, entry: Any) -> Any:
    """A DataFrame, on its own or under ``rows``, becomes rows and the units of its headings."""
    entry = {"rows": entry} if isinstance(entry, pd.DataFrame) else entry
    if not (isinstance(entry, Mapping) and isinstance(frame := entry.get("rows"), pd.DataFrame)):
        return entry
    with at("inputs", name):
        table = from_frame(frame)
        if times := [column for column in table.columns if table.is_time(column)]:
            raise InputError(f"'rows' hold no times, as in '{times[0]}'. Write the data to a file")
    units = {column: table.unit(column) for column in table.columns if table.unit(column)}
    units |= entry.get("units") or {}
    # pandas keeps a DataFrame's attrs through arithmetic, so they may no longer be true.
    had_units = [column for column in frame.attrs.get("units", ()) if column in table.columns]
    if unstated := [column for column in had_units if column not in units]:
        raise InputError(
            f"it comes from a table with units for {listed(unstated)}. State those that hold now: "
            "{'rows': frame, 'units': frame.attrs['units']} takes them as they were",
            key=("inputs", name),
        )
    units = {
        k: unit
        for k, unit in units.items()
        if k in table.columns or k not in frame.attrs.get("units", ())
    }
    return {**entry, "rows": table.arrow().to_pylist(), **({"units": units} if units else {})}


def _plain(value: Any, key: Key) -> Any:
    if len(key) > MAX_DEPTH:
        raise InputError(f"the study nests deeper than {MAX_DEPTH} levels", key=key[:4])
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        return _plain(value.tolist(), key)
    if isinstance(value, Mapping):
        return {str(name): _plain(inner, (*key, str(name))) for name, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(inner, (*key, i)) for i, inner in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | date):
        return str(value)
    if isinstance(value, float) and math.isnan(value) and "rows" in key:
        return None
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"give a finite number, not {value}", key=key)
    if value is None or isinstance(value, bool | int | float):
        return value
    hint = " Put a function in a file, and name that." if callable(value) else ""
    raise InputError(
        f"a study holds numbers, text, lists and dicts, not a {type(value).__name__}.{hint}",
        key=key,
    )
