"""Measured and hindcast records: their maxima, storms, sea states and stress cycles."""

from reliab.subjects.subject import Subject

SUBJECT = Subject(
    models={
        "block_maxima": f"{__name__}.models.block_maxima:BlockMaxima",
        "storm_peaks": f"{__name__}.models.storm_peaks:StormPeaks",
        "scatter_diagram": f"{__name__}.models.scatter_diagram:ScatterDiagram",
        "rainflow": f"{__name__}.models.rainflow:Rainflow",
    },
    figures={
        "block_maxima": f"{__name__}.figures:of_block_maxima",
        "storm_peaks": f"{__name__}.figures:of_storm_peaks",
        "scatter_diagram": f"{__name__}.figures:of_scatter_diagram",
    },
)
