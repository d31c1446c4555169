"""A prepared lesson as one HTML page that plays with no server and no network."""

import json
from collections.abc import Mapping
from html import escape
from typing import Any
from urllib.parse import quote

from ..export.html import document
from .lesson import Lesson
from .preparing import Prepared

STYLE = """
.heading { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0.1em 1em; margin-bottom: 0.4em; }
.heading, .doubt { font-size: 14px; overflow-wrap: anywhere; }
.heading h1 { margin: 0; font-size: 1.35em; }
.heading nav { display: flex; gap: 1.2em; margin-left: auto; }
.doubt { margin: 0 0 0.4em; padding: 0.3em 0.7em; border-radius: 0.4em; background: #d6455d26; }
"""


def lesson_page(lesson: Lesson, prepared: Prepared, neighbours: Mapping[str, str] | None = None) -> str:
    """`neighbours` are the paths of other pages of a site, by label. `#stop=K` in the address opens another stop."""
    links = "".join(link(label, path) for label, path in (neighbours or {}).items())
    doubts = "".join(f'<p class="doubt" role="alert">{escape(doubt)}</p>' for doubt in prepared.doubts[:3])
    stops = json.dumps([_without_app(stop) for stop in prepared.stops], ensure_ascii=False, separators=(",", ":"))
    body = f"""<header class="heading">
<h1>{escape(lesson.title)}</h1><span>{escape(lesson.summary)}</span>{links and f"<nav>{links}</nav>"}
</header>{doubts}
<main data-stops="{escape(stops)}" data-scenes="{escape(" ".join(prepared.scenes))}"></main>"""
    return document(lesson.title, body, "host-lesson.js", STYLE)


def link(label: str, path: str) -> str:
    return f'<a href="{quote(path)}">{escape(label)}</a>'


def _without_app(stop: Mapping[str, Any]) -> dict[str, Any]:
    """There is no Explore to open a run in."""
    return {key: _without_app(value) if key == "then" else value for key, value in stop.items() if key != "query"}
