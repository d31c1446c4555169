"""Spectral residual methods for systems of equations."""

from .df_dfsane import DF_DFSANE
from .dfsane import DFSANE, NF_DFSANE

SOLVERS = (DF_DFSANE, NF_DFSANE, DFSANE)
