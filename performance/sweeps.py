"""How much faster two workers run the HTSA suite than one."""

import tempfile
import time
from pathlib import Path

from ..studies.batch.run import Sweep
from ..studies.batch.suites import suite
from .report import Row

TARGET = 1.7


def _seconds(workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        for _ in Sweep(suite("htsa"), Path(folder) / "results.csv").run(workers):
            pass
        return time.perf_counter() - began


def measure() -> list[Row]:
    one, two = _seconds(1), _seconds(2)
    measured = f"{one / two:.2f} times ({one:.0f} s against {two:.0f} s)"
    return [("HTSA suite, two workers against one", f"at least {TARGET} times", measured, one / two >= TARGET)]
