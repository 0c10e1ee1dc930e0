"""A column's name as an engineer writes it: ``gamma_G`` is a gamma with the subscript G.

A heading is text in which ``_{...}`` marks a subscript.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from markupsafe import Markup, escape

from reliab.tables.table import Table

SUBSCRIPT = re.compile(r"_\{(\w[\w,]*)\}")
_B = "\u03b2"
_RESULTS = {
    "pf": "p_{f}",
    "log10_pf": "log_{10} p_{f}",
    "pf_cov": "CoV of p_{f}",
    "target_beta": f"Target {_B}",
    "beta_mean": f"Mean {_B}",
    "beta_std": f"Std of {_B}",
    "beta_min": f"Lowest {_B}",
    "beta_max": f"Highest {_B}",
    "beta_before": f"{_B} before",
    "beta_after": f"{_B} after",
    "beta_checked": f"{_B} by auto",
    "beta_form": f"{_B} by FORM",
    "check_difference": f"Gap in {_B} to auto",
    "resistance_change": "Change in resistance",
    "cov": "CoV",
    "aic": "AIC",
    "rsr": "RSR",
    "anderson_darling": "Anderson-Darling",
}
#: For a result that is named by one of these and then a name.
_PREFIXES = {
    "x_": "{}*",
    "xk_": "Characteristic {}",
    "factor_": "Factor on {}",
    "dbeta_dmean_": f"\u2202{_B}/\u2202(mean {{}})",
    "dbeta_dstd_": f"\u2202{_B}/\u2202(std {{}})",
    "dbeta_d_": f"\u2202{_B}/\u2202{{}}",
    "se_": "Standard error of {}",
    "pf_": "p_{{f}}, {}",
}
_SUFFIXES = {"_rounded": "{}, rounded", "_low": "{}, lower end", "_high": "{}, upper end"}


def greek(word: str) -> str:
    """The letter that a word names, or else the word."""
    case = "CAPITAL" if word[:1].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return word


def written(name: str) -> str:
    """A symbol with its subscript, or else the name in words."""
    if not re.fullmatch(r"[^\W_]+(_[^\W_]+)*", name):
        return name
    base, *rest = name.split("_")
    if len(greek(base)) > 2:
        return " ".join([base, *rest])
    return greek(base) + (f"_{{{','.join(rest)}}}" if rest else "")


def heading(name: str, *, is_result: bool = False) -> str:
    words = _of_result(name) if is_result else _RESULTS.get(name) or written(name)
    return words[0].upper() + words[1:] if re.match(r"[a-z]{3,}\b", words) else words


def _of_result(name: str) -> str:
    if name in _RESULTS:
        return _RESULTS[name]
    for suffix, words in _SUFFIXES.items():
        if name.endswith(suffix):
            return words.format(_of_result(name.removesuffix(suffix)))
    for prefix, words in _PREFIXES.items():
        if name.startswith(prefix):
            return words.format(written(name.removeprefix(prefix)))
    return written(name)


def heading_in(table: Table, column: str) -> str:
    """With its unit."""
    words, unit = heading(column, is_result=table.is_result(column)), table.unit(column)
    return f"{words} ({unit})" if unit else words


def in_words(names: Iterable[str]) -> str:
    """Several names, within a sentence."""
    *others, last = [written(name) for name in names] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def as_html(text: str) -> Markup:
    return Markup(SUBSCRIPT.sub(r"<sub>\1</sub>", str(escape(text))))
