import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers.counted import Counted
from stepscope.solvers.parts.arithmetic import Point
from stepscope.solvers.parts.line_search import Lines, backtrack, wolfe


def search(method, problem, x, scale, **settings):
    start = Point(x, problem.f(x), problem.grad(x))
    d, events = -scale * start.g, []
    steps = method(Counted.of(problem, 1000), Lines.at("line"), start, d, **settings)
    with np.errstate(all="ignore"):
        try:
            while not events or not isinstance(events[-1], ss.Stop):
                events.append(next(steps))
        except StopIteration as end:
            return end.value.t, d, [event.t for event in events if isinstance(event, ss.Trial)]
    raise AssertionError(events[-1])


@pytest.mark.parametrize("name", ["rosenbrock", "log-barrier", "plateau"])
@pytest.mark.parametrize("scale", [1e-5, 1, 1e3])
@pytest.mark.parametrize("strong", [False, True])
def test_the_wolfe_conditions_hold(name, scale, strong):
    p = ss.problem(name)
    t, d, _ = search(wolfe, p, p.x0, scale, c2=0.1, strong=strong)
    first, slope = p.grad(p.x0) @ d, p.grad(p.x0 + t * d) @ d
    assert p.f(p.x0 + t * d) <= p.f(p.x0) + 1e-4 * t * first
    assert slope >= 0.1 * first and (not strong or slope <= -0.1 * first)


@pytest.mark.parametrize("name", ["rosenbrock", "log-barrier"])
def test_backtracking_shortens_by_a_tenth_to_a_half(name):
    p = ss.problem(name)
    t, d, tried = search(backtrack, p, p.x0, 100)
    assert p.f(p.x0 + t * d) <= p.f(p.x0) + 1e-4 * t * (p.grad(p.x0) @ d)
    assert len(tried) > 1 and all(0.0999 < ratio < 0.5001 for ratio in np.divide(tried[1:], tried[:-1]))


def test_backtracking_lands_on_the_minimum_of_a_parabola():
    assert search(backtrack, ss.formula("2x^2"), np.array([1.0]), 1)[0] == pytest.approx(0.25)
