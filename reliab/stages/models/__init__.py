"""The models of the ``derived`` section.

A model is one module. It holds a subclass of ``Entry`` with the model's keys, and
``run(entry, context)``, which turns tables into arrays for the mathematics and back.
"""

MODELS = {
    "table": "reliab.stages.models.table:TableModel",
    "traffic_maxima": "reliab.stages.models.traffic_maxima:TrafficMaxima",
    "nominal_effects": "reliab.stages.models.nominal_effects:NominalEffects",
    "synthetic_traffic": "reliab.stages.models.synthetic_traffic:SyntheticTraffic",
    "spectral_damage": "reliab.stages.models.spectral_damage:SpectralDamage",
    "fatigue_life": "reliab.stages.models.fatigue_life:FatigueLife",
    "inspection": "reliab.stages.models.inspection:Inspection",
    "tubular_check": "reliab.stages.models.tubular_check:TubularCheck",
    "reserve_strength": "reliab.stages.models.reserve_strength:ReserveStrength",
    "collapse_probability": "reliab.stages.models.collapse_probability:CollapseProbability",
    "timber_resistance": "reliab.stages.models.timber_resistance:TimberResistance",
    "footbridge_loads": "reliab.stages.models.footbridge_loads:FootbridgeLoads",
}
