import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from operator import truediv
from pathlib import Path

import psutil
import pytest
from waiting import wait_for

import stepscope as ss
from stepscope.problems import FormulaError, InputError, formula, problem
from stepscope.solvers import registry
from stepscope.studies.process import MOST_WORKERS, WORKER_MEMORY
from stepscope.views.server import pool
from stepscope.views.server.explore_jobs import settle
from stepscope.views.server.solver_files import SOLVER_FILES, load_solver_files


@pytest.fixture(scope="module")
def workers():
    before = set(psutil.Process().children())
    yield pool.Pool()
    for child in set(psutil.Process().children()) - before:
        child.kill()


def test_work_runs_elsewhere_and_is_cached(workers):
    assert workers.call(os.getpid) != os.getpid()
    assert workers.call(time.time_ns) == workers.call(time.time_ns) != workers.call(time.time_ns, cache=False)


def test_every_failure_is_a_message_and_the_pool_goes_on(workers):
    for job, words in [
        ((problem, "rosenbrok"), "Did you mean"),
        ((truediv, 1, 0), "ZeroDivisionError"),
        ((os._exit, 3), "ended early"),
    ]:
        with pytest.raises(InputError, match=words):
            workers.call(*job)
    with pytest.raises(InputError, match=r"more than 0\.5 seconds"):
        workers.call(time.sleep, 600, seconds=0.5)
    assert workers.call(truediv, 6, 3) == 2


def test_an_error_comes_back_with_its_type_kind_and_keys(workers):
    with pytest.raises(FormulaError) as there:
        workers.call(formula, "sum(x[i + 1], i = 1..n)", None, 3)
    assert (there.value.keys, there.value.position) == (("formula", "n"), 4) and "▸x[i + 1]" in str(there.value)
    with pytest.raises(InputError) as there:
        workers.call(problem, "rosenbrok")
    assert there.value.kind == "unknown"


def test_stuck_jobs_do_not_hold_up_others_and_can_be_dropped(workers, monkeypatch):
    monkeypatch.setattr(pool, "_SLOW", 0.3)
    monkeypatch.setattr(pool, "_QUICK_WORKERS", 2)
    done, waits = [], []

    def waiting(ahead):
        waits.append(1)
        if done:
            raise InterruptedError

    with ThreadPoolExecutor() as threads:
        stuck = [threads.submit(workers.call, time.sleep, 600 + k, waiting=waiting) for k in range(2)]
        wait_for(lambda: len(waits) >= 2)
        done.append(workers.call(truediv, 9, 3))
        assert [type(job.exception()) for job in stuck] == [InterruptedError] * 2
    assert done == [3]


def test_the_cache_is_bounded(workers, monkeypatch):
    monkeypatch.setattr(pool, "_CACHE_BYTES", 2500)
    first = workers.call(os.urandom, 1000)
    assert workers.call(os.urandom, 1000) == first
    for size in (1001, 1002, 1003):
        workers.call(os.urandom, size)
    assert workers.call(os.urandom, 1000) != first


@pytest.fixture
def fresh():
    before = set(psutil.Process().children())
    yield pool.Pool()
    for child in set(psutil.Process().children()) - before:
        child.kill()


def test_past_a_hosts_bounds_jobs_are_told_their_place_and_overtaken_ones_never_begin(fresh, monkeypatch, tmp_path):
    monkeypatch.setenv(MOST_WORKERS, "1")
    monkeypatch.setenv(WORKER_MEMORY, str(2**30))
    places, only = [], fresh.call(os.getpid)

    def overtaken(ahead):
        places.append(ahead)
        raise InterruptedError

    with ThreadPoolExecutor() as threads:
        begun = []
        busy = threads.submit(fresh.call, time.sleep, 1.5, waiting=begun.append)
        wait_for(lambda: begun)
        with pytest.raises(InterruptedError):
            fresh.call(os.mkdir, tmp_path / "begun", waiting=overtaken)
        busy.result()
    assert places == [1] and not (tmp_path / "begun").exists()
    assert fresh.call(os.getpid, cache=False) == only
    if sys.platform == "linux":
        with pytest.raises(InputError, match="more than 1 GB"):
            fresh.call(bytearray, 2**30)


SOLVER = """
import stepscope as ss
from {neighbour} import SHARE

@ss.solver("{name}", pseudocode={{"step": "x = x/2"}})
def halve(problem, x):
    while True:
        yield ss.Iteration("step", x, problem.f(x), problem.grad(x))
        x = SHARE * x
"""


def test_solver_files_survive_edits_and_may_import_a_neighbour_with_one_of_our_names(
    fresh, monkeypatch, tmp_path, caplog
):
    for name, neighbour in ("first", "problems"), ("second", "shares"):
        (tmp_path / f"{name}.py").write_text(SOLVER.format(name=name, neighbour=neighbour))
        (tmp_path / f"{neighbour}.py").write_text("SHARE = 0.5")
    monkeypatch.setattr(registry, "_registered", {})
    monkeypatch.setattr(sys, "path", [str(Path(ss.__file__).parent), *sys.path])  # as under Streamlit
    monkeypatch.setenv(SOLVER_FILES, os.pathsep.join(str(tmp_path / f"{name}.py") for name in ("first", "second")))
    monkeypatch.setenv(MOST_WORKERS, "1")
    load_solver_files()
    del sys.modules["problems"], sys.modules["shares"]
    sys.path.insert(0, str(Path(ss.__file__).parent))
    (tmp_path / "first.py").write_text("def (")
    (tmp_path / "shares.py").write_text("SHARE = = 0.25")  # another length, or its cached bytecode would stand
    first, second = (fresh.call(settle, {"problem": "bowl", "solver": name}).reading for name in ("first", "second"))
    assert (first.experiment.solver, first.faults) == ("first", {})
    assert "SyntaxError" in str(second.faults["solver"]) and "second.py" in caplog.text
