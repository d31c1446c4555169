"""Charts of the error against a cost."""

import math
from collections.abc import Sequence

import numpy as np

from ...problems.kinds import KINDS
from ...problems.vectors import Vector
from ...studies.comparing.costs import Cost
from ...studies.comparing.course import Course
from ...studies.comparing.race import Measure
from ..scene import Panel, Scene, styles
from ..scene.fitting import padded
from ..scene.panel import Slot

_LINEAR_UP_TO = 15
"""Where one run costs this many times another, the cost axis is logarithmic."""


def measure_name(courses: Sequence[Course], measure: Measure) -> str:
    kinds = {course.kind for course in courses}
    if measure == "distance":
        known = all(course.solution_known for course in courses)
        return "Distance from the solution" if known else "Distance from where it ends"
    if measure == "value":
        return "Gap between f and its best value"
    return KINDS[kinds.pop() if len(kinds) == 1 else "objective"].norm  # in a mixed race F is the gradient


class Curves:
    """The errors of several runs on one logarithmic scale. An error of 0 is drawn on its bottom edge."""

    def __init__(self, courses: Sequence[Course], errors: Sequence[Vector], measure: Measure) -> None:
        self._courses, self._measure = courses, measure
        self.name = measure_name(courses, measure)
        every = np.concatenate(errors)
        start = max((float(each[0]) for each in errors if 0 < each[0] < math.inf), default=1.0)
        self.low, self.high = padded(np.clip(every[every > 0], 1e-30 * start, 1e8 * start), log=True)
        self.errors = [np.maximum(each, self.low) for each in errors]

    def chart(self, scene: Scene, by: Cost, slot: Slot, whole_x: bool = False) -> Panel:
        totals = [max(1, course.total(by)) for course in self._courses]
        log = max(totals) > _LINEAR_UP_TO * max(4, min(totals))
        panel = scene.panel(by, self.name, slot, x_label=by, x_log=log, y_log=True, whole_x=whole_x)
        right = max(totals) ** 1.03 if log else 1.04 * max(totals)
        panel.view(0.9 if log else -0.02 * right, right, self.low, self.high)
        tolerances = {course.options.get("tol") for course in self._courses}
        if self._measure == "norm" and len(tolerances) == 1 and isinstance(tol := tolerances.pop(), float) and tol:
            panel.level(tol, styles.THRESHOLD, "end", "tol")
        return panel
