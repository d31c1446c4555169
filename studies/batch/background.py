"""A sweep that runs beside a server: in a folder of its own, at low priority, and only while there is room."""

import shutil
import tempfile
import threading
import time
import weakref
from pathlib import Path
from typing import Literal

from ...problems.errors import InputError
from ..process import CORES, workers_allowed
from .run import Sweep
from .suites import Suite

AT_ONCE = 2
"""How many sweeps one server runs at a time. The others wait."""
TURN_SECONDS = 600
"""A sweep pauses after this long, to let others in."""
FORGOTTEN_SECONDS = 180
"""It also pauses if nobody has asked about it for this long."""
_NICENESS = 15

_room = threading.BoundedSemaphore(AT_ONCE)
State = Literal["waiting", "running", "paused", "done"]


class BackgroundSweep:
    """Its file is deleted when the last reference to it goes."""

    def __init__(self, suite: Suite) -> None:
        folder = Path(tempfile.mkdtemp(prefix="stepscope-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.suite, self.path = suite, folder / "results.csv"
        self.fault = ""
        """Why it paused, if that was an error."""
        self._sweep = Sweep(suite, self.path, _NICENESS)
        self._state: State = "paused"
        self._asked = time.monotonic()
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def state(self) -> State:
        self._asked = time.monotonic()
        return self._state

    @property
    def progress(self) -> tuple[int, int]:
        return self._sweep.done, self._sweep.total

    def table(self) -> bytes:
        """The whole rows so far."""
        data = self.path.read_bytes()
        return data[: data.rfind(b"\n") + 1]

    def start(self) -> None:
        """Begin, or go on after a pause."""
        if self.state == "paused":
            self._sweep, self._stop = Sweep(self.suite, self.path, _NICENESS), threading.Event()
            self._state, self.fault = "waiting", ""
            self._thread = threading.Thread(target=self._take_turn, daemon=True)
            self._thread.start()

    def pause(self) -> None:
        self._stop.set()
        self._sweep.cancel()
        if self._thread:
            self._thread.join()

    def _wanted(self) -> bool:
        return not self._stop.is_set() and time.monotonic() < self._asked + FORGOTTEN_SECONDS

    def _take_turn(self) -> None:
        while not _room.acquire(timeout=0.2):
            if not self._wanted():
                self._state = "paused"
                return
        self._state, end = "running", time.monotonic() + TURN_SECONDS
        try:
            for _ in self._sweep.run(workers_allowed(CORES)):
                if not self._wanted() or time.monotonic() > end:
                    self._sweep.cancel()
        except OSError as error:
            self.fault = f"The sweep stopped: {error.strerror}."
        except InputError as error:
            self.fault = str(error)
        finally:
            _room.release()
            self._state = "done" if self._sweep.done == self._sweep.total else "paused"
