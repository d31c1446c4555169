"""A recording from a file that anyone may have written.

Nothing in the file is run or looked up: not its formula, its catalogue problem, its solver or its options. So it opens
the same whatever has become of those.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar, get_args

import numpy as np

from ...problems.about import About, Kind
from ...problems.errors import InputError, quoted
from ...problems.kinds import KINDS
from ...problems.vectors import MAX_N, Matrix, Vector
from ..engine.event_fields import FIELDS, Fields, Mismatch, placed
from ..engine.experiment import Experiment
from ..engine.outcome import Outcome
from ..engine.recording import Method, Recording
from ..events import Event, Start, Stop
from ..options import Value
from ..pseudocode import Glossary, Symbol
from ..status import Remark
from .document import damaged, document, too_large
from .encoder import ABOUT, EXPERIMENT, OUTCOME
from .method import joined, of_version_1
from .values import array_of, byte_size, restored

UPLOAD_LIMIT = 50_000_000
_UNPACKED = 6
"""A file's arrays may take this many times the limit on its size, once unpacked."""
_MAX_GAPS = 1_000_000
"""The iterations that an upload may skip between its events. A chart's work grows with them."""
_Recording = TypeVar("_Recording", bound=Recording)


def decode(data: bytes, cls: type[_Recording], limit: int | None = UPLOAD_LIMIT) -> _Recording:
    """`limit` is in bytes. Any fault of the file raises InputError."""
    found = document(data, limit)
    try:
        return _Reader(found, limit).recording(cls)
    except Mismatch as fault:
        raise damaged(str(fault)) from None


