"""Pushover of a four-legged jacket in OpenSeesPy, in N and m. All its values are assumed.

Three X-braced bays stand on pinned feet. Tubes are corotational fibre beams, and each half of a
brace is bowed so that it can buckle. The load is the drag of a linear wave's crest, with Wheeler's
stretching. Subsidence deepens the water, until the crest meets the deck.
"""

import itertools
import math

import numpy as np
import openseespy.opensees as ops

LEVELS = [0.0, 16.0, 32.0, 48.0]
HALF_WIDTHS = [10.0, 9.0, 8.0, 7.0]
CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
LEG, BRACE = 1, 2
TUBES = {LEG: (1.3, 0.028), BRACE: (0.6, 0.012)}  # diameter and wall
BOW = 0.004  # of a member's length
DECK_WEIGHT = 16e6
DECK_UNDERSIDE, DECK_WIDTH = 49.0, 24.0

WATER_DEPTH = 38.0  # before any subsidence
WAVE_HEIGHT, WAVE_PERIOD, WAVE_LENGTH, CREST = 17.0, 13.0, 212.0, 10.5
CURRENT = 1.0
DRAG_WIDTH = 27.0  # Cd times diameter, of all that stands in the water at one height
SEA_WATER = 1025.0

STEP, MOST_STEPS = 0.01, 80


def pushover(heading, subsidence, yield_strength):
    """The 100-year storm grows until it has fallen by 5%, or the deck has swayed 0.8 m."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    legs = Frame(yield_strength * 1e6).build()
    apply_deck_weight(legs[-1])

    direction = np.array([math.cos(math.radians(heading)), math.sin(math.radians(heading)), 0])
    forces = wave_forces(WATER_DEPTH + subsidence)
    ops.pattern("Plain", 2, 1)
    for nodes, force in zip(legs, forces, strict=True):
        for node in nodes:
            ops.load(node, *(force / 4 * direction), 0, 0, 0)

    factors = push(legs[-1][0], dof=1 if abs(direction[0]) > 0.7 else 2)
    ops.wipe()
    shears = [factor * sum(forces) / 1e6 for factor in factors]
    curve = {"step": list(range(len(factors))), "factor": factors, "shear (MN)": shears}
    return {"peak": max(shears), "curve": curve}


class Frame:
    def __init__(self, yield_strength):
        self.tags = itertools.count(1)
        ops.uniaxialMaterial("Steel01", 1, yield_strength, 210e9, 0.01)
        for section, (diameter, wall) in TUBES.items():
            torsion = 81e9 * math.pi * (diameter - wall) ** 3 * wall / 4
            ops.section("Fiber", section, "-GJ", torsion)
            ops.patch("circ", 1, 12, 1, 0, 0, diameter / 2 - wall, diameter / 2, 0, 360)
            ops.beamIntegration("Legendre", section, section, 3)

    def build(self):
        """The legs' nodes at each level."""
        legs = [
            [self.node([x * half, y * half, height]) for x, y in CORNERS]
            for height, half in zip(LEVELS, HALF_WIDTHS, strict=True)
        ]
        for foot in legs[0]:
            ops.fix(foot, 1, 1, 1, 0, 0, 0)
        for below, above in itertools.pairwise(legs):
            for left, right in zip(range(4), [1, 2, 3, 0], strict=True):
                self.tube(below[left], above[left], LEG, pieces=2)
                self.tube(above[left], above[right], LEG if above is legs[-1] else BRACE, pieces=1)
                self.cross(below[left], below[right], above[left], above[right])
        return legs

    def node(self, point):
        tag = next(self.tags)
        ops.node(tag, *map(float, point))
        return tag

    def cross(self, *corners):
        """Two braces, joined where they meet."""
        low_left, low_right, high_left, high_right = (np.array(ops.nodeCoord(n)) for n in corners)
        lower, upper = np.linalg.norm(low_right - low_left), np.linalg.norm(high_right - high_left)
        joint = self.node(low_left + (high_right - low_left) * lower / (lower + upper))
        for corner in corners:
            self.tube(corner, joint, BRACE, pieces=4, bow=BOW)

    def tube(self, first, last, section, pieces, bow=0.0):
        start, end = np.array(ops.nodeCoord(first)), np.array(ops.nodeCoord(last))
        sideways = np.cross(end - start, [0, 0, 1])
        sideways /= np.linalg.norm(sideways)
        amplitude = bow * np.linalg.norm(end - start) * sideways
        shares = np.arange(1, pieces) / pieces
        inner = [
            self.node(start + s * (end - start) + math.sin(math.pi * s) * amplitude) for s in shares
        ]
        orientation = next(self.tags)
        ops.geomTransf("Corotational", orientation, *sideways)
        for ends in itertools.pairwise([first, *inner, last]):
            ops.element("dispBeamColumn", next(self.tags), *ends, orientation, section)


def apply_deck_weight(top):
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node in top:
        ops.load(node, 0, 0, -DECK_WEIGHT / 4, 0, 0, 0)
    ops.system("UmfPack")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-7, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.5)
    ops.analysis("Static")
    if ops.analyze(2):
        raise RuntimeError("the jacket does not carry its deck")
    ops.loadConst("-time", 0.0)


def wave_forces(depth):
    """At each level. A strip's force goes to the levels on either side, by the lever rule."""
    surface = depth + CREST
    strip = surface / 400
    heights = (np.arange(400) + 0.5) * strip
    number = 2 * math.pi / WAVE_LENGTH
    profile = np.cosh(number * depth * heights / surface) / math.sinh(number * depth)
    speed = CURRENT + math.pi * WAVE_HEIGHT / WAVE_PERIOD * profile
    width = DRAG_WIDTH + np.where(heights > DECK_UNDERSIDE, 2.0 * DECK_WIDTH, 0)
    forces = SEA_WATER / 2 * width * speed**2 * strip
    return [float(forces @ np.interp(heights, LEVELS, share)) for share in np.eye(len(LEVELS))]


def push(node, dof):
    """The load factor after each step. Divergence is no collapse, so it is an error."""
    factors = [0.0]
    while factors[-1] >= 0.95 * max(factors) and len(factors) <= MOST_STEPS:
        ops.algorithm("Newton")
        ops.integrator("DisplacementControl", node, dof, STEP)
        if ops.analyze(1):
            ops.algorithm("KrylovNewton")
            ops.integrator("DisplacementControl", node, dof, STEP / 20)
            if ops.analyze(20):
                raise RuntimeError(f"no convergence after a load factor of {factors[-1]:.3f}")
        factors.append(ops.getLoadFactor(2))
    return factors
