"""The filter's entries, and the region that they refuse."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...problems.about import Window
from ...problems.kinds import KINDS
from ...problems.vectors import Matrix, Vector, norm
from ...solvers.engine.recording import Recording
from ...solvers.events import FilterChange, Test
from ...solvers.parts.filter import Margins
from ..numbers import indexed
from ..scene import Scene, Style, styles
from ..scene.panel import Layer

_FAN = np.sinh(np.linspace(-4.3, 4.3, 21)) / 2
"""Decades between the two components, on rays that are dense near a corner."""
_ZERO = 1e-200
"""Where a component of 0 is put. It is drawn on the edge."""
_DECIDING = Style("violet", "deciding entry", shape="diamond", size=5, z=2)
_LEAVING = Style("muted", "leaves", shape="cross", size=4, z=2)
_ENTRY = styles.FILTER_ENTRY._replace(label="entry", pin=True, size=4)
_CANDIDATE = styles.TRIAL._replace(label="candidate")


class FilterPicture:
    def __init__(self, scene: Scene, run: Recording, axes: tuple[int, int] | None) -> None:
        self._scene, self._n = scene, run.n
        changes = [event for event in run.events if type(event) is FilterChange and event.vector.size]
        self._pair = [axis - 1 for axis in axes] if axes and run.n > 2 else _telling_pair(run)
        symbol = KINDS[run.kind].symbol
        x_label, y_label = (f"|{indexed(symbol, j + 1)}|" for j in self._pair)
        title = "Filter" if run.n <= 2 else "Filter, projected on two components"
        self.panel = scene.panel("filter", title, "strip", x_label=x_label, y_label=y_label, x_log=True, y_log=True)
        self._places = {event.entry: self._place(event.vector) for event in changes}
        self._margins = Margins.of(run.options, run.n) if "filter_entry_margin" in run.options else None
        self._stays: list[tuple[FilterChange, list[int]]] = []
        """Each entry, with the steps at which it joins and leaves."""
        if changes:
            self.panel.note("It is still empty.", "empty filter")
        self._held: set[int] = set()
        self._window: Window = (math.inf,) * 4
        """In powers of ten."""

    def _place(self, vector: Vector) -> list[float]:
        return [min(max(abs(vector.item(j)), _ZERO), 1e200) for j in self._pair]

    def _look_at(self, *places: list[float]) -> None:
        """Frame every entry and these points, with room below and to the left, where a candidate would pass."""
        places += tuple(map(self._places.__getitem__, self._held))
        if not places:
            return
        across, up = zip(*places, strict=True)
        wanted = (*_framed(across), *_framed(up))
        if math.dist(self._window, wanted) > 0.3:  # it stays put while it is nearly right
            self._window = wanted
            self.panel.view(*(10**edge for edge in wanted))

    def test(self, event: Test) -> None:
        candidate = event.array("candidate")
        if not candidate.size:
            return
        self._scene.end("candidate")
        place = self._place(candidate)
        self._look_at(place)
        self.panel.point(place[0], place[1], _CANDIDATE, "candidate")
        if (entry := int(event.number("entry", 0))) in self._places:
            x, y = self._places[entry]
            self.panel.point(x, y, _DECIDING, "candidate", f"#{entry}")

    def verdict(self, test: Test) -> None:
        """Where the picture is a projection, list what decided."""
        if self._n <= 2 or "entry" not in test.facts:
            return
        pairs = list(zip(test.array("entries").tolist(), test.array("components").tolist(), strict=False))
        if not test.passed:
            self.panel.note(f"Entry #{test.facts['entry']} blocks it in all {self._n:,} components.", "candidate")
        elif pairs:
            by_component: dict[int, list[str]] = {}
            for entry, component in sorted(pairs):
                by_component.setdefault(int(component), []).append(f"#{int(entry)}")
            passes = [f"{_few(entries)} by component {j + 1}" for j, entries in by_component.items()]
            self.panel.note(f"Passes {_few(passes, '; ')}.", "candidate")

    def change(self, event: FilterChange) -> None:
        self._scene.end("empty filter")
        for entry in event.removed:
            self._held.discard(entry)
            self._scene.end(f"entry {entry}")
            if entry in self._places:
                x, y = self._places[entry]
                self.panel.point(x, y, _LEAVING)
        if event.entry not in self._places:
            return
        self._held.add(event.entry)
        place, scope = self._places[event.entry], f"entry {event.entry}"
        self._look_at(*(self._places[entry] for entry in event.removed if entry in self._places))
        self.panel.point(place[0], place[1], _ENTRY, scope, f"#{event.entry}")
        self._stays.append((event, self._scene.clock.span(scope)))

    def finish(self) -> None:
        """Draw what each entry refuses, for all at once."""
        stays = [(event, steps) for event, steps in self._stays if self._scene.shows(*steps)]
        if not (stays and self._margins):
            return
        places = np.array([self._places[event.entry] for event, _ in stays])
        borders = refused_borders(places, np.array([norm(event.vector) for event, _ in stays]), self._margins)
        starts, ends = np.array([steps for _, steps in stays]).T
        style = styles.REFUSED._replace(label="refused" if self._n <= 2 else "these two cannot pass")
        self.panel.layers["region", style] = Layer.of(starts, ends, *borders.reshape(len(stays), -1).T)


def _framed(sizes: Sequence[float]) -> tuple[float, float]:
    """The ends, as powers of ten, of a logarithmic axis that holds these."""
    sizes = [size for size in sizes if size > _ZERO] or [1.0]
    low, high = math.log10(min(sizes)), math.log10(max(sizes))
    return low - 0.9 - 0.15 * (high - low), high + 0.5 + 0.08 * (high - low)


def _few(items: list[str], joint: str = ", ") -> str:
    return joint.join(items[:4]) + (f" and {len(items) - 4} more" if len(items) > 4 else "")


def _telling_pair(run: Recording) -> list[int]:
    """The two components that most often decide a test."""
    if run.n <= 2:
        return [0, run.n - 1]
    votes = Counter(int(e.number("component")) for e in run.events if type(e) is Test and "component" in e.facts)
    return sorted(list(dict.fromkeys([*(j for j, _ in votes.most_common(2)), 0, 1]))[:2])


def refused_borders(entries: Matrix, sizes: Vector, margins: Margins) -> Matrix:
    """For each entry (two components, and its whole norm), a polygon around the points that it refuses.

    Along a ray from the origin both of a candidate's levels only grow, so bisection finds where both pass the bars.
    """
    theta1, theta2, norm_power, power = margins
    bars = (entries**power + theta1 * sizes[:, None] ** norm_power)[:, None, :]
    corner = np.log10(bars[..., 0] / bars[..., 1]) / power
    tilt = np.clip(np.sort(np.concatenate([corner + _FAN, np.zeros_like(corner) + _FAN[5:-5]], axis=1)), -40, 40)
    rays = np.stack([10 ** np.minimum(tilt, 0), 10 ** np.minimum(-tilt, 0)], axis=-1)
    lengths = np.linalg.norm(rays, axis=-1, keepdims=True)
    low, high = np.full_like(lengths, -250.0), np.full_like(lengths, 250.0)
    with np.errstate(all="ignore"):
        for _ in range(22):
            middle = (low + high) / 2
            refused = ((10**middle * rays) ** power + theta2 * (10**middle * lengths) ** norm_power > bars).all(axis=-1)
            low, high = np.where(refused[..., None], low, middle), np.where(refused[..., None], middle, high)
    border = 10**high * rays
    far = np.full((len(entries), 3, 2), 1e290)
    far[:, 0, 1], far[:, 2, 0] = border[:, -1, 1], border[:, 0, 0]
    return np.concatenate([border, far], axis=1)
