"""Which panel each step's sentence is about. A small screen shows that one alone."""

from ...solvers import events as ev
from ...solvers.engine.recording import Recording
from ..scene import Scene

_OF_TESTS = {
    "filter": "filter",
    "filter ceiling": "filter",
    "room in the filter": "filter",
    "watchdog": "values",
    "ratio": "slice",
    "enough decrease": "slice",
    "flatter slope": "slice",
}
_OF_EVENTS = {ev.Start: "map", ev.Iteration: "map", ev.Stop: "map", ev.Reference: "values", ev.FilterChange: "filter"}


def name_subjects(scene: Scene, run: Recording) -> None:
    """Fill in the steps for which the story has named none."""
    own = [p for p in scene.panels.values() if p.slot in ("closeup", "detail") and p.id not in ("closeup", "slice")]
    turned_to = {step: panel.id for panel in own for step, _ in panel.views}
    near = "closeup" if "closeup" in scene.panels else "map"
    subject = "map"
    for step in scene.steps:
        event = run.events[step]
        if type(event) is ev.Test:
            subject = _OF_TESTS.get(event.name) or turned_to.get(step, near)
        elif type(event) is ev.Trial:
            subject = "slice" if run.n > 2 else near
        elif type(event) is not ev.Verdict:  # a verdict stays with what decided it
            subject = _OF_EVENTS.get(type(event)) or turned_to.get(step, near)
        subject = scene.subjects.setdefault(step, subject)
