"""Commas that separate two values, but may have been meant as part of one number."""

from __future__ import annotations

import re

#: A number starts neither within a name or another number, nor in an exponent.
_START = r"(?<![\w.])(?<![0-9.][eE][-+])"
_DIGITS = r"[0-9]+(?![0-9.])"


def as_one_number(before: str, after: str) -> str | None:
    """Two texts as they read if the comma between them is part of a number, or None if it is not.

    >>> as_one_number("2 * 1", "5"), as_one_number("2", "500.5"), as_one_number("2.500", "5")
    ('2 * 1.5', '2500.5', '2500.5')
    >>> as_one_number("0.627", "0.466"), as_one_number("1.5", "2"), as_one_number("x1", "2")
    (None, None, None)
    """
    if re.match(_DIGITS, after):
        if re.search(_START + r"[0-9]+(_[0-9]{3})*$", before):
            return f"{before}.{after}"
        if grouped := re.search(_START + r"[1-9][0-9]{0,2}(\.[0-9]{3})+$", before):
            return f"{before[: grouped.start()]}{grouped[0].replace('.', '')}.{after}"
    if re.search(_START + r"[1-9][0-9]{0,2}$", before) and re.match(r"[0-9]{3}\.", after):
        return before + after  # it sets off the thousands
    return None