class _Reader(Fields):
    def __init__(self, found: dict[str, Any], limit: int | None) -> None:
        super().__init__(0, thinned=True)
        self._found, self._limit = found, limit
        entries = placed("arrays", self.items, found.get("arrays"))
        size = sum(placed(f"array {i}", byte_size, entry) for i, entry in enumerate(entries))
        if limit is not None and size > _UNPACKED * limit:
            raise too_large(f"This trace's arrays take {size // 10**6:,} MB once unpacked", _UNPACKED * limit)
        self._table = [placed(f"array {i}", array_of, entry) for i, entry in enumerate(entries)]

    def recording(self, cls: type[_Recording]) -> _Recording:
        found, problem = self._found, self._part("problem")
        x0 = self.read("the start", "start", problem.get("x0"))
        self.n = x0.size
        if problem.get("kind") not in get_args(Kind):
            raise Mismatch("one of " + ", ".join(KINDS), problem.get("kind"), "the problem's kind")
        outcome = self._outcome()
        if not outcome.x.size or min(outcome.iterations, outcome.f_evals, outcome.g_evals) < 0:
            raise damaged("its outcome has no final point, or a negative count")
        if (stride := self.read("stride", "whole", found.get("stride"))) < 1:
            raise Mismatch("at least 1", stride, "stride")
        events, counts = self._events(outcome)
        if outcome.multipliers is None and events and "multipliers" in events[-1].facts:  # as in version 1
            outcome = replace(outcome, multipliers=self.read("multipliers", "vector", events[-1].facts["multipliers"]))
        return cls(
            method=self._method(),
            options=self.read("options", "settings", found.get("options")),
            about=self._about(problem),
            kind=problem["kind"],
            x0=x0,
            outcome=outcome,
            events=events,
            counts=counts,
            stride=stride,
            experiment=None if found.get("experiment") is None else self._experiment(),
            samples={name: self._sample(name, arrays) for name, arrays in self._part("samples").items()},
        )

    def read(self, place: str, holds: str, value: object) -> Any:
        plain = placed(place, self._restored, value) if type(value) is dict and holds != "settings" else value
        return super().read(place, holds, plain)

    def fact(self, value: object) -> Any:
        return super().fact(self._restored(value))

    def items(self, value: object) -> list[Any]:
        if not isinstance(value, list):
            raise Mismatch("a list", value)
        return value

    def part(self, value: object) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise Mismatch("an object", value)
        return value

    def settings(self, value: object) -> dict[str, Value]:
        found = {name: self._restored(each) for name, each in self.part(value).items()}
        if not all(isinstance(each, float | int | str | None) for each in found.values()):
            raise Mismatch("names with simple values", value)
        return found

    def start(self, value: object) -> Vector:
        x: Vector = self.vector(value)
        if not 1 <= x.size <= MAX_N or not np.isfinite(x).all():
            raise Mismatch(f"from 1 to {MAX_N:,} finite numbers", value)
        return x

    def _restored(self, value: object) -> Any:
        return restored(value, self._table)

    def _part(self, name: str) -> dict[str, Any]:
        found: dict[str, Any] = placed(name, self.part, self._found.get(name))
        return found

    def _simple(self, name: str, fields: Mapping[str, str]) -> dict[str, Any]:
        part = self._part(name)
        return {field: self.read(f"the {name}'s {field}", holds, part.get(field)) for field, holds in fields.items()}

    def _each(self, place: str, holds: str, values: object) -> tuple[Any, ...]:
        return tuple(self.read(f"each of {place}", holds, value) for value in placed(place, self.items, values))

    def _sliders(self, given: object) -> dict[str, float]:
        sliders = placed("sliders", self.part, given)
        return {name: self.read("a slider", "number", value) for name, value in sliders.items()}

    def _outcome(self) -> Outcome:
        if self._found["version"] == 1:  # it had no remark, and its message alone said that f kept falling
            part = self._part("outcome")
            part["remark"] = Remark.FALLING if "f kept falling" in str(part.get("message")) else Remark.NONE
            part["asked"] = False
        multipliers = self.read("multipliers", "vector?", self._part("outcome").get("multipliers"))
        return Outcome(**self._simple("outcome", OUTCOME), maximise=self._maximise(), multipliers=multipliers)

    def _maximise(self) -> bool:
        return bool(self.read("maximise", "truth", self._part("problem").get("maximise", False)))

    def _method(self) -> Method:
        names = self._simple("method", dict.fromkeys(("id", "title", "family"), "text"))
        lines = dict(self._texts("pseudocode", 2))
        if not lines:
            raise damaged("its pseudocode must be a list of lines, each with a key and a text")
        if self._found["version"] == 1:
            return Method(**names, pseudocode=of_version_1(names["id"], names["family"], lines))
        facts = None if self._part("method").get("facts") is None else dict(self._texts("facts", 2))
        explained, symbols = dict(self._texts("explained", 2)), self._texts("symbols", 3)
        try:
            glossary = Glossary({name: Symbol(meaning, held) for name, meaning, held in symbols}, facts)
            return Method(**names, pseudocode=joined(lines, explained, glossary))
        except InputError as error:
            raise damaged(f"its symbols do not fit its pseudocode ({str(error).rstrip('.')})") from None

    def _texts(self, name: str, width: int) -> list[Any]:
        """A part of the method that is a table of texts."""
        rows = self._each(f"the {name}", "items", self._part("method").get(name))
        found = [self._each(f"a line of {name}", "text", row) for row in rows]
        if any(len(row) != width for row in found):
            raise damaged(f"its {name} must be a list of lines, each with a key and a text")
        return found

    def _about(self, problem: dict[str, Any]) -> About:
        window = None if problem.get("window") is None else self._each("the window", "number", problem["window"])
        if window is not None and not (len(window) == 4 and window[0] < window[1] and window[2] < window[3]):
            raise Mismatch("left, right, bottom and top", window, "the window")
        solutions = self._each("the solutions", "items", problem.get("solutions"))
        names = self._each("the names", "text", problem.get("names", []))
        if len(names) not in (0, self.n):
            raise Mismatch(f"none or {self.n:,} in number", names, "the names")
        return About(
            **self._simple("problem", ABOUT),
            sliders=tuple(self._sliders(problem.get("sliders")).items()),
            window=window,
            solutions=tuple(self._each("a solution", "number", solution) for solution in solutions),
            notes=self._each("the notes", "text", problem.get("notes")),
            names=names,
            maximise=self._maximise(),
        )

    def _experiment(self) -> Experiment:
        part, simple = self._part("experiment"), self._simple("experiment", EXPERIMENT)
        x0 = self.read("the experiment's start", "start?", part.get("x0"))
        if (simple["problem"] is None) == (simple["formula"] is None):
            raise damaged("its experiment must have either a problem or a formula")
        if simple["n"] not in (None, self.n) or (x0 is not None and x0.size != self.n):
            raise damaged(f"its experiment is not for n = {self.n}, as its run is")
        return Experiment(
            **simple,
            x0=None if x0 is None else tuple(x0.tolist()),
            sliders=self._sliders(part.get("sliders")),
            options=self.read("the experiment's options", "settings", part.get("options")),
        )

    def _sample(self, name: str, given: object) -> dict[str, Matrix]:
        place = f"the sample {quoted(name)}"
        arrays = {key: self.read(place, "fact", each) for key, each in placed(place, self.part, given).items()}
        if not all(isinstance(each, np.ndarray) for each in arrays.values()):
            raise Mismatch("names with arrays", given, place)
        return arrays

    def _events(self, outcome: Outcome) -> tuple[tuple[Event, ...], tuple[tuple[int, int, int], ...]]:
        rows = placed("events", self.items, self._found.get("events"))
        if (steps := self.read("steps", "whole", self._found.get("steps"))) != len(rows):
            raise damaged(f"it should have {steps:,} events, but it has {len(rows):,}")
        events, counts = [], [(0, 0, 0)]
        for step, row in enumerate(rows):
            try:
                events.append(self._event(self.part(row)))
                counts.append(self.read("counts", "wholes", row.get("counts")))
                if len(counts[-1]) != 3 or any(a > b for a, b in zip(*counts[-2:], strict=True)):
                    raise Mismatch("three counts that never fall", row["counts"], "counts")
            except Mismatch as fault:
                raise damaged(f"in event {step}, {fault}") from None
        if events and (type(events[0]) is not Start or type(events[-1]) is not Stop):
            raise damaged("its events must run from a start to a stop")
        if counts[-1][0] > min(outcome.iterations, 2**31 - 1):
            raise damaged("its events have more iterations than its outcome")
        gaps = sum(b[0] - a[0] - 1 for a, b in pairwise(counts[2:-1]) if b[0] > a[0])
        if self._limit is not None and gaps > _MAX_GAPS:
            raise damaged(f"its events skip over {_MAX_GAPS:,} iterations")
        return tuple(events), tuple(counts[1:])

    def _event(self, row: dict[str, Any]) -> Event:
        name = row.get("event")
        if not isinstance(name, str) or name not in FIELDS:
            raise Mismatch("a known type of event", name, "event")
        if strange := row.keys() - FIELDS[name].keys() - {"event", "line", "counts", "facts"}:
            raise Mismatch(f"a field of the event {name}", min(strange), "each name")
        return self.event(name, row)
