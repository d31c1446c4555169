"""Small pieces of HTML for notebooks and pages."""

from collections.abc import Iterable
from html import escape


def table_html(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """The headings are text. The cells are HTML, so a user's text in them must be escaped already."""
    head = "".join(f'<th scope="col">{escape(heading)}</th>' for heading in headings)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def not_typeset(html: str) -> str:
    """Keep a notebook from reading dollar signs in a title as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
