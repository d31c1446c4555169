"""What other systems do, forced on this one."""

import io
import os
import re
import shutil
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import psutil
import pytest

import stepscope as ss
from stepscope.solvers.engine.experiment import Experiment
from stepscope.studies.batch.measuring import Job, Measurement
from stepscope.studies.process import Process
from stepscope.studies.tables.results import Case
from stepscope.views.server.worker import serve
from stepscope.views.terminal.commands import _parser, main
from stepscope.views.terminal.streams import spelt_out

ROOT = Path(ss.__file__).parent


def redirected(monkeypatch, *arguments):
    """As Windows redirects output to a file."""
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), encoding="cp1252"))
    assert main(arguments) == 0
    return written.getvalue().decode("ascii")


def test_redirected_output_keeps_its_signs_and_its_python(monkeypatch):
    out = redirected(monkeypatch, "run", "newton", "--formula", "(x + 3)² + 2·(y − π)²", "--python")
    assert "(-3, 3.14" in out and "?" not in out
    exec(out[out.index("import stepscope") :], names := {})
    assert names["trace"].x == pytest.approx([-3, 3.14159265])
    assert "?" not in redirected(monkeypatch, "list", "solvers", "trfbb")
    assert spelt_out("‖∇f‖ ≤ 10⁻⁶, Δ₁ = ½") == "||grad f|| <= 10^-6, Delta1 = 1/2"


def test_the_help_quotes_as_cmd_exe_needs():
    parsers = [_parser(), *_parser()._subparsers._group_actions[0].choices.values()]
    assert [found for each in parsers for found in re.findall(r"\s'\S.*?'", each.format_help())] == []


def test_a_closed_pipe_is_no_failure():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "stepscope", "list", "problems"], stdout=writing, stderr=subprocess.PIPE, check=False
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_coarse_cpu_clock_still_times_short_runs(monkeypatch):
    fine = time.process_time
    monkeypatch.setattr(time, "process_time", lambda: fine() // 0.0156 * 0.0156)
    times = [
        Measurement(Job(Case("bowl", 2, ""), "newton", Experiment("newton", "bowl"), 10)).record()["time"]
        for _ in range(5)
    ]
    assert min(times) > 0 and len(set(times)) > 2


def test_a_slow_job_loses_its_priority_on_windows(monkeypatch):
    asked = []
    monkeypatch.setattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 0x4000, raising=False)
    monkeypatch.setattr(psutil.Process, "nice", lambda self, value: asked.append(value))
    Process(serve, niceness=10).close()
    assert asked == [0x4000]


def test_black_boxes_in_threads_silence_no_warning_but_their_own():
    ss.solve("scipy-lbfgsb", "bowl")
    inside, go_on = [threading.Event() for _ in range(2)], [threading.Event() for _ in range(2)]

    def run(k):
        def f(x):
            if x[0] != 3:
                warnings.warn("inside", stacklevel=1)
                inside[k].set()
                go_on[k].wait(60)
            return x[0] ** 2

        ss.solve("scipy-lbfgsb", ss.Objective(f, [3], lambda x: 2 * x, lambda x: [[2.0]]))

    with warnings.catch_warnings(record=True, action="always") as caught:
        before, threads = list(warnings.filters), [threading.Thread(target=run, args=(k,)) for k in range(2)]
        for thread, entered in zip(threads, inside, strict=True):
            thread.start()
            assert entered.wait(60)
        warnings.warn("outside", stacklevel=1)
        for thread, leave in zip(threads, go_on, strict=True):  # the first in is the first out
            leave.set()
            thread.join()
        assert warnings.filters == before
    assert [str(each.message) for each in caught] == ["outside"]


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_an_old_python_is_refused_in_words_and_the_venv_that_it_left_spoils_nothing(tmp_path):
    def make(python):
        command = ["make", "-s", "-f", ROOT / "Makefile", ".venv/made", f"PYTHON={python}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    (old := tmp_path / ".venv" / "bin" / "python").parent.mkdir(parents=True)
    old.write_text("#!/bin/sh\nexit 1\n")
    (new := tmp_path / "new").write_text('#!/bin/sh\necho "$@" >> calls\n')
    for each in (old, new):
        each.chmod(0o755)
    assert "needs Python 3.11 or later" in make(old).stderr and not (tmp_path / ".venv" / "made").exists()
    assert make(new).returncode == 0 and "-m venv --clear .venv" in (tmp_path / "calls").read_text()
