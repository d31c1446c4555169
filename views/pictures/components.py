"""Heat maps of the components over the iterations."""

import math

import numpy as np

from ...problems.kinds import KINDS
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration
from ..scene import Panel, Scene

_ROWS, _COLUMNS = 64, 300


def heat_maps(scene: Scene, run: Recording) -> list[Panel]:
    """One of x, and one of the gradient or residual if the method has it."""
    found = [(k, e) for e, (k, _, _) in zip(run.events, run.counts, strict=False) if type(e) is Iteration and e.x.size]
    if run.n <= 2 or not found:
        return []
    stride = math.ceil(run.n / _ROWS)
    while math.gcd(stride, 30) > 1:  # many test functions repeat every 2, 3, 4 or 5 components
        stride += 1
    numbers = np.array([k for k, _ in found])
    wanted = np.linspace(numbers[0], numbers[-1], min(_COLUMNS, numbers[-1] - numbers[0] + 1))
    events = [found[i][1] for i in np.searchsorted(numbers, wanted + 1e-9, side="right") - 1]
    maps = {"Components of x": np.array([event.x[::stride] for event in events]).T}
    if all(event.g is not None and event.g.size == run.n for event in events):
        sizes = np.abs([event.g[::stride] for event in events if event.g is not None]).T
        floor = max(float(np.nanmax(sizes, initial=0)) * 1e-14, 1e-300)
        maps[f"Components of {KINDS[run.kind].vector_words}, log₁₀ of size"] = np.log10(np.maximum(sizes, floor))
    panels = []
    for title, values in maps.items():
        panel = scene.panel(title, title, x_label="iteration", y_label="component", whole_x=True)
        window = (numbers[0] - 0.5, numbers[-1] + 0.5, 0.5, len(values) * stride + 0.5)
        panel.cells(window, values)
        panel.view(*window)
        if stride > 1:
            panel.note(f"One component in {stride} is shown.", "end")
        panels.append(panel)
    return panels
