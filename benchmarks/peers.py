"""R - D - L (Weibull, normal, Gumbel) in reliab, OpenTURNS and Pystra."""

from __future__ import annotations

import numpy as np
import openturns as ot
import pystra
from scipy import special

from reliab import problem, variable
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem

ot.Log.Show(ot.Log.NONE)
_MARGIN = ot.SymbolicFunction(["R", "D", "L"], ["R - D - L"])


def cases(count: int) -> dict[str, Array]:
    """Different members, with beta between about 2 and 4."""
    generator = np.random.default_rng(0)
    live = generator.uniform(1, 4, count)
    scale = (1.05 + live) * generator.uniform(2.2, 3.4, count)
    return {"scale": scale, "shape": generator.uniform(5, 12, count), "live": live}


def ours(scale: Array, shape: Array, live: Array) -> Problem:
    variables = {
        "R": variable("weibull", scale=scale, shape=shape),
        "D": variable("normal", mean=1.05, cov=0.1),
        "L": variable("gumbel", mean=live, cov=0.25),
    }
    return problem(variables, "R - D - L")


def openturns_event(scale: float, shape: float, live: float) -> tuple[ot.ThresholdEvent, ot.Point]:
    gumbel = ot.GumbelMuSigma(live, 0.25 * live).getDistribution()
    joint = ot.JointDistribution([ot.WeibullMin(scale, shape), ot.Normal(1.05, 0.105), gumbel])
    margin = ot.CompositeRandomVector(_MARGIN, ot.RandomVector(joint))
    return ot.ThresholdEvent(margin, ot.LessOrEqual(), 0.0), joint.getMean()


def openturns_form(scale: float, shape: float, live: float) -> float:
    """By Abdo-Rackwitz, its quickest solver for this problem."""
    event, mean = openturns_event(scale, shape, live)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(mean)
    form = ot.FORM(solver, event)
    form.run()
    return float(form.getResult().getGeneralisedReliabilityIndex())


def pystra_form(scale: float, shape: float, live: float) -> float:
    first, second = (special.gamma(1 + k / shape) for k in (1, 2))
    model = pystra.StochasticModel()
    model.addVariable(pystra.Weibull("R", scale * first, scale * np.sqrt(second - first**2)))
    model.addVariable(pystra.Normal("D", 1.05, 0.105))
    model.addVariable(pystra.Gumbel("L", live, 0.25 * live))
    options = pystra.AnalysisOptions()
    options.setPrintOutput(False)
    form = pystra.Form(model, pystra.LimitState(lambda R, D, L: R - D - L), options)
    form.run()
    return float(np.ravel(form.getBeta())[0])
