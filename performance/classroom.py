"""A class on one laptop: simulated students who speak the browser's protocol to a server that this starts."""

import asyncio
import math
import random
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlencode

import numpy as np
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

from ..studies.process import CORES
from .harness import Server, released, serving
from .report import Row
from .student import Student

STUDENTS, PAUSE, SECONDS = 60, 10.0, 90.0
_RUNS = (
    ("trfbb", "rosenbrock"),
    ("trfbb", "rosenbrock"),
    ("trust-region", "himmelblau"),
    ("bfgs", "rosenbrock"),
    ("htsa", "rosenbrock"),
    ("df-dfsane", "rotation"),
    ("sort-orbit", "himmelblau"),
    ("exact-penalty", "circle"),
)
_PLACES = (0, 5, -1)
"""Students look at the first iteration, a later one and the end, in turn."""
_HEAVY = urlencode(
    {"formula": "sum(sin(x[i] x[i+1])^2 + i (x[i] - 1)^4, i = 1..n-1)", "n": 500, "solver": "newton", "tol": 0}
)


@dataclass
class Tally:
    far: bool = False
    """Whether every student jumps to a far step of every run, and so needs all of it."""
    answers: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    memory: list[int] = field(default_factory=list)
    sent: int = 0
    cpu: float = 0.0

    @property
    def in_time(self) -> bool:
        return not self.errors and bool(np.percentile(self.answers, 95) <= 2)


async def _attend(server: Server, lesson: str, seat: int, query: str, tally: Tally, seconds: float) -> None:
    rng = random.Random(f"{seat} {lesson}")  # no start of another class is in the cache
    await asyncio.sleep(rng.uniform(0, PAUSE))
    address = server.url.replace("http", "ws") + "/_stcore/stream"
    async with connect(
        address, subprotocols=[Subprotocol("streamlit")], max_size=None, compression=None, proxy=None
    ) as socket:
        student, first = Student(socket, query), time.monotonic()
        for turn in range(int(seconds / PAUSE) + 1):
            began = first + turn * PAUSE  # an answer that makes the next question late counts against that one too
            await asyncio.sleep(began - time.monotonic())
            start = ",".join(f"{rng.uniform(-2, 2):.3f}1" for _ in "xy")
            asking = student.type_start(start, _PLACES[(seat + turn) % 3]) if turn else student.open()
            tally.errors += await asyncio.wait_for(asking, 60)
            tally.errors += await asyncio.wait_for(student.look_far(tally.far), 60)
            tally.answers.append(time.monotonic() - began)
        tally.sent += student.received


async def _hog(server: Server) -> None:
    """One visitor who asks for one heavy run after another."""
    for turn in range(10**6):
        address = server.url.replace("http", "ws") + "/_stcore/stream"
        async with connect(address, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None) as socket:
            await Student(socket, f"{_HEAVY}&max_iterations={9000 + turn}").open()


async def _lesson(server: Server, students: int, seconds: float, hog: bool, far: bool) -> Tally:
    tally, lesson = Tally(far), f"{students} {seconds} {hog}{' far' * far}"

    async def watch() -> None:
        while True:
            tally.memory.append(await asyncio.to_thread(server.memory))
            await asyncio.sleep(5)

    others = [asyncio.create_task(watch()), *([asyncio.create_task(_hog(server))] if hog else [])]
    queries = ["solver={}&problem={}".format(*_RUNS[seat % len(_RUNS)]) for seat in range(students)]
    ends = await asyncio.gather(
        *(_attend(server, lesson, seat, query, tally, seconds) for seat, query in enumerate(queries)),
        return_exceptions=True,
    )
    tally.errors += [repr(end) for end in ends if end is not None]
    for task in others:
        task.cancel()
    return tally


def _run(server: Server, students: int, seconds: float, hog: bool = False, far: bool = False) -> Tally:
    began = server.cpu()
    tally = asyncio.run(_lesson(server, students, seconds, hog, far))
    tally.cpu = server.cpu() - began
    return tally


@contextmanager
def _warm(env: Mapping[str, str] | None = None) -> Iterator[Server]:
    """A server that has loaded what each of the runs needs."""
    with serving(env=env) as server:
        _run(server, 2 * len(_RUNS), PAUSE)
        yield server


def _capacity(server: Server, cpu_each: float) -> int:
    """The most students, to within a tenth, who get 95% of their answers in time. Each class is tried for 20 s."""
    students, served, failed = int(0.7 * CORES * PAUSE / cpu_each), 0, math.inf
    while failed > 1.1 * served + 1:
        if _run(server, students, 2 * PAUSE).in_time:
            served = students
        else:
            failed = students
        students = int(min(1.25 * served, (served + failed) / 2) if served else 0.75 * failed)
    return served


def _answers(who: str, tally: Tally) -> Row:
    for error in tally.errors[:5]:
        print(error)
    middle, high = np.percentile(tally.answers, [50, 95])
    measured = f"{len(tally.errors)} in {len(tally.answers):,}; {high:.2f} s (median {middle:.2f} s)"
    return f"{who}: errors; 95% of answers within", "0; 2 s", measured, tally.in_time


def measure() -> Iterator[Row]:
    with released() as env, _warm(env) as server:
        then = _run(server, STUDENTS, SECONDS)
        room_then = _capacity(server, then.cpu / len(then.answers))
    with _warm() as server:
        now = _run(server, STUDENTS, SECONDS)
        yield _answers(f"{STUDENTS} students, each with a new start every {PAUSE:g} s for {SECONDS:g} s", now)
        second, last = (float(np.median(part)) / 1e6 for part in np.array_split(now.memory, 3)[1:])
        peak = max(now.memory) / 1e6
        memory = f"{peak:.0f} MB; {second:.0f} MB, then {last:.0f} MB"
        level = peak < 1500 and last < 1.1 * second
        yield "the server's memory meanwhile: peak; second and last third", "1,500 MB; level", memory, level
        for what, part, unit, factor in (
            ("CPU of the server and workers", "cpu", "ms", 1e3),
            ("bytes", "sent", "kB", 1e-3),
        ):
            ours, theirs = (factor * getattr(each, part) / len(each.answers) for each in (now, then))
            measured = f"{ours / theirs:.2f}× ({ours:.0f} against {theirs:.0f} {unit})"
            yield f"{what} for each answer, against the first release", "0.5×", measured, ours <= theirs / 2
        far = _run(server, STUDENTS, SECONDS, far=True)
        yield _answers("the same if each then jumps to a far step", far)
        ratio = far.cpu / len(far.answers) / (then.cpu / len(then.answers))
        yield "CPU for each answer with its jump, against the first release", "", f"{ratio:.2f}×", True
        room = _capacity(server, now.cpu / len(now.answers))
        measured = f"{room / max(1, room_then):.1f}× ({room} against {room_then})"
        yield (
            "students with 95% of answers within 2 s, against the first release",
            "2×",
            measured,
            room >= 2 * room_then,
        )
        _run(server, 2 * room, PAUSE)
        yield _answers(f"{STUDENTS} students for 30 s, just after twice its capacity", _run(server, STUDENTS, 30))
        yield _answers("the same while one more asks for heavy runs", _run(server, STUDENTS, 30, hog=True))
