"""HTSA, which follows the gradient flow, and the three methods that its paper compares it with."""

from .frscg import FRSCG
from .htsa import HTSA
from .impbot import IMPBOT
from .lbfgs import LBFGS

SOLVERS = (HTSA, IMPBOT, LBFGS, FRSCG)
