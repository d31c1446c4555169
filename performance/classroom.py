"""A class on one laptop: simulated students who speak the browser's protocol to a server that this starts."""

import asyncio
import random
import time
from dataclasses import dataclass, field
from urllib.parse import urlencode

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

from .harness import Server, serving
from .report import Row

STUDENTS, PAUSE, SECONDS = 60, 10.0, 180.0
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
_HEAVY = urlencode(
    {"formula": "sum(sin(x[i] x[i+1])^2 + i (x[i] - 1)^4, i = 1..n-1)", "n": 500, "solver": "newton", "tol": 0}
)


@dataclass
class Tally:
    answers: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    memory: list[int] = field(default_factory=list)


class Student:
    def __init__(self, socket: ClientConnection, query: str) -> None:
        self._socket, self._query = socket, query
        self._start_box = ""

    async def ask(self, start: str = "") -> list[str]:
        """Open the page, or type a new start, and wait for the whole answer. Returns what was wrong with it."""
        message = BackMsg()
        message.rerun_script.query_string = self._query
        if start:
            message.rerun_script.widget_states.widgets.add(id=self._start_box, string_value=start)
        await self._socket.send(message.SerializeToString())
        faults, drawn = [], False
        while (reply := ForwardMsg.FromString(await self._socket.recv(decode=False))).WhichOneof(
            "type"
        ) != "script_finished":
            element = reply.delta.new_element
            if element.text_input.label == "Start":
                self._start_box = element.text_input.id
            if element.HasField("exception") or 'role="alert"' in element.html.body:
                faults.append(element.exception.message or element.html.body)
            if element.HasField("bidi_component"):  # its link shows whose run it is
                data = element.bidi_component.json or element.bidi_component.mixed.json
                drawn = not start or f"x0={start}" in data[-500:] + data[:500]
        return faults if drawn else [*faults, f"no picture for {start}"]


async def _attend(server: Server, seat: int, query: str, tally: Tally, seconds: float) -> None:
    rng = random.Random(seat)
    await asyncio.sleep(rng.uniform(0, PAUSE))
    address = server.url.replace("http", "ws") + "/_stcore/stream"
    async with connect(
        address, subprotocols=[Subprotocol("streamlit")], max_size=None, compression=None, proxy=None
    ) as socket:
        student, first = Student(socket, query), time.monotonic()
        for turn in range(int(seconds / PAUSE) + 1):
            await asyncio.sleep(first + turn * PAUSE - time.monotonic())
            began = time.monotonic()
            start = ",".join(f"{rng.uniform(-2, 2):.3f}1" for _ in "xy") if turn else ""
            tally.errors += await asyncio.wait_for(student.ask(start), 60)
            tally.answers.append(time.monotonic() - began)


async def _hog(server: Server) -> None:
    """One visitor who asks for one heavy run after another."""
    for turn in range(10**6):
        address = server.url.replace("http", "ws") + "/_stcore/stream"
        async with connect(address, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None) as socket:
            await Student(socket, f"{_HEAVY}&max_iterations={9000 + turn}").ask()


async def _lesson(server: Server, seconds: float, hog: bool) -> Tally:
    tally = Tally()

    async def watch() -> None:
        while True:
            tally.memory.append(await asyncio.to_thread(server.memory))
            await asyncio.sleep(2)

    others = [asyncio.create_task(watch()), *([asyncio.create_task(_hog(server))] if hog else [])]
    queries = ["solver={}&problem={}".format(*_RUNS[seat % len(_RUNS)]) for seat in range(STUDENTS)]
    ends = await asyncio.gather(
        *(_attend(server, seat, query, tally, seconds) for seat, query in enumerate(queries)), return_exceptions=True
    )
    tally.errors += [repr(end) for end in ends if end is not None]
    for task in others:
        task.cancel()
    return tally


def _run(seconds: float, hog: bool) -> Tally:
    with serving() as server:
        time.sleep(3)
        tally = asyncio.run(_lesson(server, seconds, hog))
    for error in tally.errors[:5]:
        print(error)
    return tally


def _answers(who: str, tally: Tally) -> Row:
    middle, high = np.percentile(tally.answers, [50, 95])
    measured = f"{len(tally.errors)} in {len(tally.answers):,}; {high:.2f} s (median {middle:.2f} s)"
    return f"{who}: errors; 95% of answers within", "0; 2 s", measured, not tally.errors and high <= 2


def measure() -> list[Row]:
    tally = _run(SECONDS, hog=False)
    second, last = (float(np.median(part)) / 1e6 for part in np.array_split(tally.memory, 3)[1:])
    peak = max(tally.memory) / 1e6
    memory = f"{peak:.0f} MB; {second:.0f} MB, then {last:.0f} MB"
    return [
        _answers(f"{STUDENTS} students, each with a new start every {PAUSE:g} s for {SECONDS:g} s", tally),
        (
            "the server's memory meanwhile: peak; second and third minute",
            "1,500 MB; level",
            memory,
            peak < 1500 and last < 1.1 * second,
        ),
        _answers("the same for 60 s, while one more visitor asks for heavy runs", _run(60, hog=True)),
    ]
