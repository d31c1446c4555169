"""The player in a notebook. It needs the extra `notebook`; `notebook.py` manages without."""

from typing import Any
from uuid import uuid4

import anywidget
import traitlets

from ...problems.errors import InputError
from ..export import bundle
from ..export.markup import not_typeset
from ..scene import Scene, checked_step
from .notebook import display
from .playable import Supposer


class _Step(traitlets.TraitType[int, int]):
    default_value = 0

    def validate(self, player: Any, value: object) -> int:
        return checked_step(value, player.steps)


class Player(anywidget.AnyWidget):
    """Read `step` to see where the player stands, and set it to move the player. -1 is the last step."""

    _esm = bundle.script("host-widget.js")
    _css = bundle.stylesheet()
    _scene = traitlets.Unicode().tag(sync=True)
    _still = traitlets.Unicode().tag(sync=True)
    """The class of the static HTML, which a live player hides."""
    _supposes = traitlets.Bool().tag(sync=True)
    step = _Step().tag(sync=True)

    def __init__(self, scene: Scene, step: int = 0, static: str = "", suppose: Supposer | None = None) -> None:
        still = f"stepscope-still-{uuid4().hex}"
        self._steps, self._title = len(scene.texts), scene.title
        self._static = f'<div class="{still}">{not_typeset(static)}<p>Run the cell to step through it.</p></div>'
        super().__init__(
            _scene=scene.pack(), _still=still, _supposes=bool(suppose), step=checked_step(step, self.steps)
        )
        self._suppose = suppose
        self.on_msg(self._answer)

    def _answer(self, _: object, question: dict[str, Any], buffers: object) -> None:
        """To the player's "what if"."""
        try:
            answer = self._suppose(question["step"], question["size"]) if self._suppose else {}
        except InputError as error:
            answer = {"text": str(error)}
        self.send(answer | {"id": question["id"]})

    @property
    def steps(self) -> int:
        return self._steps

    def __repr__(self) -> str:
        return f"<Player of {self._title}, at step {self.step} of {self.steps - 1}>"

    def _repr_mimebundle_(self, **settings: Any) -> Any:
        """With static HTML too, for those who read the notebook with no kernel."""
        data, metadata = super()._repr_mimebundle_(**settings) or ({}, {})
        return data | {"text/plain": repr(self), "text/html": self._static}, metadata

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), repr(self))
