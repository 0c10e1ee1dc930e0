"""The traffic loads of design codes, placed for their greatest effect on an influence line.

The values follow public implementations of the standards. Check them against the edition that
applies before relying on them.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from reliab.probability.arrays import Array
from reliab.subjects.traffic.formulas.influence import InfluenceLine

_LOBES_COMBINED = 10


def _positions(line: InfluenceLine, behind: Sequence[float]) -> Array:
    """Where a first axle stands when an axle so far behind it is on, or just beside, a vertex."""
    return (line.x[:, None, None] + np.array(behind)[:, None] + np.array([-1e-10, 1e-10])).ravel()


def _tandem(line: InfluenceLine, load: float) -> float:
    """Two equal axles, 1.2 m apart."""
    x = _positions(line, [0, 1.2])
    return float(load * (line.at(x) + line.at(x - 1.2)).max(initial=0))


def _design_truck(line: InfluenceLine) -> float:
    """35, 145 and 145 kN, at 4.3 m and at whichever of 4.3 to 9.0 m is worst."""
    x = _positions(line, [0, 4.3, 8.6, 13.3])
    rear = line.greatest(x - 13.3, x - 8.6)
    return float((35 * line.at(x) + 145 * line.at(x - 4.3) + 145 * rear).max(initial=0))


def sni_1725(line: InfluenceLine, width: float, dynamic: bool) -> list[float]:
    """SNI 1725:2016 lane load D, over a lane's width.

    q = 9.0 kPa up to a loaded length L of 30 m, and 9.0 (0.5 + 15 / L) beyond, on whichever whole
    adverse stretches give most. The line load of 49 kN/m stands at the peak, with an allowance of
    0.40 up to 50 m that falls to 0.30 at 90 m. For several spans that length is sqrt(mean * max).
    """
    lengths, areas = line.lobes()
    order = np.argsort(-areas)
    large, small = order[:_LOBES_COMBINED], order[_LOBES_COMBINED:]
    chosen = np.array(list(itertools.product((0, 1), repeat=len(large))))
    length = np.add.outer(chosen @ lengths[large], np.append(0, np.cumsum(lengths[small])))
    area = np.add.outer(chosen @ areas[large], np.append(0, np.cumsum(areas[small])))
    uniform = (9.0 * (0.5 + 15 / np.maximum(length, 30)) * area).max()
    span = np.sqrt(np.mean(line.spans) * max(line.spans))
    allowance = np.interp(span, [50, 90], [0.40, 0.30]) if dynamic else 0
    return [float(width * (uniform + 49 * (1 + allowance) * line.y.max(initial=0)))]


def hl_93(line: InfluenceLine, width: float, dynamic: bool) -> list[float]:
    """AASHTO HL-93: the truck or a tandem of 110 kN axles, with 33%, and 9.3 kN/m without.

    Axles that would relieve the effect are left off. The load is a lane's, whatever its width.
    """
    adverse = line.positive_part()
    axles = max(_design_truck(adverse), _design_truck(adverse.mirrored()), _tandem(adverse, 110))
    return [float(axles * (1.33 if dynamic else 1) + 9.3 * line.lobes()[1].sum())]


def lm1(line: InfluenceLine, width: float, dynamic: bool) -> list[float]:
    """EN 1991-2 load model 1, with adjustment factors of 1. It includes its dynamic effect.

    Lanes 1 to 3 have tandems of 300, 200 and 100 kN axles. Lane 1 has 9 kPa, all others 2.5.
    """
    area, tandem = float(line.lobes()[1].sum()), _tandem(line, 1)
    loads = ((300, 9.0), (200, 2.5), (100, 2.5), (0, 2.5))
    return [axle * tandem + pressure * width * area for axle, pressure in loads]


#: Each code's effect in its first, second... lane (the last goes on), and its lane's width.
CODES: dict[str, tuple[Callable[[InfluenceLine, float, bool], list[float]], float]] = {
    "sni_1725": (sni_1725, 2.75),
    "hl_93": (hl_93, 3.6),
    "lm1": (lm1, 3.0),
}


def nominal_effect(
    code: str,
    line: InfluenceLine,
    factors: Sequence[float] = (1.0,),
    width: float | None = None,
    dynamic: bool = True,
) -> float:
    """The greatest effect of a code's load on lanes with these factors, numbered for the worst."""
    load, usual_width = CODES[code]
    lanes = np.array([load(line.scaled(f), width or usual_width, dynamic) for f in factors])
    extra = lanes[:, :-1] - lanes[:, -1:]  # over what any further lane carries
    ranks = min(extra.shape)
    orders = itertools.permutations(range(len(lanes)), ranks)
    most = max(sum(extra[lane, rank] for rank, lane in enumerate(order)) for order in orders)
    return float(lanes[:, -1].sum() + most)
