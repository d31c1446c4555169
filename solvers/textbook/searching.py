"""What the textbook line-search methods share."""

NOCEDAL_WRIGHT = "Nocedal and Wright, Numerical Optimization, 2nd edition (2006)"


def backtracking_lines(level: str = "f(x)") -> dict[str, str]:
    """The pseudocode of a backtracking search, under the keys of `line_search.SEARCH`."""
    return {
        "trial": "  try x + td",
        "test": f"  is f(x + td) ≤ {level} + c₁·t·gᵀd?",
        "reject": "  if not: shorten t and try again",
        "move": "  x = x + td",
    }
