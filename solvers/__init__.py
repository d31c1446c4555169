"""Solvers as generators of events, and the runner that records them."""
