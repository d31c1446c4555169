"""A user's solver: declared by a decorator, guarded while it runs, and loaded from a file."""

from .declaring import solver
from .loading import load_solver_file

__all__ = ["load_solver_file", "solver"]
