"""Run a suite: on this machine's cores through joblib, or on a Dask cluster."""

import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from ...problems.errors import InputError
from ...solvers import registry
from .journal import Journal
from .measuring import Job, Record
from .suites import Suite
from .workers import Workers


class Sweep:
    """A suite and its results file. Rows that the file already holds are not run again."""

    def __init__(self, suite: Suite, path: Path, niceness: int = 0) -> None:
        suite.check()
        shipped = {entrant.solver: _shipped(entrant.solver) for entrant in suite.entrants}
        jobs = [
            Job(case, entrant.label, suite.experiment(case, entrant), suite.seconds, shipped[entrant.solver])
            for case in suite.cases
            for entrant in suite.entrants
        ]
        self.total = len(jobs)
        self._journal = Journal(path, jobs)
        self._workers = Workers(niceness)
        self._cancelled = threading.Event()

    @property
    def done(self) -> int:
        return self._journal.done

    def run(self, jobs: int | None = None, scheduler: str | None = None) -> Generator[Record, None, None]:
        """Each new row, once it is in the file. `jobs` workers run at a time, by default one for each core."""
        pending = self._journal.pending
        if scheduler:
            from .cluster import on_cluster

            records = on_cluster(pending, scheduler, self._cancelled)
        else:
            records = self._locally(pending, jobs)
        with closing(records):
            for record in records:
                self._journal.add(record)
                yield record
        self._journal.tidy()

    def cancel(self) -> None:
        """Stop from any thread. Runs in progress are dropped, and a new sweep on the same file resumes."""
        self._cancelled.set()
        self._workers.close()

    def _locally(self, pending: Sequence[Job], jobs: int | None) -> Generator[Record, None, None]:
        from joblib import Parallel, delayed

        # Each of joblib's threads only waits for its own worker process.
        parallel = Parallel(jobs or -1, backend="threading", return_as="generator_unordered", batch_size=1)
        records = parallel(delayed(self._workers.run)(job) for job in pending)
        try:
            yield from filter(None, records)
        finally:
            self._workers.close()
            for _ in records:  # joblib warns of jobs that were never collected; these now end at once
                pass


def _shipped(name: str) -> bytes:
    """A user's solver with its code, which a worker may have no way to import. Empty for one of ours."""
    import cloudpickle

    solver = registry.solver(name)
    if solver.family != "own":
        return b""
    module = sys.modules.get(getattr(solver.run, "__module__", ""))
    if module and module.__name__.partition(".")[0] != __name__.partition(".")[0]:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(solver))
    except Exception as error:
        raise InputError(f"The solver {name} cannot be sent to a worker process: {error}") from None
