"""Bidabadi's exact penalty method. `one_pass` is its main loop."""

from .method import EXACT_PENALTY

SOLVERS = (EXACT_PENALTY,)
