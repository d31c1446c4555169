"""The scene as a whole, and its packing for the player."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from ...problems.errors import InputError, quoted
from ...problems.vectors import Vector
from .fitting import fit
from .packing import encoded, packed
from .panel import Clock, Panel, Slot
from .readings import Check, Choice, Question, Track, packed_checks, packed_choices, packed_questions
from .styles import Colour, Shape, Style

Success = bool | Literal["doubtful"] | None
"""What colours the headline. None leaves it plain."""


class Tone(NamedTuple):
    """A kind of step that the timeline marks. `jump` names the button that goes to the next one, if there is one."""

    label: str
    colour: Colour
    shape: Shape
    jump: str = ""
    key: str = ""


TONES = {
    "accepted": Tone("Accepted", "good", "circle"),
    "rejected": Tone("Rejected", "bad", "cross", "Next rejection", "x"),
    "filter": Tone("Accepted by the filter", "violet", "diamond", "Next filter acceptance", "f"),
    "inner": Tone("Inner step", "teal", "triangle"),
    "safeguard": Tone("Safeguard", "orange", "square", "Next safeguard", "s"),
}


class Row(NamedTuple):
    """A line of the roster. Each of its `texts` shows from the step that is its key until the next one."""

    name: str
    colour: Colour
    texts: dict[int, str]


@dataclass
class Scene:
    """Build it step by step: `advance`, then make that step's marks. Earlier marks show from the start."""

    title: str
    headline: str = ""
    message: str = ""
    success: Success = None
    pseudocode: Mapping[str, str] = field(default_factory=dict)
    world: str = ""
    """The user's zoom carries over to a new scene with the same world."""
    unit: str = "iteration"
    """What a group of steps is called."""
    tones: Mapping[str, Tone] = field(default_factory=lambda: TONES)
    roster: list[Row] = field(default_factory=list)
    """What stands above the sentence where a scene has several things to follow."""
    glosses: list[str] = field(default_factory=list)
    """For each line of the pseudocode, what its symbols mean."""
    panels: dict[str, Panel] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    variables: list[Track] = field(default_factory=list)
    table: Mapping[str, list[str] | Vector] = field(default_factory=dict)
    """Columns of text or of numbers by heading, with one row for each group."""
    texts: list[str] = field(default_factory=list)
    checks: dict[int, Check] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    groups: list[int] = field(default_factory=list)
    step_tones: list[str] = field(default_factory=list)
    subjects: dict[int, str] = field(default_factory=dict)
    """The id of the panel that a step's sentence is about, if not the main one. A small screen shows that one alone."""
    clock: Clock = field(default_factory=Clock)
    part: range | None = None
    """If set, only these steps can be shown, with nothing below the first screen. The host has the whole."""

    @property
    def steps(self) -> range:
        """Those that can be shown."""
        return self.part or range(len(self.texts))

    def shows(self, start: int, end: int) -> bool:
        """Whether a mark from one step up to another can be seen."""
        return not self.part or (start < self.part.stop and end > self.part.start)

    def panel(self, id: str, title: str = "", slot: Slot = "below", **settings: Any) -> Panel:
        """The panel with this id, made on first use. A panel that gets no marks is left out."""
        if id not in self.panels:
            self.panels[id] = Panel(id, title, self.clock, slot, **settings)
        return self.panels[id]

    def advance(self, group: int, text: str = "", line: str = "", tone: str = "") -> None:
        self.clock.step += 1
        self.groups.append(group)
        self.texts.append(text)
        self.lines.append(line)
        self.step_tones.append(tone)

    def end(self, *scopes: str) -> None:
        for scope in scopes:
            if scope in self.clock.waiting:
                self.clock.end(scope)

    def pack(self) -> str:
        shown = [panel for panel in self.panels.values() if panel.layers or panel.source]
        if self.part:
            shown = [panel for panel in shown if panel.slot != "below"]
        for panel in shown:
            if not panel.views:
                fit(panel)
        lines, tones = ({key: i for i, key in enumerate(keys)} for keys in (self.pseudocode, self.tones))
        places = {panel.id: i for i, panel in enumerate(shown)}
        subjects = np.full(len(self.texts), -1, "<i4")
        subjects[list(self.subjects)] = [places.get(id, -1) for id in self.subjects.values()]
        data = {name: getattr(self, name) for name in ("title", "headline", "message", "success", "world", "unit")}
        data |= {
            "part": self.part and (self.part.start, self.part.stop),
            "pseudocode": list(self.pseudocode.values()),
            "glosses": self.glosses,
            "tones": [tone._asdict() for tone in self.tones.values()],
            "roster": [(row.name, row.colour, list(row.texts), list(row.texts.values())) for row in self.roster],
            "styleFields": Style._fields,
            "panels": [panel.as_data() for panel in shown],
            "questions": packed_questions(self.questions),
            "choices": packed_choices(self.choices),
            "variables": [track.as_data() for track in self.variables],
            "table": [(name, cells if type(cells) is list else encoded(cells)) for name, cells in self.table.items()],
            "texts": self.texts,
            "checks": packed_checks(self.checks),
            "lines": encoded([lines.get(line, -1) for line in self.lines], "<i4"),
            "groups": encoded(self.groups, "<i4"),
            "subjects": subjects,
            "stepTones": encoded([tones.get(tone, -1) for tone in self.step_tones], "<i4"),
        }
        return packed(data)


def checked_step(step: object, steps: int) -> int:
    """A negative step counts from the end."""
    if not isinstance(step, int | np.integer) or isinstance(step, bool) or not -steps <= step < steps:
        raise InputError(f"step must be a whole number from 0 to {steps - 1} (or -1 for the last), not {quoted(step)}.")
    return int(step) % steps
