"""What the textbook line-search methods share."""

from ..pseudocode import Lines

NOCEDAL_WRIGHT = "Nocedal and Wright, Numerical Optimization, 2nd edition (2006)"


def backtracking_lines(level: str = "f(x)") -> Lines:
    """The pseudocode of a backtracking search, under the keys of `line_search.SEARCH`."""
    return {
        "trial": ("  try x + td", "t, x, d"),
        "test": (f"  is f(x + td) ≤ {level} + c₁·t·gᵀd?", "t, c₁, g, d" if level == "f(x)" else f"{level}, t, c₁, g"),
        "reject": ("  if not: shorten t and try again", "t"),
        "move": ("  x = x + td", "t, x, d"),
    }
