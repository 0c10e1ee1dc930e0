"""The figures, which are chosen from the results without any configuration.

Each module has ``figures(item)``, which yields ``Drawn`` figures for one entry.
"""

#: By an item's kind: its section, its model, or "format <name>".
FIGURES = {
    "fits": "reliab.report.figures.fits",
    "analyses": "reliab.report.figures.analyses",
    "systems": "reliab.report.figures.systems",
    "calibrations": "reliab.report.figures.calibrations",
    "traffic_maxima": "reliab.subjects.traffic.figures",
    "spectral_damage": "reliab.subjects.fatigue.figures",
    "fatigue_life": "reliab.report.figures.fatigue_life",
    "inspection": "reliab.report.figures.inspection",
    "reserve_strength": "reliab.subjects.jacket.figures",
}
