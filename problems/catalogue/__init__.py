"""The catalogue. Its problems are data, in the TOML files beside this one; each is compiled when first used."""

from .build import problem
from .listing import Entry, Slider, entries, entry, search

__all__ = ["Entry", "Slider", "entries", "entry", "problem", "search"]
