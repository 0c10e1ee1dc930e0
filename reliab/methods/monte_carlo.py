"""Crude Monte Carlo, with pseudo-random or quasi-random numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from pydantic import Field
from scipy import special

from reliab.methods.method import CACHE_ELEMENTS, Method, Samples, TargetCov
from reliab.methods.result import OK, Result, texts
from reliab.methods.streams import block_size, stream
from reliab.methods.undefined import UNDEFINED_DRAWS, is_noticed
from reliab.probability.arrays import Array, chunks
from reliab.probability.problem import Problem
from reliab.probability.work import in_parts

#: A block of samples: it gives the variables' values in some cases.
Block = Callable[[Problem], dict[str, Array]]
_REPLICATES = 32


class MonteCarlo(Method):
    """pf = failures / samples, in constant memory."""

    samples: Samples | None = Field(
        None, description="How many; with `cov`, at most. A million, or with `cov` ten million."
    )
    cov: TargetCov | None = Field(None, description="Stop each case at this cov of pf.")
    quasi: bool = Field(False, description="Scrambled Sobol points, in 32 replicates.")

    samples_at_random = True
    takes_conditions = True

    def effort(self) -> float:
        return self.samples or (10**7 if self.cov else 10**6)

    def prepared(self, problem: Problem) -> Problem:
        return problem  # no gradient is taken

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        total, groups = int(self.effort()), _REPLICATES if self.quasi else 1
        total += -total % groups
        failures = np.zeros((problem.size, groups), dtype=np.int64)
        drawn, undefined = np.zeros((2, problem.size), dtype=np.int64)
        active = np.arange(problem.size)
        are_independent = problem.cholesky is None and not problem.has_dependents
        blocks = _sobol if self.quasi else _direct if are_independent else _pseudo_random
        values, batches = blocks(problem.dimension, seed), _batches(problem, active)
        for part in in_parts(total, block_size(problem.dimension), "samples"):
            if not active.size:
                break
            of_batch, size = next(values), part.stop - part.start
            for cases, batch in batches:
                x = {name: _first(size, block) for name, block in of_batch(batch).items()}
                g = np.broadcast_to(batch.g_at(x), (len(cases), size))
                safe = (g > 0).reshape(len(cases), -1, groups)
                failures[cases] += safe.shape[1] - safe.sum(axis=1, dtype=np.int32)
                if np.isnan(g.min()):
                    undefined[cases] += np.isnan(g).sum(axis=1)
                    if batch.log:
                        batch.log.note_undefined(batch.normal_point(x), g)
            count = part.stop
            drawn[active] = count
            if self.cov and not (self.quasi and count & (count - 1)):  # Sobol: powers of two
                going = ~(_precision(failures[active], drawn[active]) <= self.cov)
                if not going.all():
                    active = active[going]
                    batches = _batches(problem, active)
        return self._result(failures, drawn, undefined)

    def _result(self, failures: Array, drawn: Array, undefined: Array) -> Result:
        failed, size = failures.sum(axis=1), len(drawn)
        status, note = texts(size, OK), texts(size)
        rare = np.minimum(failed, drawn - failed)
        missed = ~(_precision(failures, drawn) <= self.cov) if self.cov else rare < 5
        bound = -np.expm1(np.log(0.05) / drawn)  # the p at which no event has a 5% chance
        noticed = is_noticed(undefined / failed, _standard_error(failures, drawn) * drawn / failed)
        for case in np.flatnonzero(missed | noticed):
            of = f"of {drawn[case]:,} draws"
            if noticed[case]:
                status[case] = UNDEFINED_DRAWS
                note[case] = (
                    f"g is undefined (NaN) in {undefined[case]:,} {of}, which count as failures"
                )
            elif failed[case] == 0:
                status[case] = "no_failures"
                note[case] = f"none {of} fails: pf < {bound[case]:.3e} with 95% confidence"
            elif rare[case] == 0:
                status[case] = "only_failures"
                note[case] = f"each {of} fails: 1 - pf < {bound[case]:.3e} with 95% confidence"
            else:
                status[case] = "imprecise"
                note[case] = f"{failed[case]:,} {of} fail; raise 'samples', or use auto"
        pf = np.where(failed > 0, failed / drawn, np.nan)
        return Result.from_tails(
            np.log(pf),
            np.log1p(-pf),
            pf_cov=np.where(rare > 0, _standard_error(failures, drawn) / pf, np.nan),
            evaluations=drawn,
            status=status,
            note=note,
            extra={"pf_upper": np.where(failed == 0, bound, np.nan)},
        )


def _first(size: int, block: Array) -> Array:
    """The first draws of a variable's block; a constant may have a single value for all."""
    return block[..., :size] if np.ndim(block) else block


def _batches(problem: Problem, cases: Array) -> list[tuple[Array, Problem]]:
    """A few cases at a time share a block, and what can be computed from the block alone."""
    step = 4 * CACHE_ELEMENTS // block_size(problem.dimension) // (1 + problem.dimension // 8)
    return [(cases[part], problem.take(cases[part, None])) for part in chunks(len(cases), step)]


def _standard_error(failures: Array, drawn: Array) -> Array:
    """Binomial, or from the spread of the replicates but no less than that of one draw."""
    groups = failures.shape[1]
    if groups == 1:
        pf = failures[:, 0] / drawn
        return np.asarray(np.sqrt(pf * (1 - pf) / drawn))
    return np.asarray(np.maximum(failures.std(axis=1, ddof=1) * np.sqrt(groups), 1) / drawn)


def _precision(failures: Array, drawn: Array) -> Array:
    """The cov of the rarer outcome's probability, which is what fixes beta."""
    failed = failures.sum(axis=1)
    rare = np.minimum(failed, drawn - failed)
    return np.where(rare >= 20, _standard_error(failures, drawn) * drawn / rare, np.inf)


@dataclass
class _Draws:
    """One variable's block. Each kind of variate has its own stream, and is drawn only if used."""

    generators: tuple[np.random.Generator, ...]
    size: int

    @cached_property
    def normal(self) -> Array:
        return self.generators[0].standard_normal(self.size)

    @cached_property
    def gumbel(self) -> Array:
        return -np.log(self.generators[1].standard_exponential(self.size))


def _direct(dimension: int, seed: int) -> Iterator[Block]:
    """Independent variables need no detour through normal space, which costs most of the time."""
    streams = [
        tuple(stream(seed, f"{kind} {i}") for kind in ("normal", "gumbel"))
        for i in range(dimension)
    ]
    while True:
        yield partial(_sampled, [_Draws(each, block_size(dimension)) for each in streams])


def _sampled(draws: list[_Draws], batch: Problem) -> dict[str, Array]:
    return {
        name: d.sample(each) for (name, d), each in zip(batch.variables.items(), draws, strict=True)
    }


def _pseudo_random(dimension: int, seed: int) -> Iterator[Block]:
    generator = stream(seed, "monte_carlo")
    while True:
        yield partial(
            Problem.physical, u=generator.standard_normal((dimension, block_size(dimension)))
        )


def _sobol(dimension: int, seed: int) -> Iterator[Block]:
    """Blocks in which sample i belongs to replicate i mod 32."""
    from scipy.stats import qmc  # slow to import, and seldom needed

    engines = [qmc.Sobol(dimension, rng=stream(seed, f"sobol {i}")) for i in range(_REPLICATES)]
    while True:
        points = [engine.random(block_size(dimension) // _REPLICATES).T for engine in engines]
        u = special.ndtri(np.stack(points, axis=-1).reshape(dimension, -1) + 2.0**-31)
        yield partial(Problem.physical, u=u)
