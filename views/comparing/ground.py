"""One map under several runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np

from ...problems.kinds import KINDS, Constrained, Problem, System
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.recording import Method, Recording
from ...solvers.events import Iteration
from ...solvers.pseudocode import Pseudocode
from ...studies.comparing.course import Course, as_posed, spread
from ..pictures.map import CurveMap, Map
from ..pictures.plane import PlaneChoice, plane_of
from ..pictures.sampling import Function, Sampler, Samples
from ..scene import Scene, Style, styles

_MOST_CURVES = 10
_CURVE = Style("muted", width=1.6, levels=(0.0,), z=-4)
_FEASIBLE = Style("good", "feasible", width=0, fill=0.16, levels=(), z=-6)


@dataclass(frozen=True)
class Ground:
    """The problem that the contours come from. For traces loaded from files, the samples that they kept."""

    problem: Problem | None
    plane: PlaneChoice = field(default_factory=PlaneChoice)
    samples: dict[str, Samples] = field(default_factory=dict)

    @classmethod
    def under(cls, runs: Sequence[Recording]) -> Self:
        if problem := next((run.problem for run in runs if run.problem), None):
            return cls(as_posed(problem))
        kept = min(runs, key=lambda run: KINDS[run.kind].goal == "root")
        return cls(None, samples=kept.samples if kept.n <= 2 else {})  # with more variables they lie on another plane

    def map(
        self, scene: Scene, courses: Sequence[Course], terrain: Style = styles.TERRAIN, stretchy: bool = True
    ) -> Map:
        """A map that holds all the paths, with its background. With many variables it goes through the last end."""
        last = courses[-1]
        n = last.x0.size
        # Each run has the same say in the plane, however long it is.
        iterates = [
            Iteration("", course.path[k], float(course.f[k]))
            for course in courses
            for k in spread(list(course.path), 24 if n > 2 else len(course.path))
        ]
        together = Recording(
            Method("", "", "", Pseudocode({})), {}, last.about, last.kind, last.x0, last.outcome, tuple(iterates)
        )
        together = replace(together, problem=self.problem, samples=dict(self.samples))
        place = scene, together, plane_of(together, self.plane), Sampler(together)
        map = CurveMap(*place) if n == 1 else Map(*place, stretchy)
        map.closeup, map.panel.movable = None, False
        scene.panels.pop("closeup", None)
        map.terrain("f", map.sampler.f, terrain)
        self._draw_curves(map)
        return map

    def _draw_curves(self, map: Map) -> None:
        problem, sampler = self.problem, map.sampler
        if isinstance(problem, System) and problem.n <= 2:
            for j in range(problem.n):
                style = _CURVE._replace(label=("F₁ = 0", "F₂ = 0")[j], dash=("dash", "dot")[j], width=1.2)
                map.terrain(f"F{j}", partial(_least, sampler.residuals, slice(j, j + 1)), style, share=0.3)
        elif isinstance(problem, Constrained):
            count = problem.equalities + problem.inequalities
            for j in range(count if count <= _MOST_CURVES else 0):
                style = _CURVE._replace(label="constraint", key=str(j))
                map.terrain(f"c {j}", partial(_least, sampler.constraints, slice(j, j + 1)), style, share=0.1)
            if problem.inequalities:
                style = _FEASIBLE._replace(label="inequalities hold") if problem.equalities else _FEASIBLE
                room = partial(_least, sampler.constraints, slice(problem.equalities, None))
                map.terrain("room", room, style, shade=(0, math.inf), share=0.5)


def _least(function: Function, columns: slice, points: Matrix) -> Vector:
    return np.asarray(function(points)[:, columns].min(axis=1))


def mark_start_and_solutions(map: Map, courses: Sequence[Course]) -> None:
    for solution in courses[0].about.solutions:
        if len(solution) == map.n:
            map.point(np.array(solution, dtype=float), styles.SOLUTION, "end")
    for course in courses:
        map.point(course.x0, styles.START._replace(z=9), "end")
