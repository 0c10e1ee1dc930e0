"""The exact failure probability of a diagram of independent components."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError
from reliab.methods.result import Result
from reliab.probability.arrays import Array, floats, require
from reliab.probability.expressions.tape import Builder, Expression
from reliab.systems.structure import Gate, components_of, diagram, linked

MAX_SUBDIAGRAMS = 50_000


@dataclass(frozen=True)
class Polynomial:
    """A diagram's probabilities of failing and of surviving, in terms of its components'.

    Only sums and products occur, and in logs, so nothing cancels or underflows. Arguments have
    the components on their first axis.
    """

    fails: Expression
    survives: Expression

    @classmethod
    def of(cls, gate: Gate) -> Polynomial:
        expansion = _Expansion()
        try:
            fails, survives = expansion.part(gate)
        except RecursionError:
            raise _too_tangled() from None
        return cls(expansion.builder.finish(fails), expansion.builder.finish(survives))

    def log_pf(self, log_p: Array, log_q: Array) -> Array:
        return floats(self.fails.evaluate(_named(log_p, log_q)))

    def log_ps(self, log_p: Array, log_q: Array) -> Array:
        return floats(self.survives.evaluate(_named(log_p, log_q)))

    def importance(self, log_p: Array, log_q: Array) -> Array:
        """The share of the system's pf that would go if a component could not fail.

        As pf is linear in each p, that is also d log pf / d log p.
        """
        values = _named(log_p, np.maximum(log_q, -600))
        partials = self.fails.differentiator(values)(values)[1]
        by_p, by_q = np.split(np.stack([d + np.zeros(log_p.shape[1:]) for d in partials]), 2)
        return np.clip(by_p - by_q * np.exp(log_p - np.maximum(log_q, -600)), 0, 1)


def _named(log_p: Array, log_q: Array) -> dict[str, Array]:
    return {f"{k}{i}": row for k, v in (("p", log_p), ("q", log_q)) for i, row in enumerate(v)}


def _too_tangled() -> InputError:
    return InputError(
        f"so many components repeat that the diagram splits into more than the limit of "
        f"{MAX_SUBDIAGRAMS:,} parts. Take common components out of their blocks"
    )


class _Expansion:
    """Writes the polynomial's steps. A repeated component is taken as failed, then as intact."""

    def __init__(self) -> None:
        self.builder = Builder()
        self.zero = self.builder.add("number", leaf=-np.inf)
        self.one = self.builder.add("number", leaf=0.0)
        self.known: dict[Gate, tuple[int, int]] = {}

    def times(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return self.zero
        return b if a == self.one else a if b == self.one else self.builder.add("+", a, b)

    def plus(self, a: int, b: int) -> int:
        return b if a == self.zero else a if b == self.zero else self.builder.add("logaddexp", a, b)

    def part(self, part: Gate | int) -> tuple[int, int]:
        if not isinstance(part, Gate):
            return self.builder.add("name", leaf=f"p{part}"), self.builder.add(
                "name", leaf=f"q{part}"
            )
        if part not in self.known:
            if len(self.known) > MAX_SUBDIAGRAMS:
                raise _too_tangled()
            self.known[part] = self.gate(part)
        return self.known[part]

    def gate(self, gate: Gate) -> tuple[int, int]:
        if not 0 < gate.failures <= len(gate.parts):
            return (self.one, self.zero) if gate.failures <= 0 else (self.zero, self.one)
        clusters = linked([components_of(part) for part in gate.parts])
        if len(clusters) == len(gate.parts):
            return self.count(gate.failures, [self.part(part) for part in gate.parts])
        if len(clusters) > 1 and (gate.is_series or gate.is_parallel):
            inner = [tuple(gate.parts[i] for i in cluster) for cluster in clusters]
            parts = tuple(Gate(1 if gate.is_series else len(p), p) for p in inner)
            return self.part(Gate(1 if gate.is_series else len(parts), parts))
        uses = Counter(c for part in gate.parts for c in sorted(components_of(part)))
        commonest = [c for c, n in uses.items() if n == uses.most_common(1)[0][1]]
        pivot = commonest[len(commonest) // 2]  # the middle one halves a chain
        p, q = self.part(pivot)
        failed, intact = (self.part(_decided(gate, pivot, state)) for state in (True, False))
        fails, survives = (
            self.plus(self.times(p, failed[i]), self.times(q, intact[i])) for i in (0, 1)
        )
        return fails, survives

    def count(self, failures: int, parts: list[tuple[int, int]]) -> tuple[int, int]:
        """P(at least so many independent parts fail), by adding one part at a time."""
        if (survivors := len(parts) - failures + 1) < failures:
            survives, fails = self.count(survivors, [(q, p) for p, q in parts])
            return fails, survives
        exactly, enough = [self.one] + [self.zero] * (failures - 1), self.zero
        for p, q in parts:
            enough = self.plus(enough, self.times(exactly[-1], p))
            fewer = [self.zero, *exactly[:-1]]
            exactly = [
                self.plus(self.times(same, q), self.times(one_less, p))
                for same, one_less in zip(exactly, fewer, strict=True)
            ]
        too_few = self.zero
        for step in exactly:
            too_few = self.plus(too_few, step)
        return enough, too_few


def _decided(gate: Gate, component: int, failed: bool) -> Gate:
    """The diagram that is left once a component's state is known."""
    failures, parts = gate.failures, list[Gate | int]()
    for part in gate.parts:
        if component not in components_of(part):
            parts.append(part)
        elif not isinstance(part, Gate):
            failures -= failed
        elif (rest := _decided(part, component, failed)).failures <= 0:
            failures -= 1
        elif rest.failures <= len(rest.parts):
            parts.append(rest.parts[0] if len(rest.parts) == 1 else rest)
    return Gate(failures, tuple(parts))


def system(structure: Any, pf: Mapping[str, ArrayLike]) -> Result:
    """The failure probability of a system of independent components.

    Parameters
    ----------
    structure
        ``"series"``, ``"parallel"``, or a nested mapping as in a study file.
    pf
        Each component's probability of failure by name, which may be an array of cases.

    Returns
    -------
    The same as ``reliab.analyse``.

    Examples
    --------
    >>> system({"parallel": [{"series": ["a", "b"]}, "c"]}, {"a": 0.1, "b": 0.2, "c": 0.5}).pf
    array([0.14])
    """
    polynomial = Polynomial.of(diagram(structure, list(pf)))
    p = np.stack(np.broadcast_arrays(*(np.atleast_1d(floats(value)) for value in pf.values())))
    require((p >= 0) & (p <= 1), "a probability must lie between 0 and 1", p)
    with np.errstate(divide="ignore"):
        logs = np.log(p), np.log1p(-p)
    log_pf, log_ps = polynomial.log_pf(*logs), polynomial.log_ps(*logs)
    status = np.select(
        [np.isneginf(log_pf), np.isneginf(log_ps)], ["no_failures", "only_failures"], "ok"
    )
    return Result.from_tails(np.minimum(log_pf, 0), log_ps, status=status)
