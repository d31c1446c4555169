"""What a notebook shows of a run: the player if anywidget is installed, and else its outcome and a short table."""

import math
from html import escape
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ...solvers.engine.recording import Recording
from ...studies.diagnosis import diagnose
from ..export.findings import findings_html
from ..export.iteration_table import iteration_table
from ..export.markup import not_typeset, table_html
from ..export.still import still_html
from ..numbers import coordinates, num
from ..scene import Scene
from .playable import Supposer

if TYPE_CHECKING:
    from .widget import Player

_INSTALL = "To step through it here, install anywidget (the extra “notebook”), then restart Jupyter."
_HEADINGS = {"iteration": "iteration", "f": "f", "g_norm": "stopping measure", "f_evals": "evaluations"}
_WIDGET = "application/vnd.jupyter.widget-view+json"
_ENDS = 4
"""The rows shown from each end of the table."""


def player_of(scene: Scene, step: int = 0, static: str = "", suppose: Supposer | None = None) -> "Player":
    if not find_spec("anywidget"):
        raise ImportError(f"The player in a notebook needs anywidget. {_INSTALL} Or use to_html.", name="anywidget")
    from .widget import Player

    return Player(scene, step, static + still_html(scene), suppose)


def shown(scene: Scene, static_html: str, suppose: Supposer | None = None) -> Any:
    """A MIME bundle for any scene."""
    if find_spec("anywidget"):
        return player_of(scene, 0, static_html, suppose)._repr_mimebundle_()
    return {
        "text/html": f"{static_html}{still_html(scene)}<p>{_INSTALL} Or write a page with <code>to_html</code>.</p>"
    }


def display(bundle: Any, text: str) -> None:
    """Show a MIME bundle in IPython, with its HTML as an output of its own.

    Of one output Jupyter shows only the widget, even in a reopened notebook, where that is just "model not found".
    """
    data, metadata = bundle if isinstance(bundle, tuple) else (bundle, {})
    publish = import_module("IPython.display").publish_display_data
    publish({"text/html": data["text/html"], "text/plain": text})
    if _WIDGET in data:
        publish({_WIDGET: data[_WIDGET]}, metadata)


def summary(run: Recording) -> str:
    """Plain HTML with no script, which survives in a notebook that is not trusted."""
    title, found = f"{run.method.title} on {run.about.title}", f"x = {coordinates(run.x)}, f = {num(run.f, 6)}."
    text = f"<p><b>{escape(title)}</b></p><p>{escape(run.message)}</p><p>{found}</p>"
    if run.events:
        headings, rows = iteration_table(run)
        columns = [headings.index(name) for name in _HEADINGS]
        lines = [[_cell(row[i]) for i in columns] for row in rows]
        if len(lines) > 2 * _ENDS + 1:
            lines[_ENDS:-_ENDS] = [["…"] * len(columns)]
        text += table_html(_HEADINGS.values(), lines)
    return not_typeset(text)


def diagnosis(run: Recording) -> str:
    """Why a doubtful run ended as it did; nothing after a good one."""
    found = findings_html(diagnose(run), run.experiment)
    return found and not_typeset(f"<p><b>{escape(run.outcome.headline)}.</b></p>{found}")


def _cell(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else "" if math.isnan(value) else num(value, 4)
