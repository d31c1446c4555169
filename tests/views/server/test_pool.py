import os
import time
from concurrent.futures import ThreadPoolExecutor
from operator import truediv

import psutil
import pytest
from waiting import wait_for

from stepscope.problems import FormulaError, InputError, formula, problem
from stepscope.views.server import pool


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

    def waiting():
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
