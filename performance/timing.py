"""CPU times that other work on the machine touches little, and touches alike."""

import os
import subprocess
import sys
import time
from collections.abc import Callable


def best_times(*jobs: Callable[[], object], turns: int = 15, calls: int = 1) -> list[float]:
    """Each job's least CPU time for one call, over several turns that the jobs take in rotation."""
    best = [float("inf")] * len(jobs)
    for _ in range(turns):
        for place, job in enumerate(jobs):
            began = time.process_time()
            for _ in range(calls):
                job()
            best[place] = min(best[place], (time.process_time() - began) / calls)
    return best


def fresh_python(code: str) -> str:
    """What a new interpreter prints when it runs `code` on one thread."""
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.check_output([sys.executable, "-c", code], env=one_thread, text=True)
