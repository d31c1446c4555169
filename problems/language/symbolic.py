"""The tree as a SymPy expression, and its gradient typeset."""

from .tree import Node


def gradient_latex(objective: Node, names: list[str]) -> str | None:
    return None
