"""The plane of violation h and value f, with the staircase that the filter's pairs wall off."""

import math

import numpy as np

from ....problems.about import Window
from ....solvers.constrained.pair_filter import BETA, CEILING, CURRENT, GAMMA, Pair
from ....solvers.events import FilterChange
from ...scene import Scene, Style, styles
from ...scene.fitting import padded
from ...scene.panel import Slot
from ...story import looks

_WALLED = styles.REFUSED._replace(label="blocked by the filter", width=0, fill=0.24)
_STAIRS = Style("violet", width=1.8, z=-1)
_WORSE = Style("muted", "no better than x", width=0, fill=0.18, z=-3)
_WORSE_EDGE = Style("muted", width=1.2, dash="dash", z=-2)
_ENTRY = styles.FILTER_ENTRY._replace(label="", name="a pair in the filter", hollow=False, size=4.5)
_BLOCKER = Style("bad", size=9, width=2, hollow=True, z=4, name="what blocks the trial")
_LEAVING = Style("muted", "leaves", shape="cross", size=4, z=2)
_FEASIBLE = Style("good", width=3, alpha=0.6, z=-1, name="h = 0: feasible")
_PATH = styles.PATH._replace(label="", ghost=False, width=1, alpha=0.5)
_PROMISE = looks.BOTTOM._replace(label="predicted", pin=True)
_BAR = looks.BAR._replace(label="f must get below")
_APART = 0.1
"""The view takes in older pairs only while x and the trial stay this share of it apart."""


class PairPlane:
    def __init__(self, scene: Scene, slot: Slot) -> None:
        self._scene = scene
        scene.panels.pop("filter", None)  # the filter of gradients has no part in this method
        self.panel = scene.panel("filter", "Filter: lower h, or lower f", slot, x_label="violation h", y_label="f")
        self._entries: dict[int, Pair] = {}
        self._here = Pair(math.nan, math.nan)

    def stand(self, here: Pair, ceiling: float, trial: Pair | None) -> None:
        """At a new iterate. The view already makes room for the coming trial."""
        if not self.panel.layers:
            self.panel.upright(0, _FEASIBLE, "end")
        self._entries[CEILING], self._here = Pair(ceiling, -math.inf), here
        self.panel.series(*here, _PATH)
        self.panel.point(*here, looks.PINNED_HERE._replace(size=5), "iteration", "x")
        self.look(*filter(None, [trial]))

    def promise(self, fall: float, needed: float | None) -> None:
        """Where the model says that the step will land, and the fall in f that is asked for, if one is."""
        self.panel.point(0, self._here.f - fall, _PROMISE, "model")
        if needed is not None:
            self.panel.level(self._here.f - needed, _BAR, "model")

    def land(self, trial: Pair, scope: str) -> None:
        self.look(trial)
        self.panel.arrow(self._here, trial, styles.STEP._replace(width=1.6), "trial")
        self.panel.point(*trial, looks.TRIAL, scope)

    def blame(self, entry: int) -> None:
        if entry == CEILING:
            self.panel.upright(self._entries[CEILING].h, Style("bad", width=2), "trial", "ceiling")
        elif pair := self._here if entry == CURRENT else self._entries.get(entry):
            self.panel.point(*pair, _BLOCKER, "trial")

    def change(self, event: FilterChange) -> None:
        for entry in event.removed:
            if pair := self._entries.pop(entry, None):
                self.panel.point(*pair, _LEAVING)
        self._entries[event.entry] = pair = Pair(event.number("violation"), event.number("value"))
        self.panel.point(*pair, _ENTRY, f"entry {event.entry}", f"#{event.entry}")
        self._scene.end(*(f"entry {entry}" for entry in event.removed))
        if self.panel.views:
            self._draw_walls(self.panel.views[-1][1])

    def look(self, *others: Pair) -> None:
        """Show x and these, and as much of the staircase as leaves them apart."""
        points = np.array([pair for pair in (self._here, *others) if np.isfinite(pair).all()])
        if not points.size:
            return
        gap = np.ptp(points, axis=0)
        older = [pair for number, pair in self._entries.items() if number != CEILING]
        for pair in sorted(older, key=lambda pair: abs(pair.h - self._here.h)):
            wider = np.vstack([points, pair])
            if gap.any() and max(gap[0] / wider[:, 0].max(), gap[1] / (np.ptp(wider[:, 1]) or math.inf)) < _APART:
                break
            points = wider
        most = float(points[:, 0].max())
        right = 1.3 * most if most > 1e-13 else 1.0
        window = -0.07 * right, right, *padded(points[:, 1], margin=0.25)
        if not (self.panel.views and _serves(self.panel.views[-1][1], window)):
            self.panel.view(*window)
        if self.panel.views:
            self._draw_walls(self.panel.views[-1][1])

    def _draw_walls(self, window: Window) -> None:
        """With the margins of the real test, which matter once the view is small."""
        self._scene.end("walls")
        for pairs, fill, edge in (([self._here], _WORSE, _WORSE_EDGE), (self._entries.values(), _WALLED, _STAIRS)):
            left, right, bottom, top = window
            right, bottom, top = 2 * right - left, 2 * bottom - top, 2 * top - bottom
            corners, level = [], top + GAMMA * right
            for h, f in sorted(pairs):
                if (h := BETA * h) < right and f < level:
                    corners += [(h, level - GAMMA * h), (h, (level := max(f, bottom)) - GAMMA * h)]
            if corners:
                corners.append((right, level - GAMMA * right))
                self.panel.region([*corners, (right, top)], fill, "walls")
                self.panel.line(corners, edge, "walls")


def _serves(shown: Window, wanted: Window) -> bool:
    """Whether the view on show holds the wanted one, margins aside, and is not much larger."""
    height = wanted[3] - wanted[2]
    holds = shown[1] >= 0.85 * wanted[1] and shown[2] <= wanted[2] + height / 10 and shown[3] >= wanted[3] - height / 10
    return holds and shown[1] < 2 * wanted[1] and shown[3] - shown[2] < 2 * height
