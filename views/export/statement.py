"""A problem's typeset statement, above the player."""

import re


def on_one_line(latex: str) -> str:
    """A statement of several rows as one, so that the player keeps its room."""
    if not (rows := re.fullmatch(r"\\begin\{(aligned|gathered)\}(.*)\\end\{\1\}", latex.strip(), re.DOTALL)):
        return latex
    parts = re.split(r"\\(?:begin|end)\{bmatrix\}", rows[2])
    return "".join(
        _matrix(part) if inside % 2 else part.replace("&", "").replace("\\\\", r"\qquad ")
        for inside, part in enumerate(parts)
    )


def _matrix(entries: str) -> str:
    if entries.count("\\\\") < 2:
        return rf"\begin{{bmatrix}}{entries}\end{{bmatrix}}"
    return rf"\left[\begin{{smallmatrix}}{entries}\end{{smallmatrix}}\right]"
