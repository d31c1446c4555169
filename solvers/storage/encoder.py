"""A recording as the text of a file."""

import json
from typing import Any

import numpy as np

from ..engine.event_fields import FIELDS
from ..engine.experiment import Experiment
from ..engine.recording import Recording
from ..events import EVENT_NAMES, Event
from .method import written
from .values import FORMAT, VERSION, Writer

ABOUT = {"title": "text", "id": "text?", "text": "text?", "latex": "text?", "minimum": "number?"}
OUTCOME = {
    "status": "status",
    "remark": "remark",
    "asked": "truth",
    "message": "text",
    "x": "point",
    "f": "number",
    "g_norm": "number",
    **dict.fromkeys(("iterations", "f_evals", "g_evals", "h_evals"), "whole"),
}
EXPERIMENT = {"solver": "text", "problem": "text?", "formula": "text?", "n": "whole?", "preset": "text?"}
"""The simple fields of each part, with what they hold. They are named here so that the format cannot drift."""

_json = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def encode(run: Recording) -> str:
    """ASCII text, with one event or array on each line."""
    writer, method, about = Writer(), run.method, run.about
    head = {
        "format": FORMAT,
        "version": VERSION,
        "method": _picked(method, "id", "title", "family") | written(method.pseudocode),
        "options": run.options,
        "problem": _picked(about, *ABOUT, "window", "solutions", "notes", "names", "maximise")
        | {"sliders": dict(about.sliders), "kind": run.kind, "x0": run.x0},
        "experiment": run.experiment and _experiment(run.experiment),
        "outcome": _picked(run.outcome, *OUTCOME) | {"multipliers": run.multipliers},
        "stride": run.stride,
        "steps": len(run.events),
    }
    parts = [f'"{name}":{_json(writer.plain(value))}' for name, value in head.items()]
    events = [_json(writer.plain(_event(*pair))) for pair in zip(run.events, run.counts, strict=True)]
    samples = [f"{_json(name)}:{_json(writer.plain(arrays))}" for name, arrays in run.samples.items()]
    parts.append('"events":[\n' + ",\n".join(events) + "\n]")
    parts.append('"samples":{\n' + ",\n".join(samples) + "\n}")
    parts.append('"arrays":[\n' + ",\n".join(map(_json, writer.table)) + "\n]")
    return "{" + ",\n".join(parts) + "}\n"


def _picked(owner: object, *names: str) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names}


def _experiment(experiment: Experiment) -> dict[str, Any]:
    x0 = None if experiment.x0 is None else np.array(experiment.x0, dtype=float)
    return _picked(experiment, *EXPERIMENT, "sliders", "options") | {"x0": x0}


def _event(event: Event, counts: tuple[int, int, int]) -> dict[str, Any]:
    name = EVENT_NAMES[type(event)]
    given = {field: value for field in FIELDS[name] if (value := getattr(event, field)) is not None}
    facts = {"facts": event.facts} if event.facts else {}
    return {"event": name, "line": event.line, "counts": counts, **given, **facts}
