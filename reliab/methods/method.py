"""What every method is: validated options, and a way to solve a chunk of cases."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from reliab.errors import InputError
from reliab.methods.noise import measured, noise_in_words, noise_of
from reliab.methods.result import OK, Result
from reliab.methods.slips import with_slips_said
from reliab.methods.undefined import with_places
from reliab.probability.functions import Function
from reliab.probability.limit_states import Observed
from reliab.probability.problem import Problem
from reliab.probability.work import shared_out

#: Elements in a working array. Several such arrays fit in a core's cache.
CACHE_ELEMENTS = 24_576
MAX_SAMPLES = 10**10
#: Rounding this coarse, in stds, can move even a sampled pf by a few percent.
COARSE_NOISE = 3e-3

Samples = Annotated[int, Field(ge=100, le=MAX_SAMPLES)]
TargetCov = Annotated[float, Field(gt=0, lt=1)]


class Method(BaseModel):
    """The fields are the options that a study file may give."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    #: Whether the result depends on the seed.
    samples_at_random: ClassVar[bool] = False
    #: Whether the method finds a design point.
    has_design_point: ClassVar[bool] = False
    #: Whether the method copes with the corner that `given` puts in a failure surface.
    takes_conditions: ClassVar[bool] = False
    #: Whether it solves a problem with a lifetime or readings, and any `given` beside those.
    takes_history: ClassVar[bool] = False

    @abstractmethod
    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        """Solve a few cases (or none). No case's result may depend on the others."""

    @abstractmethod
    def effort(self) -> float:
        """Roughly how many times a case evaluates g, to size the shards of a large batch."""

    def chunk_size(self, problem: Problem) -> int:
        return CACHE_ELEMENTS // problem.dimension

    def prepared(self, problem: Problem) -> Problem:
        """The problem with what the method must know first: for gradients, the noise of g."""
        return measured(problem)

    def check(self, problem: Problem) -> None:
        """Refuse a problem that the method cannot solve."""
        if problem.history and not self.takes_history:
            raise InputError("this method cannot take 'lifetime' or 'measured'. Use auto")
        if problem.given is not None and not self.takes_conditions:
            raise InputError("this method cannot take 'given'. Use auto, or another that samples")

    def solve(self, problem: Problem, seed: int = 0) -> Result:
        self.check(problem)

        def task_of(part: slice) -> Callable[[], Result]:
            return partial(self._solve_logged, problem.take(part), seed)

        # A user's function may keep files or state of its own, so it stays in one process.
        movable = not isinstance(problem.limit_state, Function)
        parts = shared_out(task_of, problem.size, self.chunk_size(problem), movable=movable)
        return Result.join(parts)

    @np.errstate(all="ignore")
    def _solve_logged(self, problem: Problem, seed: int) -> Result:
        """Solve a chunk, and add to its result what the logbook tells."""
        problem = self.prepared(problem.logged())
        is_conditional = problem.given is not None and not problem.history
        solve = self._solve_conditional if is_conditional else self.solve_chunk
        result = solve(problem, seed)
        assert problem.log
        problem.log.require_answers()
        result = with_places(result, problem)
        if not isinstance(problem.limit_state, Function):
            return result
        noise = noise_of(problem)
        for case in np.flatnonzero((noise > COARSE_NOISE) & (result.status == OK)):
            remark = f"{noise_in_words(noise[case])}; pf is that of g as it is computed"
            result.note[case] = "; ".join(filter(None, (result.note[case], remark)))
        result = with_slips_said(result, problem)
        return replace(result, evaluations=problem.log.evaluations)

    def _solve_conditional(self, problem: Problem, seed: int) -> Result:
        """P(F | E) = A / (A + B), with A = P(F and E) and B = P(not F and E).

        Unlike A / P(E), this cannot exceed one, and is accurate near both zero and one.
        """
        assert problem.given is not None
        cov = getattr(self, "cov", None)
        method = self.model_copy(update={"cov": cov / np.sqrt(2)}) if cov else self
        a, b = (
            method.solve_chunk(
                problem.with_limit_state(Observed(problem.limit_state, problem.given, side)), seed
            )
            for side in (False, True)
        )
        log_a, log_b = (np.nan_to_num(r.log_pf, nan=-np.inf, neginf=-np.inf) for r in (a, b))
        never, always = a.status == "no_failures", b.status == "no_failures"
        unknown = np.isnan(a.log_pf) | (np.isnan(b.log_pf) & ~always)
        log_seen = np.where(unknown, np.nan, np.logaddexp(log_a, log_b))
        certain = b.status == "only_failures"  # every draw survives and fits the observation
        status = np.where((a.status == OK) & ~certain, b.status, a.status)
        note = np.where(a.status == OK, b.note, a.note)
        status[always], note[always] = "only_failures", "every draw that fits 'given' fails"
        status[never & always] = "condition_not_met"
        note[never & always] = "no draw fits 'given'"
        extra = {"p_given": np.minimum(np.exp(np.logaddexp(log_a, log_b)), 1)}
        if "pf_upper" in a.extra:
            extra["pf_upper"] = np.minimum(a.extra["pf_upper"] / extra["p_given"], 1)
            note[never & ~always] = "no draw that fits 'given' fails"
        return Result.from_tails(
            log_a - log_seen,
            log_b - log_seen,
            pf_cov=np.exp(log_b - log_seen) * np.hypot(a.pf_cov, b.pf_cov),
            evaluations=a.evaluations + b.evaluations,
            status=status,
            note=note,
            extra=extra,
        )
