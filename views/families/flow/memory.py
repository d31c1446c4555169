"""The moves that a limited-memory matrix is built from, and each time that it forgets them."""

from ....problems.errors import counted
from ....solvers import events as ev
from ....solvers.engine.recording import Recording
from ...numbers import num
from ...pictures.plane import PlaneChoice
from ...scene import Panel, Style
from ...story import looks
from ...story.state import distance
from .searching import SearchStory

_REMEMBERED = Style("gold", "moves in B", width=6, alpha=0.5, z=-2)
_FORGOTTEN = Style("bad", "forgotten moves", width=6, alpha=0.45, z=-2)
_REFUSED = _FORGOTTEN._replace(label="move not stored")
_COUNT = Style("gold", size=2, ghost=True)
_RESTART = Style("orange", "restart", shape="square", size=3.5, z=2)
_RESTARTS = ("restart", "plain-matrix", "not-downhill")
_SAFEGUARDS = {
    "pair-refused": "f did not clearly curve up along this move. No bowl could match it, so the move is not stored and "
    "B stays as it is.",
    "pair-skipped": "Building B passes over {skipped} of the stored moves: either B already fits that move, or the "
    "update would divide by almost zero.",
    "restart": "Together the stored moves give B a curvature of {lowest} in one direction: no clear minimum. So B "
    "restarts from the newest move alone.",
    "plain-matrix": "Even from one move, rounding leaves B with no clear minimum. It restarts as a round bowl.",
    "not-downhill": "Rounding has spoilt B, and its step does not lead downhill. All stored moves are forgotten.",
}


class MemoryStory(SearchStory):
    """Each move leads from the centre of one model of B to that of the next."""

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.moves: list[tuple[ev.Model, ev.Model]] = []
        self._latest: ev.Model | None = None
        """The model that the move now under way began at, unless that move was refused."""

    def _count_chart(self) -> Panel:
        chart = self.chart("pairs", "Moves stored in B", page=60)
        if not chart.layers:
            chart.line([(self.k, 0), (self.k, self.option("pairs"))], looks.UNSEEN)
        return chart

    def skim(self, event: ev.Event) -> None:
        super().skim(event)
        if type(event) is ev.Model and "pairs" in event.facts:
            self._take_in(event)
        elif type(event) is ev.Safeguard and event.name == "pair-refused":
            self._latest = None

    def _take_in(self, model: ev.Model) -> int:
        """The move that led to this model. Returns how many its matrix holds."""
        if self._latest:
            self.moves.append((self._latest, model))
        count = int(model.number("pairs", 0))
        self._latest, self.moves = model, self.moves[-count:] if count else []
        return count

    def draw_memory(self, model: ev.Model, at: float) -> None:
        count = self._take_in(model)
        self._count_chart().series(at, count, _COUNT)
        self.scene.end("memory")
        self._draw_moves(self.moves, _REMEMBERED, "memory")

    def _draw_moves(self, moves: list[tuple[ev.Model, ev.Model]], style: Style, until: str = "step") -> None:
        for old, new in moves if self.n > 1 else ():
            self.map.line([old.centre, new.centre], style, until)

    def draw_safeguard(self, event: ev.Safeguard) -> None:
        if event.name == "pair-refused":
            self._latest = None
            if self.trials and self.n > 1:
                self.map.line([self.trials[-1].origin, self.trials[-1].event.x], _REFUSED)
        elif event.name in _RESTARTS:
            self.scene.end("memory", "region", "flow", "ticks")
            if not self.sketch.apart:
                self.sketch.end()
            self.moves = self.moves[-int(event.number("dropped", len(self.moves))) :]
            self._draw_moves(self.moves, _FORGOTTEN)
            if self.moves:
                ends = [old.centre for old, _ in self.moves] + [tried.event.x for tried in self.trials[-1:]]
                self.map.focus(self.origin, max(distance(x, self.origin) for x in ends))
            if event.name == "restart" and self.trials and self.n > 1:
                self.map.line([self.trials[-1].origin, self.trials[-1].event.x], _REMEMBERED, "memory")
            self._count_chart().point(self.k + self.move_ends(), int(event.name == "restart"), _RESTART, "end")

    def move_ends(self) -> float:
        """How far through the iteration the latest move ends."""
        return 1.0

    def matrix_words(self, model: ev.Model) -> str:
        """Where B comes from."""
        count = int(model.number("pairs", 0))
        if not count:
            return "No move is stored, so the model's matrix B makes a round bowl."
        moves = counted(count, "stored move") + (" (gold)" if self.n > 1 else "")
        return f"The model's curvature B is learnt from {moves}."

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name not in _SAFEGUARDS:
            return super().say_safeguard(event)
        return _SAFEGUARDS[event.name].format(**{name: num(event.number(name)) for name in event.facts})
