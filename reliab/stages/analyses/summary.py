"""The side table ``summary``: beta over a weighted portfolio of cases, for each method."""

from __future__ import annotations

import numpy as np
import pyarrow.compute as pc

from reliab.errors import DataError, counted
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.stages.columns import result_table
from reliab.stages.facts import METHODS
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

MEANINGS = {
    "cases": "How many; the load combinations of a case count as one",
    "beta_mean": "Weighted mean of beta",
    "beta_std": "Weighted standard deviation of beta over the cases",
    "beta_min": "Lowest beta",
    "beta_max": "Highest beta",
    "share_below_target": "Share of the total weight whose beta is below its target",
}


def summary_of(table: Table, together: int) -> Table:
    """Of ``together`` consecutive cases, which are one design's combinations, the lowest counts."""
    methods = table.facts[METHODS]
    rows = [
        {"method": method, **_row(table.take(slice(i, None, len(methods))), together)}
        for i, method in enumerate(methods)
    ]
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    about = {name: Column("", words) for name, words in MEANINGS.items()}
    return result_table(None, columns, keys=["method"], about=about)


def _row(table: Table, together: int) -> dict[str, object]:
    # A combination without a beta might be the lowest, and argmin takes it.
    lowest = table.numbers("beta").reshape(-1, together).argmin(axis=1)
    governing = np.arange(0, len(table), together) + lowest
    beta, weight = (table.numbers(name)[governing] for name in ("beta", "weight"))
    if len(table) and not weight.any():
        raise DataError("every weight is zero. Give some case a weight", key=("weight",))
    whole = grouped(Table.of({}, length=len(beta)), [])
    row: dict[str, object] = {"cases": len(beta)}
    results = {"beta_mean": whole.mean(beta, weight), "beta_std": whole.spread(beta, weight)}
    known = np.where(np.isnan(results["beta_mean"]).any(), np.nan, beta)
    results["beta_min"] = whole.extreme(np.fmin, known)
    results["beta_max"] = whole.extreme(np.fmax, known)
    if "meets_target" in table.columns:
        meets = table.numbers("meets_target").reshape(-1, together).min(axis=1)
        results["share_below_target"] = whole.mean(1 - meets, weight)
    row |= {name: values[0] if len(values) else np.nan for name, values in results.items()}
    is_ok = pc.equal(table.column("status"), OK).to_numpy().reshape(-1, together).all(axis=1)
    return row | _status(np.isnan(beta * weight) & (weight != 0), ~is_ok & (weight != 0))


def _status(is_missing: Array, is_doubtful: Array) -> dict[str, str]:
    if missing := int(is_missing.sum()):
        note = f"there is no mean, for want of a beta or a weight in {counted(missing, 'case')}"
        return {"status": "missing_input", "note": note}
    if doubtful := int(is_doubtful.sum()):
        note = f"the mean holds {counted(doubtful, 'case')} whose status is not ok"
        return {"status": "doubtful_case", "note": note}
    return {"status": OK, "note": ""}
