"""The player in a notebook. It needs the extra `notebook`; `notebook.py` manages without."""

from typing import Any

import anywidget
import traitlets

from ..export import bundle
from ..scene import Scene, checked_step


class _Step(traitlets.TraitType[int, int]):
    default_value = 0

    def validate(self, player: Any, value: object) -> int:
        return checked_step(value, player.steps)


class Player(anywidget.AnyWidget):
    """Read `step` to see where the player stands, and set it to move the player. -1 is the last step."""

    _esm = bundle.script("host-widget.js")
    _css = bundle.stylesheet()
    _scene = traitlets.Unicode().tag(sync=True)
    step = _Step().tag(sync=True)

    def __init__(self, scene: Scene, step: int = 0, static: str = "") -> None:
        self._steps, self._title, self._static = len(scene.texts), scene.title, static
        super().__init__(_scene=scene.pack(), step=checked_step(step, self.steps))

    @property
    def steps(self) -> int:
        return self._steps

    def __repr__(self) -> str:
        return f"<Player of {self._title}, at step {self.step} of {self.steps - 1}>"

    def _repr_mimebundle_(self, **settings: Any) -> Any:
        """With static HTML too, for those who read the notebook with no kernel."""
        data, metadata = super()._repr_mimebundle_(**settings) or ({}, {})
        return data | {"text/plain": repr(self)} | ({"text/html": self._static} if self._static else {}), metadata
