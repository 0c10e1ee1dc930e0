"""The interval of an analysis's beta, from the sampling error of its fits."""

from __future__ import annotations

import numpy as np

from reliab.fitting.resampling import percentiles
from reliab.methods.method import Method
from reliab.probability.arrays import Array, chunks
from reliab.stages import bootstrap
from reliab.stages.model import Model


def beta_spread(
    model: Model, method: Method, rows: Array, repeats: int, confidence: float
) -> tuple[Array, Array]:
    """How far below and above beta the ends of its bootstrap interval lie."""
    ends = np.full((2, len(model.cases)), np.nan)
    if rows.size:
        drawn = bootstrap.Bootstrap.draw(model.fitted, repeats, model.context.seed)
        for part in chunks(len(rows), 200_000 // repeats):
            cases = np.tile(rows[part], repeats)
            resampled = drawn.at(cases, np.repeat(np.arange(repeats), len(rows[part])))
            betas = model.beta(cases, {}, method, resampled).reshape(repeats, -1)
            ends[:, rows[part]] = percentiles(
                betas - model.beta(rows[part], {}, method), confidence
            )
    return ends[0], ends[1]
