"""Road bridges: from weigh-in-motion records to load effects."""

from reliab.subjects.subject import Subject

SUBJECT = Subject(
    formats={"wim": f"{__name__}.formats.wim:WimInput"},
    models={
        "traffic_maxima": f"{__name__}.models.traffic_maxima:TrafficMaxima",
        "traffic_damage": f"{__name__}.models.traffic_damage:TrafficDamage",
        "nominal_effects": f"{__name__}.models.nominal_effects:NominalEffects",
        "synthetic_traffic": f"{__name__}.models.synthetic_traffic:SyntheticTraffic",
    },
    figures={"traffic_maxima": f"{__name__}.figures:of_traffic_maxima"},
)
