"""A part of a long run's scene shows what the whole shows, at each of its steps."""

from bisect import bisect_right

import numpy as np
import pytest

from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.solvers.engine.runner import Limits
from stepscope.views.families import scene_of
from stepscope.views.story import part as parts

SOLVERS = [each for each in registry.solvers() if each.family != "own"]
PROBLEMS = {
    "objective": [
        {"problem": "rosenbrock"},
        {"problem": "ext-rosenbrock", "n": 4},
        {"formula": "x^4 + exp(x)", "x0": (9,)},
    ],
    "system": [{"problem": "rotation"}, {"problem": "two-roots"}, {"problem": "ext-rosenbrock", "n": 4}],
    "least-squares": [{"formula": "100(y - x^2)^2 + (1 - x)^2", "x0": (-3, 4)}],
    "constrained": [{"formula": "100(y - x^2)^2 + (1 - x)^2 s.t. x^2 + y^2 <= 1.5; y >= -x", "x0": (-1.1, 1.2)}],
}
FRAMED_BY_HISTORY = ("closeup", "model", "filter", "fit", "mix")
"""Their views stay put for as long as they serve, so they depend on the steps before."""


def marks_at(panel, step):
    """Samples are left out: a part has more to spend on each step."""
    found = {}
    for (kind, style), layer in panel.layers.items():
        for i, (start, end) in enumerate(zip(layer.starts, layer.ends, strict=True)):
            if start <= step < end or style.ghost:
                numbers = () if layer.grids else layer.numbers[layer.offsets[i] : layer.offsets[i + 1]]
                found.setdefault((kind, style), []).append((repr(numbers), layer.texts.get(i)))
    return {key: marks[-1:] if key[0] in ("note", "field") else sorted(marks, key=repr) for key, marks in found.items()}


def values_at(scene, step):
    entries = {track.symbol: (track, bisect_right(track.steps, step) - 1) for track in scene.variables}
    return {
        symbol: repr([float(number) for number in track.numbers[track.offsets[i] : track.offsets[i + 1]]])
        for symbol, (track, i) in entries.items()
        if i >= 0
    }


def view_at(panel, step):
    return [window for start, window in sorted(panel.views, key=lambda view: view[0]) if start <= step][-1:]


def assert_alike(part, whole):
    assert (part.groups, part.lines, part.step_tones) == (whole.groups, whole.lines, whole.step_tones)
    for step in np.flatnonzero(np.diff(whole.groups)) + 1:
        assert values_at(part, step)["x"] == values_at(whole, step)["x"]
    for step in part.part:
        assert part.texts[step] == whole.texts[step]
        assert (step in part.checks) == (step in whole.checks)
        if step in whole.checks:  # a working that holds only up to rounding waits until it has once held exactly
            (form, numbers), (full, all_numbers) = part.checks[step], whole.checks[step]
            assert (form.formula, repr(numbers[:2])) == (full.formula, repr(all_numbers[:2]))
            assert all(working in form.workings or "rounding" in working for working in full.workings)
        assert values_at(part, step) == values_at(whole, step)
        assert part.subjects[step] == whole.subjects[step]
        for name, panel in whole.panels.items():
            if panel.slot != "below":
                ours, theirs = marks_at(part.panels[name], step), marks_at(panel, step)
                assert ours == theirs or (name == "mix" and not ours), (name, step)
                assert name in FRAMED_BY_HISTORY or view_at(part.panels[name], step) == view_at(panel, step), name
    offered = [[each for each in scene.choices if each.step in part.part] for scene in (part, whole)]
    assert repr(offered[0]) == repr(offered[1])


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.id)
def test_a_part_shows_what_the_whole_does(solver, monkeypatch):
    monkeypatch.setattr(parts, "_AFTER", 4)
    monkeypatch.setattr(parts, "_BEFORE", 2)
    monkeypatch.setattr(parts, "_WORTH", 0)
    for problem in PROBLEMS[solver.kind]:
        run = Recording.of(Experiment(solver.id, **problem).start(Limits(events=250)))
        whole = scene_of(run)
        for around in sorted({0, run.iterations // 2, run.iterations + 9}):
            part = scene_of(run, around=around)
            assert min(around, whole.groups[-1]) in {whole.groups[step] for step in part.part}
            assert_alike(part, whole)
            assert len(part.pack()) > 0


def test_a_short_run_is_told_whole_and_a_long_one_in_a_small_part():
    short, long = (
        Recording.of(Experiment("gradient-descent", "rosenbrock").start(Limits(events=events))) for events in (70, 3000)
    )
    assert scene_of(short, around=0).part is None
    part = scene_of(long, around=100)
    assert 38 <= len(part.part) < 100 and not long.samples
    assert len(part.pack()) < len(scene_of(long).pack()) / 3
