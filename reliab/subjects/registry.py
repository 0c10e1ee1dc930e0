"""All that a study can name. The rest of reliab knows the subjects only through this module."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from reliab.calibration.targets import GENERAL_TARGETS
from reliab.subjects import fatigue, footbridge, jacket, resistance, series, timber, traffic
from reliab.subjects.subject import Subject

_EVERY_STUDY = Subject(
    formats={
        "table": "reliab.files.table_format:TableInput",
        "listing": "reliab.files.listing_format:ListingInput",
    },
    models={
        "table": "reliab.stages.derived.keys:TableModel",
        "python": "reliab.stages.derived.python_keys:PythonModel",
        "solver_runs": "reliab.study.sweeps:SolverRuns",
    },
    figures={
        section: f"reliab.report.figures.{section}:figures"
        for section in ("fits", "analyses", "systems", "calibrations")
    },
    targets=GENERAL_TARGETS,
)
SUBJECTS = (
    _EVERY_STUDY,
    series.SUBJECT,
    traffic.SUBJECT,
    fatigue.SUBJECT,
    jacket.SUBJECT,
    timber.SUBJECT,
    resistance.SUBJECT,
    footbridge.SUBJECT,
)


def merged[T](registered: Iterable[Mapping[str, T]]) -> dict[str, T]:
    """No subject may take a name that another has, since studies would change their meaning."""
    whole: dict[str, T] = {}
    for names in registered:
        if taken := sorted(whole.keys() & names.keys()):
            raise ValueError(f"two subjects register '{taken[0]}'. Rename one")
        whole |= names
    return whole


FORMATS = merged(subject.formats for subject in SUBJECTS)
MODELS = merged(subject.models for subject in SUBJECTS)
FIGURES = merged(subject.figures for subject in SUBJECTS)
TARGETS = merged(subject.targets for subject in SUBJECTS)
COLUMN_FACTS = merged(subject.column_facts for subject in SUBJECTS)
#: By the key that chooses among them.
KINDS = {"format": FORMATS, "model": MODELS}
