import os
import pickle
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.declaration import Solver
from stepscope.solvers.own import load_solver_file
from stepscope.studies.batch.run import Sweep
from stepscope.studies.batch.suites import picked, suite, suites
from stepscope.studies.tables.reader import load_results

SETTINGS = {"tol": 1e-5, "max_iterations": 300, "max_evaluations": 2000}
SMALL = picked(["ext-rosenbrock", "raydan-1", "ext-beale"], [4, 10], ["lbfgs", "trfbb", "scipy-lbfgsb"], SETTINGS)


def counts(path):
    return [(row.case, row.solver, row.solved, row.costs["f_evals"]) for row in load_results(path).rows]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "whole.csv"
    assert len(list(Sweep(SMALL, path).run(2))) == 18
    return path


@pytest.fixture
def own(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})

    def register(**solvers):
        for name, run in solvers.items():
            registry.register(Solver(name, name, run, {"step": "step"}))

    return register


def raises(problem, x, options):
    print("noise on the pipe")
    raise RuntimeError(f"threads:\n{os.environ['OPENBLAS_NUM_THREADS']}")


def hangs(problem, x, options):
    time.sleep(600)


def dies(problem, x, options):
    os._exit(7)


def boasts(problem, x, options):
    yield ss.Iteration("step", x, problem.f(x))
    yield ss.Stop("step", ss.Status.CONVERGED)


def halves(problem, x, options):
    while True:
        yield ss.Iteration("step", x, problem.f(x), problem.grad(x))
        x = x / 2


def test_each_row_opens_a_run_with_its_counts(whole):
    for row in load_results(whole).rows:
        run = row.experiment.start()
        list(run)
        ours = (run.outcome.success, run.outcome.iterations, run.outcome.f_evals, run.outcome.g_evals)
        assert ours == (row.solved, row.costs["iterations"], row.costs["f_evals"], row.costs["g_evals"])
        assert row.history.first == pytest.approx(run.problem.f(run.x0)) and row.history.best <= run.outcome.f


def test_a_solver_that_misbehaves_is_one_failed_row(own, tmp_path):
    solvers = {"raises": raises, "hangs": hangs, "dies": dies, "boasts": boasts, "=1+1": halves}
    own(**solvers)
    mixed = replace(picked(["diagonal-4"], [2], list(solvers), SETTINGS), seconds=0.5)
    before = set(psutil.Process().children())
    list(Sweep(mixed, tmp_path / "r.csv").run(2))
    rows = load_results(tmp_path / "r.csv").rows
    assert [row.cells["status"] for row in rows] == ["error", "hung", "crashed", "unconfirmed", "converged"]
    assert [row.solver for row in rows if row.solved] == ["=1+1"] and ",'=1+1," in (tmp_path / "r.csv").read_text()
    assert rows[0].cells["message"] == "RuntimeError: threads: 1" and "exit code 7" in rows[2].cells["message"]
    assert set(psutil.Process().children()) <= before
    assert Sweep(mixed, tmp_path / "r.csv").done == 5


def test_cancelling_ends_a_hung_run_and_writes_no_row_for_it(own, tmp_path):
    own(halves=halves, hangs=hangs)
    sweep = Sweep(picked(["diagonal-4"], [2, 4], ["halves", "hangs"], SETTINGS), tmp_path / "r.csv")
    for _ in sweep.run(2):
        sweep.cancel()
    assert 1 <= sweep.done <= 2 and "hangs" not in (tmp_path / "r.csv").read_text()


KILLED = """
import os, pathlib, pickle, sys
from stepscope.studies.batch.run import Sweep
for k, _ in enumerate(Sweep(pickle.load(sys.stdin.buffer), pathlib.Path(sys.argv[1])).run(1)):
    if k == 6:
        print("midway", flush=True)
        sys.stdin.read()
"""


def test_a_killed_sweep_resumes_with_no_row_lost_or_doubled(whole, tmp_path):
    path = tmp_path / "r.csv"
    with subprocess.Popen([sys.executable, "-c", KILLED, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as sweep:
        pickle.dump(SMALL, sweep.stdin)
        sweep.stdin.flush()
        assert sweep.stdout.readline().strip() == b"midway"
        workers = psutil.Process(sweep.pid).children()
        sweep.kill()
    saved = path.read_text().splitlines()
    assert len(saved) == 8 and "unfinished" in load_results(path).notes[0]
    with path.open("a") as file:
        file.write(whole.read_text().splitlines()[8][:-9])  # as if killed in the middle of a row
    assert len(list(Sweep(SMALL, path).run(1))) == 11
    assert counts(path) == counts(whole) and path.read_text().splitlines()[:8] == saved
    assert workers and not [each for each in workers if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]


def test_a_dask_cluster_gives_the_same_counts(whole, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        list(Sweep(SMALL, tmp_path / "r.csv").run(scheduler=cluster.scheduler_address))
    assert counts(tmp_path / "r.csv") == counts(whole)


def test_a_file_that_holds_anything_else_is_left_alone(whole, tmp_path):
    (other := tmp_path / "thesis.csv").write_text("a,b\n1,2\n")
    before = whole.read_bytes()
    with pytest.raises(ss.InputError, match="not a sweep's results"):
        Sweep(SMALL, other)
    with pytest.raises(ss.InputError, match=r"Line 2 .* is not a run of this suite"):
        Sweep(replace(SMALL, settings=SETTINGS | {"tol": 1e-3}), whole)
    with pytest.raises(ss.InputError, match="cannot be written"):
        Sweep(SMALL, tmp_path / "absent" / "r.csv")
    assert (other.read_text(), whole.read_bytes()) == ("a,b\n1,2\n", before)


@pytest.mark.parametrize(
    ("names", "n", "solvers", "words"),
    [
        ([], 2, ["lbfgs"], "at least one"),
        (["rosenbrock"], 2, ["lbfgs", "dfsane"], "cannot be compared"),
        (["circle"], 2, ["lbfgs"], "cannot take circle"),
        (["raydan-1"], 1000, ["orbit"], "limited to n = 100"),
    ],
)
def test_a_pick_that_cannot_be_compared_is_refused(names, n, solvers, words):
    with pytest.raises(ss.InputError, match=words):
        picked(names, [n], solvers, SETTINGS).check()


def test_a_resumed_file_keeps_its_permissions(whole, tmp_path):
    path = tmp_path / "private.csv"
    path.write_bytes(whole.read_bytes())
    path.chmod(0o600)
    assert Sweep(SMALL, path).done == 18 and path.stat().st_mode & 0o777 == 0o600


def test_every_named_suite_can_start():
    for each in suites().values():
        each.check()
        assert all(ss.problems.entry(case.problem).sizes.allows(case.n) for case in each.cases)
    assert suite("SORT-ORBIT") is suite("orbit")


def test_a_solver_from_a_lecturers_file_runs_under_the_shared_settings(own, tmp_path):
    (file := tmp_path / "mine.py").write_text(
        "import stepscope as ss\n"
        "def shrunk(x):\n    return x / 2\n"
        "@ss.solver('mine', pseudocode={'step': 'halve x'})\n"
        "def mine(problem, x, tol=0.5):\n"
        "    while True:\n"
        "        yield ss.Iteration('step', x, problem.f(x), problem.grad(x))\n"
        "        x = shrunk(x)\n"
    )
    load_solver_file(file)
    list(Sweep(picked(["diagonal-4"], [2], ["mine"], {}), tmp_path / "r.csv").run(1))
    (row,) = load_results(tmp_path / "r.csv").rows
    assert row.solved and row.costs["iterations"] == 27  # 100 / 2^27 is the first below 1e-6
