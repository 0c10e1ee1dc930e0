"""Timber: from strength tests to a reference resistance."""

from reliab.subjects.subject import Subject

SUBJECT = Subject(
    models={
        "timber_resistance": f"{__name__}.models.timber_resistance:TimberResistance",
    },
)
