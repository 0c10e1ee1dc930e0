"""All that a study can name. The rest of reliab knows the subjects only through this module."""

from __future__ import annotations

from reliab.calibration.targets import GENERAL_TARGETS
from reliab.subjects import fatigue, footbridge, jacket, timber, traffic
from reliab.subjects.subject import Subject

_EVERY_STUDY = Subject(
    formats={"table": "reliab.files.table_format:TableInput"},
    models={"table": "reliab.stages.derived.keys:TableModel"},
    figures={
        section: f"reliab.report.figures.{section}:figures"
        for section in ("fits", "analyses", "systems", "calibrations")
    },
    targets=GENERAL_TARGETS,
)
SUBJECTS = (
    _EVERY_STUDY,
    traffic.SUBJECT,
    fatigue.SUBJECT,
    jacket.SUBJECT,
    timber.SUBJECT,
    footbridge.SUBJECT,
)

FORMATS = {name: place for each in SUBJECTS for name, place in each.formats.items()}
MODELS = {name: place for each in SUBJECTS for name, place in each.models.items()}
FIGURES = {name: place for each in SUBJECTS for name, place in each.figures.items()}
TARGETS = {name: target for each in SUBJECTS for name, target in each.targets.items()}
COLUMN_FACTS = {fact: column for each in SUBJECTS for fact, column in each.column_facts.items()}
#: By the key that chooses among them.
KINDS = {"format": FORMATS, "model": MODELS}
