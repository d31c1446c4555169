"""The Compare page: a race, a sweep of one parameter, or a map of starts."""

from .page import render

__all__ = ["render"]
