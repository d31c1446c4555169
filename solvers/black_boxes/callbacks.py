"""Turn code that calls back into a generator of events."""

from collections.abc import Callable

import numpy as np

from ..events import Event, Events, Stop
from ..quiet import no_warnings

Emit = Callable[[Event], None]


def events_of(work: Callable[[Emit], Stop]) -> Events:
    """The events that `work` emits, then the one that it returns.

    It runs as a coroutine on the caller's thread and waits inside `emit` until the next event is wanted, so it never
    makes an evaluation that the runner did not allow. Closing the generator unwinds it.
    """
    from greenlet import getcurrent, greenlet

    def emit(event: Event) -> None:
        coroutine.parent.switch(event)

    def body() -> Stop:
        with np.errstate(all="ignore"):
            return work(emit)

    def resume(how: Callable[[], Event]) -> Event:
        coroutine.parent = getcurrent()
        with no_warnings():
            return how()

    coroutine = greenlet(body)
    try:
        while not coroutine.dead:
            yield resume(coroutine.switch)
    finally:
        if coroutine:
            resume(coroutine.throw)
