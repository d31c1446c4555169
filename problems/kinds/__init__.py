"""The kinds of problem: a class for each, and the one table of what sets them apart."""

from typing import assert_never

from ..about import Kind
from .base import Batch, Functions
from .constrained import Constrained, ConstrainedLeastSquares
from .least_squares import LeastSquares
from .objective import Objective
from .system import System, gradient_system
from .table import KINDS, Traits

Problem = Objective | System | Constrained


def posed_as(kind: Kind, problem: Problem) -> Problem:
    """The problem in the form in which a solver of that kind takes it."""
    match kind:
        case "system":
            return gradient_system(problem) if isinstance(problem, Objective) else problem
        case "least-squares":
            return LeastSquares._of_system(problem) if isinstance(problem, System) else problem
        case "objective" | "constrained":
            return problem
    assert_never(kind)


__all__ = [
    "KINDS",
    "Batch",
    "Constrained",
    "ConstrainedLeastSquares",
    "Functions",
    "LeastSquares",
    "Objective",
    "Problem",
    "System",
    "Traits",
    "gradient_system",
    "posed_as",
]
