"""The study as a whole."""

from __future__ import annotations

import pkgutil
import re
import sys
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, ValidationInfo

from reliab.errors import InputError, suggest
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.study.checks import Check
from reliab.study.entry import Entry
from reliab.study.fits import FitEntry
from reliab.study.inputs import Input
from reliab.study.keys import Formula, Keys, Text
from reliab.study.systems import System

SECTIONS = ("inputs", "derived", "fits", "analyses", "systems", "calibrations", "checks")
#: For ``format`` and ``model``: each name, and the ``module:Class`` that holds its keys.
Kinds = Mapping[str, Mapping[str, str]]


def entry_class(location: str) -> type[Entry]:
    found: type[Entry] = pkgutil.resolve_name(location)
    return found


def _of_kind(key: str, default: str | None) -> PlainValidator:
    """Validate an entry by the class that is registered for its format or model."""

    def validate(data: Any, info: ValidationInfo) -> Entry:
        known = (info.context or {})[key]
        name = data.get(key, default) if isinstance(data, dict) else default
        if name is None:
            raise InputError(f"this key is missing. {suggest('', known)}", key=(key,))
        if not isinstance(name, str) or name not in known:
            raise InputError(f"unknown {key} '{name}'. {suggest(str(name), known)}", key=(key,))
        return entry_class(known[name]).model_validate(data)

    return PlainValidator(validate, json_schema_input_type=Any)


def _entry_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]*", name) or len(name.encode()) > 100:
        raise InputError(
            "an entry's name becomes a file's, so use up to 100 letters, digits, '_' and '-'. "
            "Put other words in its 'title'"
        )
    if sys.platform == "win32" and re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)[1-9]", name):
        raise InputError(
            f"an entry's name becomes a file's, and Windows keeps '{name}' for a device"
        )
    return name


Name = Annotated[str, AfterValidator(_entry_name)]


class Study(Keys):
    title: Text = Field("", description="The report's heading.")
    description: Text = Field("", description="Text for the report.")
    source: Text = Field("", description="The publication or project that the study follows.")
    seed: int = Field(0, ge=0, lt=2**63, description="Fixes all random numbers.")
    constants: dict[str, Formula] = Field({}, description="Named values for all entries.")
    inputs: dict[Name, Annotated[Input, _of_kind("format", "table")]] = Field(
        {}, description="Tables read from files."
    )
    derived: dict[Name, Annotated[Entry, _of_kind("model", None)]] = Field(
        {}, description="Tables computed by a model."
    )
    fits: dict[Name, FitEntry] = Field({}, description="Distributions fitted to data.")
    analyses: dict[Name, Analysis] = Field({}, description="Reliability of limit states.")
    systems: dict[Name, System] = Field({}, description="Reliability of sets of components.")
    calibrations: dict[Name, Calibration] = Field({}, description="Constants solved for a target.")
    checks: dict[Name, Check] = Field({}, description="Results beside expected values.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        """A section that is written but left empty is simply absent."""
        if not isinstance(data, dict):
            raise InputError("a study is a list of sections, such as 'inputs:' and 'analyses:'")
        return {k: v for k, v in data.items() if v is not None or k not in cls.model_fields}

    def entries(self) -> Iterator[tuple[str, str, Entry]]:
        """Each entry's section, name and keys."""
        for section in SECTIONS:
            for name, entry in getattr(self, section).items():
                yield section, name, entry
