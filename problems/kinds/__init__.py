"""The kinds of problem: a class for each, and the one table of what sets them apart."""

from .base import Batch, Functions
from .constrained import ConstrainedLeastSquares
from .objective import Objective
from .system import System, gradient_system
from .table import KINDS, Traits

Problem = Objective | System | ConstrainedLeastSquares

__all__ = [
    "KINDS",
    "Batch",
    "ConstrainedLeastSquares",
    "Functions",
    "Objective",
    "Problem",
    "System",
    "Traits",
    "gradient_system",
]
