"""What a method returns for a batch of cases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.probability.arrays import Array, as_frame, floats
from reliab.probability.tails import log_complement, normal_from_tails, normal_logcdf

OK = "ok"


def texts(size: int, value: ArrayLike = "") -> Array:
    """A text for each case."""
    result = np.empty(size, dtype=object)
    result[:] = value
    return result


@dataclass(frozen=True, eq=False)
class Result:
    """One element for each case. Where there is no answer, ``beta`` is NaN and ``status`` says why.

    ``design_point`` and ``alpha`` map variable names to arrays, and are empty for a method that
    has no design point. ``extra`` holds what only some methods give, and ``details`` what
    has no column of its own.
    """

    beta: Array
    log_pf: Array
    pf_cov: Array
    evaluations: Array
    status: Array
    note: Array
    design_point: Mapping[str, Array] = field(default_factory=dict)
    alpha: Mapping[str, Array] = field(default_factory=dict)
    extra: Mapping[str, Array] = field(default_factory=dict)
    details: Mapping[str, Array] = field(default_factory=dict)

    @property
    def pf(self) -> Array:
        return floats(np.exp(self.log_pf))

    @property
    def log10_pf(self) -> Array:
        """Exact even where ``pf`` underflows."""
        return floats(self.log_pf / np.log(10))

    @property
    def log_ps(self) -> Array:
        """The logarithm of the probability of survival."""
        return np.where(np.isnan(self.beta), log_complement(self.log_pf), normal_logcdf(self.beta))

    @property
    def design_point_columns(self) -> dict[str, Array]:
        values = {f"x_{name}": x for name, x in self.design_point.items()}
        return values | {f"alpha_{name}": alpha for name, alpha in self.alpha.items()}

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each case, and the columns of a study's analysis.

        >>> Result.of(np.array([3.0, 4.0])).to_frame()[["beta", "status"]]
           beta status
        0   3.0     ok
        1   4.0     ok
        """
        names = ("beta", "pf", "log10_pf", "pf_cov", "evaluations", "status", "note")
        columns = {name: getattr(self, name) for name in names}
        return as_frame({**columns, **self.extra, **self.design_point_columns})

    @classmethod
    def of(
        cls,
        beta: Array,
        *,
        log_pf: Array | None = None,
        pf_cov: ArrayLike = np.nan,
        evaluations: ArrayLike = 0,
        status: ArrayLike = OK,
        note: ArrayLike = "",
        **mappings: Mapping[str, Array],
    ) -> Result:
        """A result from beta, with single values spread over the cases."""
        size = len(beta)
        return cls(
            np.where(np.isfinite(beta), beta + 0.0, np.nan),
            normal_logcdf(-beta) if log_pf is None else log_pf,
            np.broadcast_to(floats(pf_cov), size).copy(),
            np.broadcast_to(evaluations, size).astype(np.int64),
            texts(size, status),
            texts(size, note),
            **mappings,
        )

    @classmethod
    def from_tails(cls, log_pf: Array, log_ps: Array, **rest: Any) -> Result:
        """A result from the probabilities of failure and of survival, in logs."""
        return cls.of(-normal_from_tails(log_pf, log_ps), log_pf=log_pf, **rest)

    @classmethod
    def join(cls, parts: Sequence[Result]) -> Result:
        """The cases of several results, one after another."""
        joined: dict[str, Any] = {}
        for name in (f.name for f in fields(cls)):
            values = [getattr(part, name) for part in parts]
            if isinstance(values[0], Mapping):
                joined[name] = {k: np.concatenate([v[k] for v in values]) for k in values[0]}
            else:
                joined[name] = np.concatenate(values)
        return cls(**joined)

    def take(self, index: Array) -> Result:
        """The given cases."""
        taken: dict[str, Any] = {}
        for name, values in vars(self).items():
            is_mapping = isinstance(values, Mapping)
            taken[name] = {k: v[index] for k, v in values.items()} if is_mapping else values[index]
        return Result(**taken)

    def spread(self, solved: Array, status: str, note: str) -> Result:
        """This as the result of the ``solved`` cases of a larger batch; the rest get a status."""

        def widened(values: Array, fill: Any) -> Array:
            whole = np.full(len(solved), fill, dtype=values.dtype)
            whole[solved] = values
            return whole

        def mapping(arrays: Mapping[str, Array]) -> dict[str, Array]:
            return {k: widened(v, "" if v.dtype == object else np.nan) for k, v in arrays.items()}

        return Result(
            widened(self.beta, np.nan),
            widened(self.log_pf, np.nan),
            widened(self.pf_cov, np.nan),
            widened(self.evaluations, 0),
            widened(self.status, status),
            widened(self.note, note),
            *map(mapping, (self.design_point, self.alpha, self.extra, self.details)),
        )
