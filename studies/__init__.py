"""Suites, sweeps, profiles and comparisons of solvers."""
