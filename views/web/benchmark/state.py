"""One visitor's choices and results. They live outside the widgets, and so survive a visit to Explore."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ....problems.about import Kind
from ....problems.kinds import KINDS
from ....studies.batch.background import BackgroundSweep
from ....studies.profiles import ACCURACY
from ....studies.tables.results import Results
from ..widgets import bound

SOURCES = {"suite": "A named suite", "pick": "Your own pick", "upload": "An uploaded table"}


@dataclass
class Choices:
    source: str = "suite"
    suite: str = "quick"
    kind: Kind = "objective"
    problems: list[str] = field(default_factory=lambda: list(KINDS["objective"].benchmark_problems))
    sizes: str = "4, 40"
    solvers: list[str] = field(default_factory=lambda: list(KINDS["objective"].benchmark_solvers))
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

    def pick_first(self, kind: Kind) -> None:
        """The task, with the problems and solvers that are first offered for it."""
        self.set("kind", kind)
        self.problems, self.solvers = list(KINDS[kind].benchmark_problems), list(KINDS[kind].benchmark_solvers)

    def set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        self.fault = ""
        if name in ("source", "suite"):
            self.hidden = []


TOLERANCES = [float(f"1e-{k}") for k in range(2, 11)]
MAX_BUDGET = 100_000
