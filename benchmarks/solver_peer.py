"""OpenTURNS's active learning: Matern 5/2 with a linear trend, the U function and subset sampling.

Its last surrogate is sampled by `auto`, so that its error holds no more noise than ours does.
"""

from __future__ import annotations

import multiprocessing
from typing import NamedTuple

import numpy as np
import openturns as ot
from openturns import experimental
from solver_problems import Stated, variables_of

from reliab import analyse, problem, variable
from reliab.probability.expressions.parser import parse

SEEDS = range(3)
SECONDS = 120
MOST_ADDED, SAMPLES_A_LEVEL = 100, 2000


class Trial(NamedTuple):
    runs: int
    error: float
    converged: bool


def trials(stated: Stated) -> list[Trial]:
    """Those that end in time, and without an error."""
    found = []
    for seed in SEEDS:
        with multiprocessing.Pool(1) as pool:
            try:
                found.append(pool.apply_async(_trial, (stated, seed)).get(SECONDS))
            except multiprocessing.TimeoutError, RuntimeError, TypeError:
                continue
    return found


def _trial(stated: Stated, seed: int) -> Trial:
    """It works in standard normal space, where its lengths are of one size."""
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    ot.RandomGenerator.SetSeed(seed)
    variables, g = variables_of(stated), parse(stated.limit_state)
    size = len(variables)

    def margin(points: ot.Sample) -> np.ndarray:
        pairs = zip(variables.items(), np.array(points).T, strict=True)
        x = {name: each.from_normal(u) for (name, each), u in pairs}
        return g.evaluate({"pi": np.pi, **x})[:, None]

    function = ot.PythonFunction(size, 1, func_sample=margin)
    start = ot.LHSExperiment(ot.Normal([0] * size, [2] * size), max(12, 2 * size)).generate()
    covariance = ot.MaternModel([2.0] * size, 2.5)
    fitter = ot.GaussianProcessFitter(
        start, function(start), covariance, ot.LinearBasisFactory(size).build()
    )
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size)))
    sampling = ot.SubsetSampling(ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0))
    learning = experimental.ActiveLearningReliabilityAlgorithm(
        fitter, sampling, experimental.ActiveLearningUFunction(0.0, 2.0)
    )
    learning.setBlockSize(SAMPLES_A_LEVEL)
    learning.setMaximumOuterSampling(1)
    learning.setMaximumIterations(MOST_ADDED)
    learning.run()
    surrogate = learning.getResult().getGprResult().getMetaModel()

    def predicted(**u: np.ndarray) -> np.ndarray:
        return np.array(surrogate(np.column_stack([u[f"u{i}"] for i in range(size)]))).ravel()

    normals = {f"u{i}": variable("normal", mean=0, std=1) for i in range(size)}
    (pf,) = np.nan_to_num(analyse(problem(normals, predicted), budget=10**6).pf)
    return Trial(learning.getInputDoE().getSize(), pf / stated.pf - 1, learning.getHasConverged())
