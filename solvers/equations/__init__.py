"""Spectral residual methods for systems of equations."""

from .methods import DF_DFSANE, DFSANE, NF_DFSANE

SOLVERS = (DF_DFSANE, NF_DFSANE, DFSANE)
