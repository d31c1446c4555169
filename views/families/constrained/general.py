"""What the story of any run under constraints shows: the feasible set, the violation and the KKT picture."""

import math

import numpy as np

from ....solvers import events as ev
from ....solvers.engine.recording import Recording
from ....solvers.parts.optimality import violations
from ....solvers.status import Status
from ...numbers import indexed, num
from ...pictures.feasible_set import FeasibleSet
from ...pictures.kkt import KktPicture, Site, Survey
from ...pictures.plane import PlaneChoice
from ...scene import Style
from ...story import Story, looks

_VIOLATION = Style("bad", size=2, ghost=True)
_MOST_NAMES = 4


class ConstrainedStory(Story):
    """It says only what is true of any solver: SciPy's, or a student's own."""

    general = True

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.survey = Survey(self.sampler, run)
        self.feasible_set = FeasibleSet(self.map, self.survey.last, self.survey.equalities)
        if not self.steps_tried:
            del self.scene.panels["slice"]
        self.kkt = KktPicture(self.map, run, self.survey, "strip" if self.steps_tried and run.n == 2 else "detail")
        self.violations = self.chart("violations", "Violation of the constraints", log=True)
        self.norms.title = "Stopping measure" if self.general else "Unbalanced share of ∇f"
        self.site: Site | None = None

    def read(self, event: ev.Event) -> None:
        super().read(event)
        if type(event) is ev.Iteration:
            self.site = self.survey.at(self.step)

    def draw_start(self, event: ev.Start) -> None:
        super().draw_start(event)
        self.kkt.show(next((step for step, later in enumerate(self.run.events) if type(later) is ev.Iteration), 0))

    def draw_background(self) -> None:
        super().draw_background()
        self.draw_constraints()

    def draw_constraints(self) -> None:
        self.feasible_set.draw(empty=self.run.status is Status.INFEASIBLE)

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        self.kkt.show(self.step)
        self.kkt.on_map(event.x, "balance")
        broken = violations(self.site.c, self.survey.equalities).sum() if self.site else event.number("violation")
        if broken > 0:
            self.violations.series(self.k, broken, _VIOLATION)
            self.violations.point(self.k, broken, looks.PINNED_HERE, "iteration")
        elif self.violations.layers:  # a logarithmic axis has no 0
            self.violations.series(math.nan, math.nan, _VIOLATION)

    def close_scopes(self, event: ev.Event) -> None:
        super().close_scopes(event)
        if type(event) not in (ev.Test, ev.Stop):
            self.scene.end("balance")

    def say_iteration(self, event: ev.Iteration) -> str:
        return " ".join(filter(None, [super().say_iteration(event), self.standing()]))

    def standing(self) -> str:
        """Which constraints x breaks, and on which it lies."""
        if not (self.site and self.site.c.size and np.isfinite(self.site.c).all()):
            return ""
        c, near = self.site.c, self.option("feasibility_tol") if "feasibility_tol" in self.options else 1e-6
        broken = violations(c, self.survey.equalities)
        if (broken > near).any():
            return f"x breaks {_listed(np.flatnonzero(broken > near).tolist())}, by {num(broken.sum())} in all."
        if not (active := np.flatnonzero(c <= near).tolist()):
            return "x is feasible, and no constraint is active."
        return f"x is feasible and lies on {_listed(active)}, which {'is' if len(active) == 1 else 'are'} active."


def _listed(constraints: list[int]) -> str:
    if len(constraints) > _MOST_NAMES:
        return f"{len(constraints)} constraints"
    *names, last = (indexed("c", i + 1) for i in constraints)
    return f"{', '.join(names)} and {last}" if names else last
