"""Components with solvers, which share variables. They may fail together where none fails alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from reliab.learning.question import Part, Question
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.systems.components import align, with_their_parents
from reliab.systems.structure import Gate


def joint_question(
    gate: Gate, of_analyses: Sequence[tuple[BoundAnalysis, Problem]], shared: Sequence[str]
) -> Question | None:
    """None where the components' own runs are enough: in series, or with nothing shared."""
    has_solver = any(analysis.solver for analysis, _ in of_analyses)
    if not (has_solver and shared) or _is_all_in_series(gate):
        return None
    problems = [problem for _, problem in of_analyses]
    shared = with_their_parents(problems, shared)
    batches = align(problems, shared)
    cases = [
        (batch.problem.take(case), analysis.solver.campaign if analysis.solver else None)
        for (analysis, _), batch in zip(of_analyses, batches, strict=True)
        for case in range(batch.problem.size)
    ]
    components = sorted(gate.components)
    parts, next_axis = [], len(shared)
    for problem, campaign in (cases[number] for number in components):
        own = np.arange(next_axis, next_axis + problem.dimension - len(shared))
        parts.append(Part(problem, np.concatenate([np.arange(len(shared)), own]), campaign))
        next_axis += len(own)
    question = Question(parts, partial(_fails, gate, components))
    return question if question.solved_parts else None


def _is_all_in_series(part: Gate | int) -> bool:
    return isinstance(part, int) or (part.is_series and all(map(_is_all_in_series, part.parts)))


def _fails(part: Gate | int, components: list[int], fails: Sequence[Array]) -> Array:
    if isinstance(part, int):
        return fails[components.index(part)]
    return (
        np.sum([_fails(inner, components, fails) for inner in part.parts], axis=0) >= part.failures
    )
