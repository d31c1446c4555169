"""What is saved comes back the same, with no function at hand."""

import json
import math
import os
from dataclasses import asdict, fields, replace
from pathlib import Path

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.event_fields import FIELDS
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import arrays
from stepscope.solvers.events import EVENT_TYPES
from stepscope.views.families import scene_of
from stepscope.views.pictures import tiles
from stepscope.views.python.trace import dumps, loads

BUILT_IN = [each for each in registry.solvers() if each.family != "own"]
PROBLEMS = {
    "objective": [("log-barrier", 2), ("ext-rosenbrock", 12)],
    "system": [("log-domain", 2), ("ext-rosenbrock", 12)],
    "least-squares": [("enzyme", 2), ("box-3d", 3)],
    "constrained": [("dropping", 2), ("hs65", 3)],
}


@pytest.fixture(autouse=True)
def coarse_contours(monkeypatch):
    monkeypatch.setattr(tiles, "_MOST_SAMPLES", 3000)


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def assert_comes_back(trace):
    text = dumps(trace)
    strict(text)
    loaded = loads(text.encode())
    assert loaded.problem is None
    for name in ("events", "counts", "method", "options", "about", "kind", "stride", "experiment", "message"):
        assert getattr(loaded, name) == getattr(trace, name), name
    np.testing.assert_equal(asdict(loaded.outcome), asdict(trace.outcome) | {"seen": None})
    assert dumps(loaded) == text
    if trace.events:
        ours, theirs = scene_of(trace), scene_of(loaded)
        ours.panels["map"].movable = False  # another plane would need the function
        assert theirs.pack() == ours.pack()
    return loaded


@pytest.mark.parametrize("solver", BUILT_IN, ids=lambda solver: solver.id)
def test_every_solver_comes_back_with_the_same_events_and_picture(solver):
    for name, n in PROBLEMS[solver.kind]:
        assert_comes_back(ss.solve(solver.id, ss.problem(name, n=n), max_evaluations=40))


def test_the_format_names_every_field_of_every_event():
    declared = {name: {part.name for part in fields(kind)} - {"line", "facts"} for name, kind in EVENT_TYPES.items()}
    assert {name: set(holds) for name, holds in FIELDS.items()} == declared


def test_nan_and_infinity_come_back_and_text_that_looks_like_them_stays_text():
    trace = ss.solve("trust-region", "bowl")
    odd = np.array([math.nan, -math.inf])
    facts = {"a": math.nan, "b": "nan", "c": -math.inf, "d": np.resize(odd, 99), "e": np.arange(3), "f": odd > 0}
    trial = ss.Trial("start", odd, math.inf, facts=facts | {"number": "inf", "array": 0, "zero": -0.0})
    loaded = assert_comes_back(
        replace(trace, events=(trace.events[0], trial, *trace.events[1:]), counts=trace.counts[:1] + trace.counts)
    )
    back = loaded.events[1].facts
    assert back["b"] == "nan" and math.isnan(back["a"]) and math.copysign(1, back["zero"]) == -1
    assert [back[name].dtype.kind for name in "def"] == ["f", "i", "b"]


@pytest.mark.parametrize(
    "problem, settings",
    [
        (lambda: ss.Objective(lambda x: (x[0] - 1) ** 4 + x[1] ** 2, [3, 1], title='Mine ‖ "é"'), {}),
        (lambda: ss.formula("x^4 - x"), {}),
        (lambda: ss.formula("x - log(x) + y^2", x0=[-1, 0]), {}),
        (lambda: ss.formula("x^2 + y^2", x0=[0, 0]), {}),
        (lambda: "rosenbrock", {"record": False, "preset": "paper"}),
        (lambda: "rosenbrock", {"record": range(5, 30, 4), "x0": [0.1, 2]}),
    ],
)
def test_unusual_runs_come_back(problem, settings):
    assert_comes_back(ss.solve("trfbb", problem(), **settings))


def test_a_thinned_run_comes_back():
    trace = ss.Trace.of(Experiment("htsa", "ext-rosenbrock", n=40).start(), budget=20_000)
    assert assert_comes_back(trace).stride > 1


def test_a_large_run_stores_each_array_once_and_compactly():
    start = np.random.default_rng(0).normal(size=2000)
    trace = ss.solve("lbfgs", ss.problem("ext-rosenbrock", n=2000), x0=start, max_iterations=15)
    held = [array for event in trace.events for array in arrays(event)]
    distinct = {id(array): array.nbytes for array in held}
    text = dumps(trace)
    loaded = [array for event in loads(text.encode()).events for array in arrays(event)]
    assert len({id(array) for array in loaded}) == len(distinct) < len(held)
    assert len(text) < 1.5 * sum(distinct.values())


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path, trace = tmp_path / "run.json", ss.solve("newton", "bowl")
    path.write_text("old")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for write in (trace.save, trace.to_html):
        with pytest.raises(ss.InputError, match="cannot be written: No space"):
            write(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_saving_follows_a_link_and_keeps_the_permissions(tmp_path):
    target, link = tmp_path / "real.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    ss.solve("newton", "bowl").save(link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600 and ss.load(str(target)).success


@pytest.mark.parametrize("name", ["missing/run.json", "."])
def test_a_bad_path_is_named(tmp_path, name):
    with pytest.raises(ss.InputError, match="cannot be written"):
        ss.solve("newton", "bowl").save(tmp_path / name)
    with pytest.raises(ss.InputError, match="cannot be read"):
        ss.load(tmp_path / name)


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("version-1").iterdir()), ids=lambda path: path.stem)
def test_version_1_files_open_whole(path, monkeypatch):
    """These files stand for those on users' disks. If this fails, mend the reader: never save them again."""
    monkeypatch.setattr(registry, "_built_in", dict)
    written = strict(path.read_text())
    trace = ss.load(path)
    assert [type(event) for event in trace.events] == [EVENT_TYPES[row["event"]] for row in written["events"]]
    assert trace.f == written["outcome"]["f"] and trace.message.startswith(written["outcome"]["message"])
    assert trace.x.tolist() == written["arrays"][written["outcome"]["x"]["array"]]["values"]
    scene = scene_of(trace)
    assert len(scene.texts) == written["steps"] and all(scene.texts)
    assert scene.headline.endswith("while f kept falling") == (path.stem in ("derivative-free", "flow", "trust-region"))
    assert any(kind == "field" and style.relief for kind, style in scene.panels["map"].layers), "no contours"
    assert not any("not sampled" in str(layer.texts) for p in scene.panels.values() for layer in p.layers.values())


def test_a_version_1_file_holds_the_true_function():
    trace = ss.load(Path(__file__).with_name("version-1") / "trust-region.json")
    window, values = next(tiles.unpack(trace.samples["tiles f"]))
    x, y = tiles.lattice(window, len(values)).T
    np.testing.assert_allclose(values.ravel(), 100 * (y - x**2) ** 2 + (1 - x) ** 2, rtol=1e-12)
