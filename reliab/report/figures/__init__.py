"""The figures, which are chosen from the results without any configuration.

Each module has ``figures(item)``, which yields ``Drawn`` figures for one entry.
"""

#: By an item's kind: its section, its model, or "format <name>".
FIGURES = {
    "fits": "reliab.report.figures.fits",
    "analyses": "reliab.report.figures.analyses",
    "systems": "reliab.report.figures.systems",
    "calibrations": "reliab.report.figures.calibrations",
    "traffic_maxima": "reliab.report.figures.traffic_maxima",
    "spectral_damage": "reliab.report.figures.spectral_damage",
    "fatigue_life": "reliab.report.figures.fatigue_life",
    "inspection": "reliab.report.figures.inspection",
    "reserve_strength": "reliab.report.figures.reserve_strength",
}
