"""Welded joints: from a wave climate to a service life and an inspection plan."""

from reliab.calibration.targets import Target
from reliab.subjects.subject import Subject

SUBJECT = Subject(
    formats={"scatter": f"{__name__}.formats.scatter:ScatterInput"},
    models={
        "spectral_damage": f"{__name__}.models.spectral_damage:SpectralDamage",
        "fatigue_life": f"{__name__}.models.fatigue_life:FatigueLife",
        "inspection": f"{__name__}.models.inspection:Inspection",
    },
    figures={
        "spectral_damage": f"{__name__}.figures:of_spectral_damage",
        "fatigue_life": f"{__name__}.figures:of_fatigue_life",
        "inspection": f"{__name__}.figures:of_inspection",
        **dict.fromkeys(("rainflow", "traffic_damage"), f"{__name__}.figures:of_counted_cycles"),
    },
    # Onoufriou (1999), for the joints of a jacket. No reference period is stated.
    targets={
        "onoufriou_main_leg": Target(4.2),
        "onoufriou_vertical_brace": Target(3.7),
        "onoufriou_horizontal_brace": Target(3.1),
    },
    column_facts={"paris_exponent": "equivalent_stress"},
)
