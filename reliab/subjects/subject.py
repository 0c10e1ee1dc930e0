"""What a subject adds to reliab."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from reliab.calibration.targets import Target


@dataclass(frozen=True)
class Subject:
    """Code is named as ``module:name``, so that it is imported only when a study needs it."""

    #: For each ``format:``, its subclass of ``Input``. The module also has ``read``, which yields
    #: one file's rows a part at a time.
    formats: Mapping[str, str] = field(default_factory=dict)
    #: For each ``model:``, its subclass of ``Entry``. The module also has ``run``.
    models: Mapping[str, str] = field(default_factory=dict)
    #: For a model or a section, the function that yields the figures of one entry.
    figures: Mapping[str, str] = field(default_factory=dict)
    #: Target betas that any expression may name.
    targets: Mapping[str, Target] = field(default_factory=dict)
    #: Facts of a model's table that a join hands on, each with the column that it is about.
    column_facts: Mapping[str, str] = field(default_factory=dict)
