"""The models of the ``derived`` section.

A model is one module. It holds a subclass of ``Entry`` with the model's keys, and
``run(entry, context)``, which turns tables into arrays for the mathematics and back.
"""

MODELS = {
    "table": "reliab.stages.derived.table:TableModel",
    "traffic_maxima": "reliab.subjects.traffic.models.traffic_maxima:TrafficMaxima",
    "nominal_effects": "reliab.subjects.traffic.models.nominal_effects:NominalEffects",
    "synthetic_traffic": "reliab.subjects.traffic.models.synthetic_traffic:SyntheticTraffic",
    "spectral_damage": "reliab.subjects.fatigue.models.spectral_damage:SpectralDamage",
    "fatigue_life": "reliab.subjects.fatigue.models.fatigue_life:FatigueLife",
    "inspection": "reliab.subjects.fatigue.models.inspection:Inspection",
    "tubular_check": "reliab.subjects.jacket.models.tubular_check:TubularCheck",
    "reserve_strength": "reliab.subjects.jacket.models.reserve_strength:ReserveStrength",
    "collapse_probability": "reliab.subjects.jacket.models.collapse_probability:CollapseProbability",
    "timber_resistance": "reliab.subjects.timber.models.timber_resistance:TimberResistance",
    "footbridge_loads": "reliab.subjects.footbridge.models.footbridge_loads:FootbridgeLoads",
}
