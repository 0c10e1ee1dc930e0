"""A scatter diagram and the headings of transfer functions, as weights of sea states."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reliab.errors import DataError, InputError, at, listed
from reliab.probability.arrays import Array
from reliab.stages.binding.wanted_units import warn_if_derived
from reliab.stages.context import Context
from reliab.subjects.fatigue.formulas.spectra import PERIODS, shares
from reliab.tables.grouping import grouped
from reliab.tables.table import Table
from reliab.tables.units import factor, numbers_in


def heading_name(text: str, per_unit: float = 1.0) -> str:
    """A heading in one spelling: degrees from 0 up to 360, or a name such as ``NE``."""
    try:
        return f"{round(float(text) * per_unit, 2) % 360:g}"
    except ValueError:
        return text.strip().upper()


def headings_in(table: Table) -> tuple[list[str], Array]:
    """A table's headings in order, and each row's. Without the column there is one, unnamed."""
    if (column := table.lookup("heading")) is None:
        return [""], np.zeros(len(table), int)
    groups, unit = grouped(table, [column]), table.unit(column)
    per_unit = 1.0 if unit in ("", "°") else factor(unit, "deg")
    names = [heading_name(text, per_unit) for text in table.take(groups.first).texts(column)]
    if "" in names:
        raise table.mistake(groups.first[[names.index("")]], "the heading is missing. Fill it in")
    degrees = sorted({name for name in names if name[0].isdigit()}, key=float)
    order = list(dict.fromkeys([*degrees, *names]))  # points of the compass follow, as they come
    return order, np.array([order.index(name) for name in names], int)[groups.of_row]


def period_of(table: Table) -> str:
    """Which kind of period a table of sea states has."""
    if len(kinds := [kind for kind in PERIODS if table.lookup(kind)]) != 1:
        raise InputError(
            f"{table.label} needs one column of periods: tz, tp or te. Read a diagram with "
            "'format: scatter'"
        )
    return kinds[0]


def warn_of_derived_seas(table: Table, context: Context) -> None:
    """Sea states that state no unit are taken to be in m, s and degrees."""
    for name, unit in {"hs": "m", **dict.fromkeys(PERIODS, "s"), "heading": "deg"}.items():
        if table.lookup(name):
            warn_if_derived(table, name, unit, context)


def probabilities(table: Table, context: Context) -> Array:
    """The share of the time in each row of a scatter diagram."""
    weights = table.numbers("probability", missing=False)
    if (weights < 0).any():
        raise table.mistake(np.flatnonzero(weights < 0), "a probability cannot be negative")
    if table.is_empty or (weights.size and not weights.any()):
        raise DataError(f"{table.label} has no sea state that occurs")
    if 0 < weights.sum() < 0.98:
        context.warn(
            f"the probabilities of {table.label} add up to {weights.sum():.4g}, and were scaled "
            "to one, as if no other sea occurred"
        )
    return shares(weights) if len(weights) else weights


@dataclass(frozen=True, eq=False)
class Climate:
    kind: str
    hs: Array
    period: Array
    weights: Array  # by heading and sea state; they add up to one

    @classmethod
    def of(
        cls, table: Table, headings: list[str], stated: Mapping[str, float], context: Context
    ) -> Climate:
        """``headings`` are those of the transfer functions, and ``stated`` any weights of them."""
        with at("scatter"):
            kind, share = period_of(table), probabilities(table, context)
            hs = numbers_in(table, "hs", "m", assumed="m", missing=False)
            period = numbers_in(table, kind, "s", assumed="s", missing=False)
            if (wrong := (hs < 0) | (period <= 0)).any():
                raise table.mistake(np.flatnonzero(wrong), "Hs and the period must be above zero")
            own, of_row = headings_in(table)
        states, state = np.unique(np.stack([hs, period]), axis=1, return_inverse=True)
        weights = np.zeros((len(own), states.shape[1]))
        np.add.at(weights, (of_row, state.ravel()), share)
        if len(table) and headings:
            by_name = dict(zip(own, weights, strict=True))
            with at("headings" if stated else "scatter"):
                weights = _by_heading(by_name, headings, stated, context)
        return cls(kind, states[0], states[1], weights)


def _by_heading(
    diagram: Mapping[str, Array], headings: list[str], stated: Mapping[str, float], context: Context
) -> Array:
    if stated:
        given = {heading_name(name): weight for name, weight in stated.items()}
        expected = headings if "" in diagram else list(diagram)
        if expected == [""]:
            raise InputError("neither the diagram nor the transfer functions have headings")
        if len(given) < len(stated) or set(given) != set(expected):
            raise InputError(f"give one weight, which may be 0, to each of {listed(expected, 36)}")
        diagram = {
            name: shares(diagram.get(name, diagram.get("", 0))) * share
            for name, share in zip(
                expected, shares([given[name] for name in expected]), strict=True
            )
        }
    if "" in diagram:
        return np.tile(diagram[""] / len(headings), (len(headings), 1))
    if headings == [""]:
        return np.sum(list(diagram.values()), axis=0, keepdims=True)
    if lacking := [name for name, seas in diagram.items() if name not in headings and seas.any()]:
        raise DataError(
            f"no transfer function has the heading {listed(lacking)}. They have {listed(headings)}"
        )
    if idle := [name for name in headings if name not in diagram]:
        context.warn(f"the diagram has no seas at heading {listed(idle)}")
    nothing = np.zeros_like(next(iter(diagram.values())))
    return np.stack([diagram.get(name, nothing) for name in headings])
