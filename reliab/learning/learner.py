"""Adding runs, in rounds of a fixed size, until a probability is settled and then confirmed.

1. A question starts with runs about its median and far out on each axis.
2. While much of its probability may lie on the wrong side of the surrogate's surface, a round goes
   where it removes most of that doubt.
3. Kriging's own doubt knows nothing of what no run has seen. So two rounds in a row must bear it
   out, with fresh runs on the surface and with probes beyond the likely distances.

Questions are taken in turn, and each finds the runs of those before it. So a case that is added at
the end changes no earlier run. Nothing depends on which runs had been kept, or on the cores.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
lazy from threadpoolctl import threadpool_limits

from reliab.learning import places
from reliab.learning.campaign import Campaign, Request, Run
from reliab.learning.confirming import Confirmations, is_borne_out
from reliab.learning.places import Place
from reliab.learning.question import Part, Question, sources_of
from reliab.learning.survey import SAMPLES, Survey, survey
from reliab.learning.verdict import FAINTEST, HARMLESS, Verdict, verdict_on
from reliab.methods.streams import stream
from reliab.probability.work import step

#: A probability is settled when the doubt is under this share of it, and stays so up to the second.
SETTLED, STILL_SETTLED = 0.08, 0.15
#: A question gives way to the next after so many rounds, and has another turn later.
ROUNDS_A_TURN = 30
#: So many rounds look for the edge of a region in which runs fail.
EDGE_ROUNDS = 8
#: Probes lie so many stds beyond beta.
BEYOND_BETA = 1.8
#: At each bound of a constant that is solved for, and that the solver is given.
SPANNING_RUNS = 3


class Round(NamedTuple):
    """A question's state after a round."""

    question: int
    number: int
    runs: int
    pf: float
    doubt: float  # over the rarer of pf and 1 - pf


@dataclass(eq=False)
class _Progress:
    number: int
    question: Question
    is_started: bool = False
    rounds: int = 0
    confirming_rounds: int = 0
    owes_a_pass: bool = False  # it has learnt, or failed to be confirmed, since its last pass
    edge_rounds: int = 0
    is_confirmed: bool = False
    is_stuck: bool = False  # no new run could be made for it
    view: Survey | None = None
    runs_in_view: int = -1


