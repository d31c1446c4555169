"""What anything with a scene can do: write a page, give figures, and show itself in a notebook.

Each method imports what it needs, so that `import stepscope` and a plain solve stay quick.
"""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from ..scene import Scene
    from .widget import Player

Supposer = Callable[[int, float], dict[str, Any]]
"""From a trial's step and another radius or step length to what the player shows of it."""


class Playable:
    def _scene(self) -> "Scene":
        raise NotImplementedError

    def _static_html(self) -> str:
        """What stands in for the player where no widget can run."""
        raise NotImplementedError

    def _supposer(self) -> Supposer | None:
        return None

    def to_html(self, path: str | os.PathLike[str], step: int = 0) -> None:
        """Write one page that plays with no server and no network, and opens at `step`."""
        from ...solvers.storage import write_whole
        from ..export.html import page_of
        from ..scene import checked_step

        scene = self._scene()
        write_whole(path, page_of(scene.pack(), scene.title, checked_step(step, len(scene.texts))))

    def figures(self, step: int | None = None) -> "dict[str, go.Figure]":
        """The map and the charts as Plotly figures, by name. With a `step`, every panel as it is there."""
        from ..export.figures import figures_of

        return figures_of(self._scene(), step)

    def player(self, step: int = 0) -> "Player":
        """A new player for a notebook, whose `step` can be read and set."""
        from .notebook import player_of

        return player_of(self._scene(), step, self._static_html(), self._supposer())

    def _repr_mimebundle_(self, **settings: object) -> Any:
        from .notebook import shown

        return shown(self._scene(), self._static_html(), self._supposer())

    def _ipython_display_(self) -> None:
        from .notebook import display

        display(self._repr_mimebundle_(), repr(self))
