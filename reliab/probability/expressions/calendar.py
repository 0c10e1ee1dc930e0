"""The year, the month and the hour of times that are written as ``2024-06-30 14:00:00``."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliab.errors import InputError

_UP_TO_THE_HOUR = "U13"


def part_of_times(part: str, texts: Any) -> Any:
    """NaN for an empty text. Any offset from UTC is left aside, as times keep their own clock."""
    written = np.asarray(texts).astype(_UP_TO_THE_HOUR)
    is_dated = (np.char.find(written, "-") == 4) | (written == "")
    try:
        if not is_dated.all():
            raise ValueError
        hours = written.astype("datetime64[h]")
    except ValueError:
        raise InputError(
            f"'{part}' takes a column of times, not values such as "
            f"'{written.ravel()[np.argmin(is_dated)]}'. Make one with the input's 'time_from'"
        ) from None
    months = hours.astype("datetime64[M]").astype(np.int64)
    parts = {"year": months // 12 + 1970, "month": months % 12 + 1}
    found = parts[part] if part in parts else hours.astype(np.int64) % 24
    return np.where(np.isnat(hours), np.nan, found)
