"""The Explore page: one run, step by step."""

from .page import render
from .state import open_in_explore

__all__ = ["open_in_explore", "render"]
