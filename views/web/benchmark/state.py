"""One visitor's choices and results. They live outside the widgets, and so survive a visit to Explore."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ....studies.batch.background import BackgroundSweep
from ....studies.profiles import ACCURACY
from ....studies.tables.results import Results
from ..widgets import bound

SOURCES = {"suite": "A named suite", "pick": "Your own pick", "upload": "An uploaded table"}


@dataclass
class Choices:
    source: str = "suite"
    suite: str = "quick"
    kind: str = "objective"
    problems: list[str] = field(default_factory=lambda: ["ext-rosenbrock", "ext-beale", "ext-wood", "raydan-1"])
    sizes: str = "4, 40"
    solvers: list[str] = field(default_factory=lambda: ["gradient-descent", "bfgs", "trfbb"])
    tol: float = 1e-6
    max_evaluations: int = 5000
    hidden: list[str] = field(default_factory=list)
    cost: str = ""
    accuracy: float = ACCURACY
    yardstick: str = ""
    sweep: BackgroundSweep | None = None
    """A visitor has one sweep at a time."""
    swept: Results | None = None
    """Its rows, once it has stopped."""
    uploaded: Results | None = None
    file_name: str = ""
    fault: str = ""

    def widget(self, name: str, widget: Callable[..., Any], *arguments: Any, **settings: Any) -> None:
        """A widget for one of the fields."""
        bound(widget, f"benchmark {name}", getattr(self, name), lambda new: self.set(name, new), *arguments, **settings)

    def set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        self.fault = ""
        if name in ("source", "suite"):
            self.hidden = []


FIRST_PICKS = {
    "objective": (Choices().problems, Choices().solvers),
    "system": (["two-roots", "rotation", "ext-beale", "ext-himmelblau"], ["df-dfsane", "dfsane", "scipy-dfsane"]),
    "constrained": (["circle", "hs6", "hs14", "hs23", "hs42", "hs65"], ["exact-penalty", "scipy-slsqp"]),
}
TOLERANCES = [float(f"1e-{k}") for k in range(2, 11)]
MAX_BUDGET = 100_000
