"""The peak base shear of a plane jacket in OpenSeesPy. It is seen only at whole steps, so is noisy.

Three X-braced bays of 15 m narrow from 18 m to 12 m, under 10 MN of deck load. Units are N and m.
"""

from __future__ import annotations

import itertools

import numpy as np
import openseespy.opensees as ops

LEG, BRACE = 1, 2
STEP, MOST_STEPS = 0.01, 60
#: A step that diverges is tried again: each try has its algorithm, iterations and parts.
ATTEMPTS = [("Newton", 25, 1), ("KrylovNewton", 100, 10)]
LOAD_SHARES = [0.2, 0.3, 0.5]  # of 1 MN, from the lowest level up


def peak_shear(fy_leg: float, fy_brace: float, t_brace: float, bow: float) -> float:
    """In MN. Where a nearly straight brace snaps, the push ends with the peak so far."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Corotational", 1)
    _section(LEG, fy_leg, 1.2, 0.025)
    _section(BRACE, fy_brace, 0.5, t_brace)
    levels = _frame(bow)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node in levels[-1]:
        ops.load(node, 0.0, -5e6, 0.0)
    _carry_deck()
    ops.pattern("Plain", 2, 1)
    for nodes, share in zip(levels[1:], LOAD_SHARES, strict=True):
        for node in nodes:
            ops.load(node, share * 1e6 / 2, 0.0, 0.0)
    shears = [0.0]
    while len(shears) <= MOST_STEPS and shears[-1] >= 0.95 * max(shears):
        if not _step(levels[-1][0]):
            break
        shears.append(ops.getLoadFactor(2))
    return max(shears)


def _section(tag: int, strength: float, diameter: float, wall: float) -> None:
    radius = (diameter - wall) / 2
    ops.uniaxialMaterial("Steel01", tag, strength, 210e9, 0.002)
    ops.section("Fiber", tag)
    for angle in np.linspace(0, np.pi, 17)[1::2]:
        ops.fiber(radius * np.cos(angle), 0.0, 2 * np.pi * radius * wall / 8, tag)
    ops.beamIntegration("Legendre", tag, tag, 3)


def _frame(bow: float) -> list[tuple[int, int]]:
    """The left and the right node of each level. A point is a complex number."""
    tags = itertools.count(1)
    points: dict[int, complex] = {}

    def node(point: complex) -> int:
        points[tag := next(tags)] = point
        ops.node(tag, float(point.real), float(point.imag))
        return tag

    def tube(first: int, last: int, section: int, pieces: int, sideways: float = 0.0) -> None:
        shares = np.arange(1, pieces) / pieces
        path = shares + 1j * sideways * np.sin(np.pi * shares)
        inner = [node(points[first] + (points[last] - points[first]) * each) for each in path]
        for ends in itertools.pairwise([first, *inner, last]):
            ops.element("dispBeamColumn", next(tags), *ends, 1, section)

    levels = [(node(level - 9 + 15j * level), node(9 - level + 15j * level)) for level in range(4)]
    for foot in levels[0]:
        ops.fix(foot, 1, 1, 0)
    for below, above in itertools.pairwise(levels):
        lower, upper = points[below[1]], points[above[1]]
        joint = node(1j * (lower.imag + 15 * lower.real / (lower.real + upper.real)))
        tube(*above, LEG if above is levels[-1] else BRACE, 1)
        for foot, head in zip(below, above, strict=True):
            tube(foot, head, LEG, 2)
            tube(foot, joint, BRACE, 4, bow)
            tube(joint, head, BRACE, 4, -bow)
    return levels


def _carry_deck() -> None:
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-8, 25)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.5)
    ops.analysis("Static")
    ops.analyze(2)
    ops.loadConst("-time", 0.0)


def _step(node: int) -> bool:
    for algorithm, iterations, parts in ATTEMPTS:
        ops.algorithm(algorithm)
        ops.test("NormDispIncr", 1e-8, iterations)
        ops.integrator("DisplacementControl", node, 1, STEP / parts)
        if not ops.analyze(parts):
            return True
    return False
