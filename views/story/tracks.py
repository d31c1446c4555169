"""The variables of a run as the pane shows them: in full while they are small, and else summed up."""

import numpy as np

from ...problems.vectors import norm
from ...solvers.engine.variables import Entries, Hessian, Value, Variables
from ..scene import Track

_WHOLE_VECTOR, _WHOLE_MATRIX, _FIRST = 12, 42, 2


class Tracks:
    def __init__(self, variables: Variables) -> None:
        self._tracks = {
            name: Track(name, symbol.meaning, name in variables.constants) for name, symbol in variables.symbols.items()
        }
        self._latest: dict[str, Value] = {}

    def used(self) -> list[Track]:
        return [track for track in self._tracks.values() if track.steps]

    def note(self, step: int, changes: dict[str, Value]) -> None:
        for name, value in changes.items():
            track, latest = self._tracks[name], self._latest.get(name)
            self._latest[name] = value
            if isinstance(value, np.ndarray | Hessian | Entries):
                if value is not latest:
                    track.add(step, *_reading(value))
            elif not isinstance(value, str) and not (isinstance(latest, float) and value == latest):
                track.add(step, (0, 0), (value,))


def _reading(value: np.ndarray | Hessian | Entries) -> tuple[tuple[int, int], list[float]]:
    """The shape and the numbers of a `Track`."""
    if isinstance(value, np.ndarray):
        if not value.size or value.ndim > 2:
            return (-1, 0), []
        if value.ndim < 2:
            if value.size <= _WHOLE_VECTOR:
                return (0, value.size), value.ravel().tolist()
            return (0, value.size), [norm(value.astype(float, copy=False)), value.min(), value.max(), *value[:_FIRST]]
    rows, columns = value.shape
    if rows * columns <= _WHOLE_MATRIX:
        return (rows, columns), (value if isinstance(value, np.ndarray) else value.whole()).ravel().tolist()
    if rows != columns or isinstance(value, Entries):
        return (rows, columns), []
    diagonal = value.diagonal()
    return (rows, columns), [diagonal.min(), diagonal.max()]
