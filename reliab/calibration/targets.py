"""Target reliability indices that a study can name wherever it gives a target.

The values are taken from public code and notes that cite these documents, not from the documents
themselves. Check them against your own edition.
"""

from __future__ import annotations

from statistics import NormalDist

_JCSS = {"costly": (3.1, 3.3, 3.7), "normal": (3.7, 4.2, 4.4), "cheap": (4.2, 4.4, 4.7)}
_EN_1990 = {"rc1": (4.2, 3.3), "rc2": (4.7, 3.8), "rc3": (5.2, 4.3)}

TARGETS: dict[str, float] = {
    # Onoufriou (1999), for fatigue of a jacket's joints.
    "onoufriou_main_leg": 4.2,
    "onoufriou_vertical_brace": 3.7,
    "onoufriou_horizontal_brace": 3.1,
    # JCSS Probabilistic Model Code, for one year: by the cost of safety and the consequences.
    **{
        f"jcss_{cost}_{consequences}": beta
        for cost, row in _JCSS.items()
        for consequences, beta in zip(("minor", "moderate", "large"), row, strict=True)
    },
    # EN 1990:2002, by reliability class and reference period.
    **{
        f"en1990_{name}_{period}": beta
        for name, row in _EN_1990.items()
        for period, beta in zip(("1_year", "50_years"), row, strict=True)
    },
    # ISO 19902:2007, by exposure level: pf of 3e-5 and 5e-4 a year.
    "iso19902_l1": -NormalDist().inv_cdf(3e-5),
    "iso19902_l2": -NormalDist().inv_cdf(5e-4),
}

#: The reference period of each target that states one.
TARGET_YEARS: dict[str, float] = {
    name: 50.0 if name.endswith("_50_years") else 1.0
    for name in TARGETS
    if not name.startswith("onoufriou")
}
