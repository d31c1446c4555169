"""The CPU from a start to a packed scene, against the first release, and how it grows with the length of a run."""

import gc
import json
import math
import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator, Mapping
from functools import partial
from statistics import geometric_mean

from ..solvers.engine.experiment import Experiment
from ..solvers.engine.recording import Recording
from ..solvers.engine.runner import Limits
from ..solvers.options import Value
from ..views.families import scene_of
from ..views.server.worker import spare_the_collector
from .harness import released
from .report import Row
from .timing import best_times

_FAMILIES = {
    "bfgs": "rosenbrock",
    "trust-region": "himmelblau",
    "trfbb": "rosenbrock",
    "htsa": "rosenbrock",
    "df-dfsane": "two-roots",
    "sort-orbit": "himmelblau",
    "exact-penalty": "circle",
}
_CRAWLS: dict[str, dict[str, Value]] = {"gradient-descent": {}, "trust-region": {"subproblem": "cauchy"}}
# It prints each solver's mean seconds and bytes over eight starts, with the collector set as in that release's worker.
# Parts lie around the first iteration, a later one and the end, in turn.
_TIMED = """
import json, random, sys, time
try:
    from stepscope.views.server.explore_jobs import explore
    from stepscope.views.server.worker import spare_the_collector
except ImportError:
    from stepscope.views.exploring.runs import explore
    spare_the_collector, whole = lambda: None, explore
    explore = lambda query, around=None: whole(query)
runs, found = json.loads(sys.argv[1]), {}
for solver, problem in runs.items():
    explore({"solver": solver, "problem": problem})
spare_the_collector()
for solver, problem in runs.items():
    rng, places = random.Random(0), [0, 5, sys.maxsize] if sys.argv[2] == "part" else [None]
    starts = [f"{rng.uniform(-2, 2):.3f},{rng.uniform(-2, 2):.3f}" for _ in range(8)]
    began, sent = time.process_time(), 0
    for x0, around in zip(starts, places * 8):
        sent += len(explore({"solver": solver, "problem": problem, "x0": x0}, around).picture.packed)
    found[solver] = (time.process_time() - began) / 8, sent / 8
print(json.dumps(found))
"""


def _costs(env: Mapping[str, str], extent: str) -> dict[str, list[float]]:
    command = [sys.executable, "-c", _TIMED, json.dumps(_FAMILIES), extent]
    found: dict[str, list[float]] = json.loads(
        subprocess.check_output(command, env={**os.environ, **env}, cwd=tempfile.gettempdir())
    )
    return found


def _against_release() -> Iterator[Row]:
    with released() as env:
        turns = [(_costs({}, "part"), _costs({}, "whole"), _costs(env, "whole")) for _ in range(5)]
    for column, (what, target, unit, factor) in enumerate((("CPU", 0.4, "ms", 1e3), ("bytes", 0.5, "kB", 1e-3))):
        ratios = []
        for solver, problem in _FAMILIES.items():
            now, whole, then = (factor * min(turn[side][solver][column] for turn in turns) for side in range(3))
            ratios.append((now / then, whole / then))
            measured = f"{now / then:.2f}× ({now:.0f} against {then:.0f} {unit}); whole {whole / then:.2f}×"
            yield f"{what} to a packed scene, `{solver}` on `{problem}`", "", measured, True
        mean, whole = map(geometric_mean, zip(*ratios, strict=True))
        yield f"{what}: the geometric mean of these", f"{target}×", f"{mean:.2f}×; whole {whole:.2f}×", mean <= target


def _pack(*runs: Recording) -> None:
    for run in runs:
        run.samples.clear()
        scene_of(run).pack()


def _peak(run: Recording) -> int:
    tracemalloc.start()
    _pack(run)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _growth() -> Iterator[Row]:
    for solver, options in _CRAWLS.items():
        crawl = Experiment(solver, "rosenbrock", sliders={"steepness": 1e4}, options=options)
        runs = [Recording.of(crawl.start(Limits(events=events))) for events in (2000, 20_000)]
        assert math.isclose(len(runs[1].events), 10 * len(runs[0].events), rel_tol=0.02)
        # Ten short ones in a turn, so that both sides last equally long and meet the same disturbances.
        ten, long = best_times(partial(_pack, *[runs[0]] * 10), partial(_pack, runs[1]), turns=5)
        short, (small, large) = ten / 10, map(_peak, runs)
        what = f"a scene of 20,000 events against 2,000, `{solver}`: time / memory"
        yield what, "10 / 10×", f"{long / short:.1f} / {large / small:.1f}×", max(long / short, large / small) <= 10


def measure() -> list[Row]:
    usual = gc.get_threshold()
    spare_the_collector()
    try:
        return [*_against_release(), *_growth()]
    finally:
        gc.set_threshold(*usual)
        gc.unfreeze()
