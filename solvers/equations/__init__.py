"""Spectral residual methods for systems of equations."""
