"""The windows in which the chart of f and the reference follows the cursor."""

import math

from ...solvers import events as ev
from ...solvers.engine.recording import Recording
from ..scene import Panel

_FEWEST, _MOST = 8, 40
"""How many iterations the chart looks back: the memory, within these limits."""


def follow_decisions(chart: Panel, run: Recording, steps: range) -> None:
    """Frame what is being compared: f, the reference and the trial. No window tells of a value still to come."""
    left = right = low = high = math.nan
    began = 0

    def height(value: float) -> float:
        if chart.y_log:
            return math.log10(value) if 1e-280 < value < 1e280 else math.nan
        return value if abs(value) < 1e300 else math.nan

    def show(step: int) -> None:
        pad = 0.12 * (high - low) or (0.3 if chart.y_log else 0.3 * abs(low) or 1.0)
        pad = min(max(pad, 1e-14), 10) if chart.y_log else max(pad, 1e-14 * abs(low))
        ends = (10 ** (low - pad), 10 ** (high + pad)) if chart.y_log else (low - pad, high + pad)
        if chart.views and chart.views[-1][0] == step:
            chart.views.pop()
        if ends[0] < ends[1]:
            chart.views.append((step, (left, right, *ends)))

    back, bars = _FEWEST, [math.nan]
    heights = [height(event.f) for event in run.events[: steps.start] if type(event) is ev.Iteration]
    for step in steps:
        event, k = run.events[step], run.counts[step][0]
        if type(event) is ev.Trial:
            tried = height(event.f)
            # A trial far above everything stands on the top edge: it has plainly failed.
            if event.role == "step" and (tried < low or high < tried <= max(2 * high - low, *bars)):
                low, high = min(low, tried), max(high, tried)
                show(step)
            continue
        if type(event) is ev.Iteration:
            heights.append(height(event.f))
            began, held = step, heights[-2:]
        elif type(event) is ev.Reference:
            back = min(max(event.remembered, _FEWEST), _MOST)
            bars = [height(value) for value in (event.value, event.number("relaxed"), event.number("level"))]
            held = [*heights[-2:], bars[0]]
        else:
            continue
        if held := [value for value in held if value == value]:
            low, high = min(held), max(held)
            reach = high - low or math.inf
            near = [value for value in (*heights[-back:], *bars) if low - reach <= value <= high + reach]
            low, high = min(low, *near), max(high, *near)
            left = max(k - back, 0) - 0.5
            right = left + back + 2.3
            show(began if step == began + 1 else step)
