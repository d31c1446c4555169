import gc
import threading

from waiting import wait_for

from stepscope.studies.batch import background
from stepscope.studies.batch.background import BackgroundSweep
from stepscope.studies.batch.suites import picked
from stepscope.studies.tables.reader import read_results


def test_a_sweep_waits_for_room_can_be_paused_there_and_leaves_no_file(monkeypatch):
    monkeypatch.setattr(background, "_room", room := threading.BoundedSemaphore(1))
    sweep = BackgroundSweep(picked(["rosenbrock"], [2], ["lbfgs"], {"tol": 1e-6}))
    with room:
        sweep.start()
        assert sweep.state == "waiting"
        sweep.pause()
        assert (sweep.state, sweep.progress) == ("paused", (0, 1))
    sweep.start()
    wait_for(lambda sweep=sweep: sweep.state not in ("waiting", "running"))
    assert sweep.state == "done" and read_results(sweep.table()).rows[0].solved
    sweep.pause()
    folder = sweep.path.parent
    del sweep
    gc.collect()
    assert not folder.exists()
