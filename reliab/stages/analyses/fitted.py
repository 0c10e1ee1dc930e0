"""A fit's table, read back as one distribution for each case."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reliab.errors import InputError, listed, suggest
from reliab.probability.arrays import Array, Index, floats
from reliab.probability.distributions.base import Distribution, Family
from reliab.probability.distributions.composed import Choice, Exceedances, shifted
from reliab.probability.distributions.families import FAMILIES, MAY_BE_SHIFTED, parameter_names
from reliab.probability.distributions.predictive import AS_MINIMA, of_extremes, of_normal
from reliab.stages.facts import BLOCK_SECONDS, FIXED, PREDICTIVE, PREDICTIVE_TABLES
from reliab.tables.grouping import grouped, matches
from reliab.tables.table import Table


@dataclass(frozen=True, eq=False)
class Fitted:
    """``row`` is each case's row in the fit's table, or -1 if its group has no usable fit."""

    table: Table
    row: Array
    names: Array  # of the family, by row of the table
    columns: Mapping[str, Array]  # by row of the table

    @classmethod
    def match(cls, fits: Table, cases: Table, distribution: str | None) -> Fitted:
        by, names = fits.facts["by"], fits.texts("distribution")
        if distribution and distribution not in fits.facts["distributions"]:
            hint = suggest(distribution, fits.facts["distributions"])
            raise InputError(
                f"'{fits.name}' does not fit a {distribution}. {hint}", key=("distribution",)
            )
        groups = grouped(fits, by)
        if absent := [name for name in by if not cases.lookup(name)]:
            if len(groups) > 1:
                raise InputError(
                    f"'{fits.name}' has one fit for each {listed(absent)}, but the cases have no "
                    f"such column. Add it to the cases, or as 'grid: {{{absent[0]}: [...]}}'"
                )
            by = [name for name in by if name not in absent]
        group = matches(cases, fits.take(groups.first), by)[1]
        if len(fits) and (rows := np.flatnonzero(group < 0)).size:
            values = listed(f"{name} {cases.texts(name)[rows[0]]}" for name in by)
            raise cases.mistake(rows, f"'{fits.name}' has no fit for {values}")
        wanted = names == distribution if distribution else fits.numbers("selected") == 1
        usable = np.flatnonzero(wanted & (fits.texts("status") == "ok"))
        row_of_group = np.full(len(groups) + 1, -1)
        row_of_group[groups.of_row[usable]] = usable
        return cls.of_rows(fits, row_of_group[group])

    @classmethod
    def of_rows(cls, fits: Table, row: Array) -> Fitted:
        names = fits.texts("distribution")
        needed = {p for name in set(names) for p in parameter_names(FAMILIES[name])}
        needed |= {"rate", "n_posterior", "dof"} & set(fits.columns)
        needed |= set(fits.facts.get(FIXED, ()))
        return cls(fits, row, names, {name: fits.numbers(name) for name in needed})

    @property
    def block_seconds(self) -> float | None:
        seconds: float | None = self.table.facts.get(BLOCK_SECONDS)
        return seconds

    @property
    def is_predictive(self) -> bool:
        return bool(self.table.facts.get(PREDICTIVE))

    @property
    def fixed(self) -> list[str]:
        """The names of the parameters that the fit has held."""
        return list(self.table.facts.get(FIXED, ()))

    def counted(self, name: str) -> Array:
        """By row of the table, a count that has a column only if the fit has its key."""
        is_there = name in self.table.columns and self.table.is_result(name)
        return self.table.numbers(name) if is_there else np.zeros(len(self.table))

    @property
    def fewest_values(self) -> int | None:
        """The fewest values behind the fit of any case, without those that are mere bounds."""
        rows = self.row[self.row >= 0]
        if not rows.size:
            return None
        bounds = self.table.numbers("n_censored") + self.counted("n_left_censored")
        return int((self.table.numbers("n") - bounds)[rows].min())

    def families_below_zero(self) -> set[str]:
        """Those of the cases' fits that have a negative mean."""
        rows = np.unique(self.row[self.row >= 0])
        return set(self.names[rows][self.table.numbers("mean", missing=True)[rows] < 0])

    def distribution(
        self, rows: Index, *, per_block: bool, columns: Mapping[str, Array] | None = None
    ) -> Distribution:
        """For these cases. ``columns`` may give each of them other parameters.

        With ``per_block``, a fit over a threshold stands for any observation, not an exceedance.
        """
        row = self.row[rows]
        values = columns or {name: column[row] for name, column in self.columns.items()}
        families, family_of_case = np.unique(self.names.astype(str)[row], return_inverse=True)
        options: list[Distribution] = []
        for i, name in enumerate(families):
            # Each option needs valid parameters in all cases, so the others borrow its first's.
            has_family = family_of_case == i
            own = np.where(has_family, np.arange(len(row)), np.argmax(has_family))
            family = FAMILIES[name]
            if self.is_predictive:
                options.append(self._prediction(family, row[own]))
            else:
                parameters = {key: values[key][own] for key in parameter_names(family)}
                member = family(**parameters)
                is_shifted = family in MAY_BE_SHIFTED and "loc" in self.fixed
                options.append(shifted(member, values["loc"][own]) if is_shifted else member)
        if not options:  # no cases
            return FAMILIES["normal"].from_moments(np.zeros(0), np.ones(0))
        chosen = options[0] if len(options) == 1 else Choice(family_of_case, tuple(options))
        return Exceedances(chosen, values["rate"]) if per_block and "rate" in values else chosen

    def _prediction(self, family: type[Family], row: Array) -> Distribution:
        if family in AS_MINIMA:
            distinct, place = np.unique(row, return_inverse=True)
            tables = floats([self.table.facts[PREDICTIVE_TABLES][str(each)] for each in distinct])
            failures = self.table.numbers("n") - self.table.numbers("n_censored")
            return of_extremes(family, tables, place, failures[row])
        mean, std = (self.columns[key][row] for key in parameter_names(family))
        dof = np.nan_to_num(self.columns["dof"][row], nan=np.inf)
        return of_normal(family, mean, std, self.columns["n_posterior"][row], dof)
