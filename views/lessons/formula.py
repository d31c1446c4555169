"""A problem's statement as MathML, which browsers typeset by themselves, also in a page with no network."""

from html import unescape
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from ..export.statement import on_one_line

_LONGEST = 1500


def typeset(latex: str | None) -> list[Any] | None:
    """A tree of [tag, attributes, child, …], so that the player never parses markup. None if it is too long to read."""
    return _tree(convert_to_element(on_one_line(latex))) if latex and len(latex) <= _LONGEST else None


def _tree(node: Element) -> list[Any]:
    attributes = {name: value for name, value in node.attrib.items() if name != "xmlns"}
    if node.find(".//mtable") is None:
        # The banner has one line, and browsers stretch a bracket to twice that for a mere exponent.
        for bracket in node.iterfind("mo[@stretchy]"):
            bracket.set("stretchy", "false")
    return [node.tag, attributes, *([unescape(node.text)] if node.text else []), *map(_tree, node)]
