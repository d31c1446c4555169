"""A problem's statement as MathML, which browsers typeset by themselves, also in a page with no network."""

import re
from html import unescape
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from ..export.statement import on_one_line

_LONGEST = 1500


def typeset(latex: str | None) -> list[Any] | None:
    """A tree of [tag, attributes, child, …], so that the player never parses markup. None if it is too long to read."""
    if not latex or len(latex) > _LONGEST:
        return None
    line = on_one_line(latex)
    if r"\begin" not in line:  # browsers stretch a bracket to two lines for a mere exponent
        line = re.sub(r"\\(left|right)(?![a-z])", "", line)
    return _tree(convert_to_element(line))


def _tree(node: Element) -> list[Any]:
    attributes = {name: value for name, value in node.attrib.items() if name != "xmlns"}
    return [node.tag, attributes, *([unescape(node.text)] if node.text else []), *map(_tree, node)]
