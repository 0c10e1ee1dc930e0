"""Design assisted by testing: a resistance model, set against tests."""

from reliab.subjects.subject import Subject

SUBJECT = Subject(
    models={"resistance_model": f"{__name__}.models:ResistanceModel"},
    figures={"resistance_model": f"{__name__}.figures:of_resistance_model"},
)
