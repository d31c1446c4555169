"""What a diagnosis hands out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from ...problems.vectors import Vector
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.outcome import Seen
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration, Trial
from ...solvers.options import Value

Kind = Literal["wrong-derivative", "rounding", "scale", "flat", "kink", "better-point", "other-solver", "at-start"]


@dataclass(frozen=True)
class Remedy:
    """A change to the run that is worth trying. Another solver comes with its own default options."""

    label: str
    solver: str | None = None
    x0: tuple[float, ...] | None = None
    options: Mapping[str, Value] = field(default_factory=dict)

    def applied(self, experiment: Experiment) -> Experiment:
        if self.solver:
            experiment = replace(experiment, solver=self.solver, preset=None, options={})
        return replace(experiment, x0=self.x0 or experiment.x0, options={**experiment.options, **self.options})


@dataclass(frozen=True)
class Finding:
    kind: Kind
    text: str
    remedy: Remedy | None = None

    def __str__(self) -> str:
        return self.text


def start_at(x: Vector, label: str = "Start from there") -> Remedy | None:
    """A start of very many numbers would not fit in a link."""
    return Remedy(label, x0=tuple(x.tolist())) if x.size <= 100 else None


def tolerance(wanted: float) -> Remedy | None:
    """The power of ten just above."""
    if not 1e-300 < wanted <= 1e6:
        return None
    tol = float(f"1e{math.ceil(math.log10(wanted))}")
    return Remedy(f"Try the tolerance {tol:g}", options={"tol": tol})


def seen(run: Recording) -> Seen:
    """A trace from a file has only its events to tell."""
    if run.outcome.seen:
        return run.outcome.seen
    points = [event for event in run.events if isinstance(event, Iteration | Trial) and math.isfinite(event.f)]
    best = min((event for event in points if event.x.size), key=lambda event: event.f, default=run.outcome)
    return Seen(points[0].f if points else math.nan, best.f, best.x, False)


def tol_of(run: Recording) -> float:
    tol = run.options.get("tol")
    return float(tol) if isinstance(tol, float | int) else 0.0
