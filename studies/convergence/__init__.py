"""How fast a run converged: its solution, the order that its errors show, and the rate that theory gives."""

from .analysis import Analysis, analyse
from .order import Order
from .solution import solution_of
from .theory import Theory

__all__ = ["Analysis", "Order", "Theory", "analyse", "solution_of"]
