"""An analysis's solver, bound to its cases: what it is given, and the runs that it has made."""

from __future__ import annotations

import itertools
import json
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from reliab.errors import InputError, listed
from reliab.learning.campaign import Campaign, Outcome, Request
from reliab.learning.places import at_start
from reliab.learning.question import Question
from reliab.learning.stand_ins import stand_ins
from reliab.methods.result import texts
from reliab.probability.limit_states import Formula, Observed
from reliab.probability.problem import Problem
from reliab.probability.response import Response
from reliab.stages.analyses.runs import Ledger
from reliab.stages.analyses.trials import Trials
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.binding.solver_inputs import bind_inputs, program_of
from reliab.stages.programs import Given
from reliab.study.analyses import Analysis

#: The first runs of so many cases are tried against the templates' formats beforehand.
CHECKED_CASES = 50


class BoundSolver:
    """``readers`` are the limit state and any ``given``. Only outputs that they read are learnt."""

    def __init__(self, entry: Analysis, scope: Scope, readers: Sequence[BoundExpression]) -> None:
        assert entry.solver
        self.keys = entry.solver
        self._context = scope.context
        self._variables = [*entry.variables, *([entry.lifetime.time] if entry.lifetime else [])]
        self._program = program_of(entry.solver, scope.context)
        self.inputs = bind_inputs(self._program, scope, any_names=self._variables)
        self._numbers = {name: bound for name, bound in self.inputs.items() if not bound.text}
        self._words = {name: bound for name, bound in self.inputs.items() if bound.text}
        self._random = frozenset(name for name in self.inputs if self._holds(name, self._variables))
        self.outputs = tuple(sorted(_read(self.keys.outputs, readers)))
        self._is_observed = bool(_read(self.outputs, readers[1:]))
        self._check()
        if entry.lifetime and (time := entry.lifetime.time) in self.inputs:
            raise InputError(
                f"it is given the time {time}, but a few runs cannot show what it makes of each "
                "year. State what changes, such as a thickness, under 'define' and give it that; "
                f"or, if its outputs change slowly and smoothly, 'define: {{age: {time}}}'"
            )
        self.ledger = Ledger(self.keys, list(self._numbers), list(self._words))
        self.campaign = self._shared_campaign()

    def _holds(self, name: str, wanted: Collection[str]) -> bool:
        return bool(_read(wanted, [self.inputs[name]]))

    def _check(self) -> None:
        for name in self.inputs:
            if self._holds(name, self.keys.outputs):
                raise InputError(f"it is given {name}, which rests on its own output. Rename one")
        for name in self._random.intersection(self._words):
            raise InputError(f"{name} is text that rests on a random variable. Give it a number")
        if not self._random:
            raise InputError(
                "it is given no random variable. Name one in a template or as an argument; or "
                "make its runs with 'model: solver_runs', and take that table as the cases"
            )
        if not self.outputs:
            raise InputError(
                f"the limit state reads none of its outputs: {listed(self.keys.outputs)}"
            )
        for name in set(self.outputs) - set(self.keys.numbers):
            raise InputError(
                "this is a whole table, but the limit state needs a number. Give a 'pattern', or "
                "a 'column' with 'take'",
                key=("outputs", name),
            )

    def _shared_campaign(self) -> Campaign:
        """One for all of the entry's analyses that have this solver. It starts with their runs."""
        campaigns = self._context.campaigns
        if self.ledger.identity not in campaigns:
            campaign = Campaign(self._solve, self.keys.max_runs, self.keys.runs_per_round)
            for name, lender in self._context.borrowed.items():
                if (
                    isinstance(lender, Analysis)
                    and lender.solver
                    and lender.solver.identity == self.keys.identity
                ):
                    campaign.add(self.ledger.runs_in(self._context.table(f"{name}.runs")))
            campaigns[self.ledger.identity] = campaign
        return campaigns[self.ledger.identity]

    def _solve(self, requests: Sequence[Request]) -> list[Outcome]:
        finished = self._program.run([self.ledger.given(request) for request in requests])
        return [Outcome(f.numbers, f.status, f.note, f.folder, tuple(f.warnings)) for f in finished]

    @property
    def free_in_deck(self) -> set[str]:
        """The constants that were left free, and enter the solver other than through a variable."""
        fixed = [bound for name, bound in self.inputs.items() if name not in self._random]
        return {name for bound in fixed for name in bound.free}

    def response(self, trials: Trials) -> Response:
        """With the surrogates of the runs so far."""
        rows, free = trials.cases, trials.free
        inputs = {
            name: Formula.bind(bound.expression, self._variables, bound.values(rows, free))
            for name, bound in self._numbers.items()
        }
        variant = np.array("[]", dtype=object)
        if self._words:
            words = [
                np.broadcast_to(bound(rows, free), len(rows)) for bound in self._words.values()
            ]
            variant = texts(len(rows), [json.dumps(each) for each in zip(*words, strict=True)])
        fitted = {each: self.campaign.surrogates(each, self.outputs) for each in set(variant.flat)}
        approximations = {each: found for each, found in fitted.items() if found}
        return Response(inputs, self._random, self.outputs, variant, approximations)

    def questions(self, problem: Problem) -> list[list[Question]]:
        """For each case, what must be learnt: failure, and an observation that reads outputs."""
        found = []
        for number in range(problem.size):
            cases = [
                each for case in stand_ins(problem.take(number)) for each in self._events(case)
            ]
            found.append([Question.of_case(each, self.campaign) for each in cases])
        return found

    def _events(self, case: Problem) -> list[Problem]:
        events = [case.limit_state]
        if case.given:
            events = [Observed(case.limit_state, case.given), *[case.given] * self._is_observed]
        return [replace(case, limit_state=event, given=None) for event in events]

    def check_first_runs(self, problem: Problem) -> None:
        """Find a format that cannot hold its values before any run is made."""
        some = np.linspace(0, problem.size, min(CHECKED_CASES, problem.size), endpoint=False)
        runs = [run for case in some.astype(int) for run in self._start(problem.take(int(case)))]
        for warning in self._program.check(runs):
            self._context.warn(warning)

    def _start(self, case: Problem) -> list[Given]:
        (part,) = Question.of_case(case, self.campaign).parts
        with np.errstate(all="ignore"):
            undefined = list(itertools.compress(self._numbers, ~np.isfinite(part.median)))
            start = at_start(part, case.dimension, self._context.seed)
            requests = [part.request(place.u) for place in start]
        if undefined:
            raise InputError(f"{listed(undefined)} has no value at the variables' medians")
        return [self.ledger.given(each) for each in requests if np.isfinite(each.point).all()]


def _read(names: Collection[str], readers: Sequence[BoundExpression]) -> set[str]:
    return {name for bound in readers for name in bound.expression.names if name in names}
