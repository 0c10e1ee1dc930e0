"""Suspension footbridges: cable and hanger forces under motorcycles."""

from reliab.subjects.subject import Subject

SUBJECT = Subject(
    models={
        "footbridge_loads": f"{__name__}.models.footbridge_loads:FootbridgeLoads",
    },
)
