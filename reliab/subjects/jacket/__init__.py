"""Steel jackets: from sections and pushover results to a probability of collapse."""

from reliab.calibration.targets import Target
from reliab.subjects.subject import Subject

SUBJECT = Subject(
    models={
        "tubular_check": f"{__name__}.models.tubular_check:TubularCheck",
        "reserve_strength": f"{__name__}.models.reserve_strength:ReserveStrength",
        "collapse_probability": f"{__name__}.models.collapse_probability:CollapseProbability",
    },
    figures={"reserve_strength": f"{__name__}.figures:of_reserve_strength"},
    # ISO 19902:2007, by exposure level.
    targets={
        "iso19902_l1": Target.of_probability(3e-5, years=1.0),
        "iso19902_l2": Target.of_probability(5e-4, years=1.0),
    },
)
