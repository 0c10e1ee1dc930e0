"""The columns of result tables: their meanings, and their place beside the user's own."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.probability.arrays import Array
from reliab.tables.table import Column, Table

#: By these meanings a column of alternatives is still known after it has been renamed.
METHOD, CODE = "The reliability method", "The design code"
SELECTED = "Whether this is the group's fit with the lowest AIC"
MEANINGS = {
    "case": "The case's number, from 0",
    "method": METHOD,
    "beta": "Reliability index, -Phi^-1(pf); null without an answer",
    "pf": "Probability of failure",
    "log10_pf": "log10 of pf, exact where pf underflows",
    "pf_cov": "Coefficient of variation of a sampled pf",
    "pf_lower": "Lower bound on pf",
    "pf_upper": "Upper bound on pf",
    "evaluations": "Evaluations of the limit state",
    "status": "ok, or what went wrong",
    "note": "What to know about this row",
    "target_beta": "The target reliability index",
    "meets_target": "Whether beta is at least the target",
    "beta_form": "FORM's beta",
    "beta_low": "Lower end of beta's bootstrap interval",
    "beta_high": "Upper end of beta's bootstrap interval",
    "route": "The methods that auto went through",
    "p_given": "Probability of the observation that pf is conditional on",
    "pf_breitung": "pf by Breitung's formula",
    "pf_hohenbichler": "pf by Hohenbichler's formula",
    "pf_tvedt": "pf by Tvedt's formula",
}
#: The meanings of columns that start with one of these, and end in a name.
PREFIXES = {
    "x_": "Design point of {}",
    "alpha_": "Sensitivity factor of {}; negative for a resistance",
    "dbeta_dmean_": "Derivative of beta by the mean of {}",
    "dbeta_dstd_": "Derivative of beta by the std of {}",
    "dbeta_d_": "Derivative of beta by {}",
    "xk_": "Characteristic value of {}",
    "factor_": "Design value of {} over its characteristic value",
    "psi_": "Design value of {} over the one that it has when it leads",
    "se_": "Standard error of {}",
}


def meaning(name: str) -> str:
    found = (
        text.format(name.removeprefix(p)) for p, text in PREFIXES.items() if name.startswith(p)
    )
    return MEANINGS.get(name) or next(found, "")


def result_table(
    given: Table | None,
    results: Mapping[str, Any],
    *,
    keys: Collection[str] = (),
    about: Mapping[str, Column] = {},
    reserved: Collection[str] = (),
    notes: tuple[str, ...] = (),
    **rest: Any,
) -> Table:
    """Results beside the columns that they were computed for.

    A given column that has a result's name, or a ``reserved`` one, is kept as ``<name>_input``.
    """
    columns = given.to_dict() if given is not None else {}
    names = {}
    for name in columns:
        names[name] = name
        while (
            names[name] in results
            or names[name] in reserved
            or (names[name] != name and names[name] in columns)
        ):
            names[name] += "_input"
    described = {name: about.get(name, Column("", meaning(name))) for name in results}
    if given is not None:
        described |= {names[k]: v for k, v in given.about.items() if k in names}
        notes += tuple(
            f"the column '{name}' is kept as '{new}', since '{name}' is now a result"
            for name, new in sorted(names.items())
            if new != name and _is_missed(given, name, results.get(name), described.get(name))
        )
    return Table.of(
        {names[name]: column for name, column in columns.items()} | dict(results),
        about=described,
        keys=(*(names[k] for k in (given.keys if given is not None else ()) if k in names), *keys),
        notes=notes,
        **rest,
    )


def _is_missed(given: Table, name: str, result: Any, about: Column | None) -> bool:
    """Whether a later entry that names the column could be expecting the user's own values."""
    if is_standard(given, name) or (about and about.meaning == given.column_about(name).meaning):
        return False
    if not isinstance(result, np.ndarray):
        return True
    if result.dtype == object or not given.is_numeric(name):
        return not np.array_equal(given.texts(name), result)
    return not np.array_equal(given.numbers(name, missing=True), result, equal_nan=True)


def is_standard(table: Table, name: str) -> bool:
    """Whether a column is one of the usual results, such as beta, and not the user's own."""
    return table.is_result(name) and bool(meaning(name))


def columns_meaning(table: Table, *meanings: str) -> list[str]:
    return [name for name in table.columns if table.column_about(name).meaning in meanings]


def joined_notes(first: Array, second: Array) -> Array:
    """Two notes for each row as one."""
    joined, rows = first.copy(), np.flatnonzero(second != "")
    joined[rows] = ["; ".join(filter(None, (first[row], second[row]))) for row in rows]
    return joined


def labels(table: Table, names: Collection[str], rows: Array) -> Table:
    """The columns that name groups, in the given rows."""
    return Table.of(table.take(rows).to_dict(list(names)), about=table.about, keys=tuple(names))


def against_target(beta: Array, target: Array) -> dict[str, Any]:
    unknown = np.isnan(beta) | np.isnan(target)
    return {"target_beta": target, "meets_target": pa.array(beta >= target - 1e-9, mask=unknown)}