@dataclass(eq=False)
class Learner:
    seed: int
    rounds: list[Round] = field(default_factory=list)
    round: int = 0  # the last that made a run
    _confirmations: Confirmations = field(default_factory=Confirmations)
    _is_spanned: bool = False

    def settle(self, questions: Sequence[Question]) -> list[Verdict]:
        """Make the runs that the questions need, and say how each stands."""
        waiting = [_Progress(number, question) for number, question in enumerate(questions)]
        with threadpool_limits(1), np.errstate(all="ignore"):
            verdicts: dict[int, Verdict] = {}
            while True:
                before = self.round
                for progress in waiting:
                    case = f"case {progress.number + 1} of {len(waiting)}"
                    with step(case if len(waiting) > 1 else "learning"):
                        verdicts[progress.number] = self._take_turn(progress)
                if self.round == before:
                    return [verdicts[number] for number in range(len(waiting))]

    def span(self, questions: Sequence[Question]) -> None:
        """Make a few runs at each of these decks. Those between then need no whole start."""
        chosen: dict[tuple[Campaign, Request], list[Place]] = {}
        with np.errstate(all="ignore"):
            for question in questions:
                for part in question.solved_parts:
                    start = places.at_start(part, question.dimension, self.seed)
                    chosen.setdefault((part.runs, part.deck), start[:SPANNING_RUNS])
            self.run_at([place for start in chosen.values() for place in start])
        self._is_spanned = True

    def run_at(self, chosen: Sequence[Place]) -> list[tuple[Place, Run]]:
        """One round. A place that has had its run is passed over."""
        made = []
        for part in dict.fromkeys(place.part for place in chosen):
            own = {part.request(place.u): place for place in chosen if place.part is part}
            purposes = {
                request: place.purpose
                for request, place in own.items()
                if np.isfinite(request.point).all()
            }
            with step(f"round {self.round + 1}, after {len(part.runs.runs)} runs"):
                runs = part.runs.make(purposes, part.response.outputs, self.round + 1)
            made += [(own[run.request], run) for run in runs]
        self.round += bool(made)
        return made

    def _take_turn(self, progress: _Progress) -> Verdict:
        question = progress.question
        if not progress.is_started:
            progress.is_started = True
            self.run_at([p for part in question.solved_parts for p in self._start(part, question)])
        passes = 0
        for _ in range(ROUNDS_A_TURN):
            if (view := self._view(progress)) is None or progress.is_stuck:
                break
            most_doubt = STILL_SETTLED if progress.is_confirmed or passes else SETTLED
            if edge := self._edge(progress, view):
                progress.is_stuck = not self.run_at(edge)
            elif view.doubt > most_doubt * max(view.probability, FAINTEST):
                passes, progress.is_confirmed = min(passes, 1), False
                progress.owes_a_pass = True
                chosen = places.in_doubt(view, _per_round(question), self._stream(progress))
                progress.is_stuck = not self.run_at(chosen)
            elif progress.is_confirmed:
                break
            elif passes >= self._confirmations.rounds_needed(view) and not progress.owes_a_pass:
                progress.is_confirmed = True
                self._confirmations.add(view)
                break
            else:
                passes = passes + 1 if self._confirm(progress, view) else 0
                progress.owes_a_pass = not passes
        return self._verdict(progress)

    def _start(self, part: Part, question: Question) -> list[Place]:
        """Every deck is probed on every axis, since a case's number may switch a mode on."""
        median, *others = places.at_start(part, question.dimension, self.seed)
        if self._is_spanned:
            others = []
        elif part.runs.of_variant(part.variant):
            others = [place for place in others if place.purpose == "probe"]
        return places.not_covered([median, *others], 0.5)

    def _stream(self, progress: _Progress) -> np.random.Generator:
        progress.rounds += 1
        return stream(self.seed, f"round {progress.rounds}")

    def _survey(self, question: Question, *, at_breakdowns: bool, samples: int = SAMPLES) -> Survey:
        sources = sources_of(question)
        assert sources is not None
        generator = stream(self.seed, f"survey {_runs_of(question)}")
        return survey(question, sources, generator, at_breakdowns=at_breakdowns, samples=samples)

    def _view(self, progress: _Progress) -> Survey | None:
        """By the present surrogates, if there are any yet."""
        question, runs = progress.question, _runs_of(progress.question)
        if progress.runs_in_view != runs and sources_of(question) is not None:
            view = progress.view = self._survey(question, at_breakdowns=False)
            progress.runs_in_view = runs
            doubt = view.doubt / view.probability if view.probability else math.nan
            self.rounds.append(Round(progress.number, self.round, runs, view.pf, doubt))
        return progress.view

    def _edge(self, progress: _Progress, view: Survey) -> list[Place]:
        """Where failed runs leave pf open, while that may be for want of runs near them."""
        question = progress.question
        if progress.edge_rounds >= EDGE_ROUNDS or not _has_failed_runs(question):
            return []
        at_worst = self._survey(question, at_breakdowns=True)
        if at_worst.pf - view.pf <= HARMLESS / 2 * max(view.probability, FAINTEST):
            return []
        progress.edge_rounds += 1
        return places.at_breakdowns(at_worst, _per_round(question), self._stream(progress))

    def _confirm(self, progress: _Progress, view: Survey) -> bool:
        """Make a round of fresh runs, and say whether they bear the surrogates out."""
        question, generator = progress.question, self._stream(progress)
        beta = -float(ndtri(max(view.probability, FAINTEST)))
        radius = min(max(beta, 2) + BEYOND_BETA, places.FURTHEST)
        chosen = []
        if view.probability > FAINTEST:
            chosen += places.on_surface(view, max(_per_round(question), 4), generator)
        for part in question.solved_parts:
            count = self._confirmations.probes_needed(
                part, question.dimension, progress.confirming_rounds
            )
            chosen += places.far_out(view, part, radius, count, generator)
            if beta > places.FIRST_RADIUS - 0.6:
                chosen += places.not_covered(places.on_axes(part, question.dimension, radius), 0.2)
        progress.confirming_rounds += 1
        made = self.run_at(chosen)
        if any(not part.runs.left for part in question.solved_parts) and len(made) < len(chosen):
            progress.is_stuck = True
            return False
        sources = sources_of(question)
        assert sources is not None
        return is_borne_out(view, view.by(sources), made)

    def _verdict(self, progress: _Progress) -> Verdict:
        question, view = progress.question, self._view(progress)
        is_spent = any(not part.runs.left for part in question.solved_parts)
        verdict = verdict_on(view, is_confirmed=progress.is_confirmed, is_spent=is_spent)
        if view is None or not _has_failed_runs(question):
            return verdict
        lower, upper = (
            self._survey(question, at_breakdowns=taken, samples=5 * SAMPLES)
            for taken in (False, True)
        )
        return verdict.with_failed_runs(lower, upper)


def _per_round(question: Question) -> int:
    return max(part.runs.per_round for part in question.solved_parts)


def _runs_of(question: Question) -> int:
    campaigns = dict.fromkeys(part.runs for part in question.solved_parts)
    return sum(len(campaign.runs) for campaign in campaigns)


def _has_failed_runs(question: Question) -> bool:
    return any(part.runs.breakdowns(part.variant) for part in question.solved_parts)
