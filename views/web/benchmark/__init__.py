"""The Benchmark page: sweeps, stored results and uploaded tables, as profiles."""

from .page import render

__all__ = ["render"]
