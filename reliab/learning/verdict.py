"""How a question stands once no more runs are made."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from reliab.learning.noise import noise_in_words
from reliab.learning.survey import Survey
from reliab.methods.noise import NOISY
from reliab.methods.result import OK

MAX_RUNS, UNCONFIRMED, FAILED_RUNS = "max_runs", "unconfirmed", "failed_runs"
#: No runs are made for a probability below this, since solvers seldom work that far out.
FAINTEST = 1e-12
#: Failed runs do no harm if, at their worst, they raise pf by less than this share.
HARMLESS = 0.05


@dataclass(frozen=True)
class Verdict:
    """``pf`` is the survey's own, with any failed runs safe; ``pf_upper`` has them failed."""

    status: str
    note: str = ""
    pf: float = math.nan
    pf_upper: float = math.nan
    cov: float = math.nan
    has_failed_runs: bool = False
    is_faint: bool = False  # in doubt only because it lies beyond the reach of runs

    def with_failed_runs(self, lower: Survey, upper: Survey) -> Verdict:
        """Each is judged on its own sample, but their gap on one."""
        if_safe = replace(upper, belief=replace(upper.belief, at_breakdowns=False))
        gap = upper.pf - if_safe.pf
        bounded = replace(
            self,
            pf=lower.pf,
            pf_upper=min(lower.pf + gap, 1.0),
            cov=upper.cov,
            has_failed_runs=True,
        )
        if gap <= HARMLESS * lower.probability:
            return bounded
        words = (
            f"runs have failed where it matters: pf is {bounded.pf:.2g} with them safe, and "
            f"{bounded.pf_upper:.2g} with them failed"
        )
        note = words if self.is_faint or not self.note else f"{words}; {self.note}"
        return replace(bounded, status=FAILED_RUNS, note=note, is_faint=False)


def verdict_on(view: Survey | None, *, is_confirmed: bool, is_spent: bool) -> Verdict:
    if view is None and is_spent:
        return Verdict(MAX_RUNS, "too few runs for any estimate; raise 'max_runs'")
    if view is None:
        return Verdict(FAILED_RUNS, "too few runs gave outputs for any estimate")
    found = Verdict(OK, "", view.pf, view.pf, view.cov)
    if view.probability > FAINTEST and (noise := noise_in_words(view)):
        if is_confirmed or not is_spent:
            return replace(found, status=NOISY, note=noise)
        return replace(found, status=MAX_RUNS, note=f"fresh runs have not confirmed it; {noise}")
    if is_confirmed and view.probability > FAINTEST:
        return found
    if is_confirmed:
        side = "1 - pf" if view.survival else "pf"
        note = f"{side} is below {FAINTEST:g}, further out than runs are made"
        return replace(found, status=UNCONFIRMED, note=note, is_faint=True)
    if is_spent:
        note = "fresh runs have not confirmed this estimate; raise 'max_runs', which keeps all runs"
        return replace(found, status=MAX_RUNS, note=note)
    note = "more runs do not settle this estimate; the outputs may jump, or be too noisy"
    return replace(found, status=UNCONFIRMED, note=note)
