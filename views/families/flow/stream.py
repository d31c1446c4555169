"""The true gradient flow x' = -g(x), integrated for the picture alone."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ....problems.errors import FunctionError
from ....problems.vectors import Matrix, Vector, norm
from ....solvers.quiet import no_warnings

_STIFF_N = 30
"""Up to this n a stiff integrator is cheap. Beyond it an explicit one keeps the cost O(n), but may not get far."""


class _NoSlope(Exception):
    """The gradient is not finite, or the calls are used up."""


def follow(
    grad: Callable[[Vector], Vector],
    x: Vector,
    place: Callable[[Vector], Vector],
    *,
    time: float,
    reach: float,
    accuracy: float,
    calls: int,
    rest: float = 0.0,
) -> tuple[Matrix, bool]:
    """The `place` of points along the flow from x, and whether it got to `time` or slowed to the speed `rest`.

    It stops early beyond the distance `reach`, after `calls` gradients, or where there is none.
    """
    from scipy.integrate import LSODA, RK23

    speed = math.inf

    def velocity(_: float, moved: Vector) -> Vector:
        nonlocal calls, speed
        if (calls := calls - 1) < 0 or not (speed := norm(g := grad(x + moved))) < 1e150:
            raise _NoSlope
        return -g

    places, done = [place(x)], False
    with no_warnings(), suppress(_NoSlope, FunctionError):  # an integrator that gives up also says so in its status
        method = LSODA if x.size <= _STIFF_N else RK23
        flow = method(velocity, 0.0, np.zeros(x.size), time, rtol=accuracy, atol=accuracy * reach / 100)
        while flow.status == "running" and not done and norm(flow.y) <= reach:
            flow.step()
            places.append(place(x + flow.y))
            done = flow.status == "finished" or speed <= rest
    return np.array(places), done
