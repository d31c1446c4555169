"""What anything with a scene can do: write a page, give figures, and show itself in a notebook.

Each method imports what it needs, so that `import stepscope` and a plain solve stay quick.
"""

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from ..scene import Scene
    from .widget import Player


class Playable:
    def _scene(self) -> "Scene":
        raise NotImplementedError

    def _static_html(self) -> str:
        """What stands in for the player where no widget can run."""
        raise NotImplementedError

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

        return player_of(self._scene(), step, self._static_html())

    def _repr_mimebundle_(self, **settings: object) -> Any:
        from .notebook import shown

        return shown(self._scene(), self._static_html())

    def _ipython_display_(self) -> None:
        from .notebook import display

        display(self._repr_mimebundle_(), repr(self))
