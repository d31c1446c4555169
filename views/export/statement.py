"""A problem's typeset statement, above the player."""

import re


def on_one_line(latex: str) -> str:
    """A statement of several rows as one, so that the player keeps its room."""
    if not (rows := re.fullmatch(r"\\begin\{(aligned|gathered)\}(.*)\\end\{\1\}", latex.strip(), re.DOTALL)):
        return latex
    return rows[2].replace("&", "").replace("\\\\", r"\qquad ")
