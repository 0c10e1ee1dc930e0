"""Target reliability indices that a study can name wherever it gives a target.

The values are taken from public code and notes that cite these documents, not from the documents
themselves. Check them against your own edition.
"""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple


class Target(NamedTuple):
    beta: float
    years: float | None = None  # its reference period, if it states one

    @classmethod
    def of_probability(cls, pf: float, years: float) -> Target:
        return cls(-NormalDist().inv_cdf(pf), years)


#: JCSS Probabilistic Model Code, for one year: by the cost of safety, then by the consequences.
_JCSS = {
    "costly": {"minor": 3.1, "moderate": 3.3, "large": 3.7},
    "normal": {"minor": 3.7, "moderate": 4.2, "large": 4.4},
    "cheap": {"minor": 4.2, "moderate": 4.4, "large": 4.7},
}

#: Those for any kind of structure. A subject registers its own.
GENERAL_TARGETS = {
    **{
        f"jcss_{cost}_{consequences}": Target(beta, years=1.0)
        for cost, betas in _JCSS.items()
        for consequences, beta in betas.items()
    },
    # EN 1990:2002, by reliability class and reference period.
    "en1990_rc1_1_year": Target(4.2, years=1.0),
    "en1990_rc1_50_years": Target(3.3, years=50.0),
    "en1990_rc2_1_year": Target(4.7, years=1.0),
    "en1990_rc2_50_years": Target(3.8, years=50.0),
    "en1990_rc3_1_year": Target(5.2, years=1.0),
    "en1990_rc3_50_years": Target(4.3, years=50.0),
}
