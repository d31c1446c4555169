"""Bidabadi's exact penalty method. `method` holds its pseudocode and loop."""

from .method import EXACT_PENALTY

SOLVERS = (EXACT_PENALTY,)
