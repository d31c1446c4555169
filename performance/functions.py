"""Compiled formulas against hand-written NumPy, their growth with n, and the cost of first use.

Run with `make bench ARGS=functions`. Times are CPU times, the best of several turns that the contenders take in
rotation, so other work on the machine touches them alike.
"""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from ..problems import Objective, Problem, formula, problem
from ..problems.vectors import Vector
from .report import Row
from .timing import best_times, fresh_python

Evaluation = Callable[[Vector], tuple[float, Vector]]

LARGE = 1_000_000
TYPED_SUM = "sum(100(x[i+1] - x[i]^2)^2 + (1 - x[i])^2, i = 1..n-1)"


def _valleys(first: slice, second: slice, overlap: bool) -> Evaluation:
    """Rosenbrock's terms as one would write them with care: no powers, and dot products for the sums."""

    def value(x: Vector) -> float:
        u = x[first]
        wall, floor = x[second] - u * u, 1 - u
        return float(100 * wall.dot(wall) + floor.dot(floor))

    def gradient(x: Vector) -> Vector:
        u = x[first]
        wall = x[second] - u * u
        g = np.zeros_like(x)
        g[first] = -400 * u * wall - 2 * (1 - u)
        if overlap:
            g[second] += 200 * wall
        else:
            g[second] = 200 * wall
        return g

    return lambda x: (value(x), gradient(x))


def _compiled(p: Problem) -> Evaluation:
    assert isinstance(p, Objective)
    return lambda x: (p.f(x), p.grad(x))


def _peak_memory(make: Callable[[int], Problem], x: Vector) -> int:
    """Of building the problem and evaluating it once."""
    tracemalloc.start()
    _compiled(make(x.size))(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _large(name: str, make: Callable[[int], Problem], by_hand: Evaluation) -> list[Row]:
    x = np.random.default_rng(0).uniform(-2, 2, LARGE)
    tenth = x[: LARGE // 10].copy()
    ours, ours_tenth = _compiled(make(x.size)), _compiled(make(tenth.size))
    np.testing.assert_allclose(np.append(*ours(x)), np.append(*by_hand(x)), rtol=1e-9, atol=1e-9)
    big, hand, small, hand_small = best_times(
        partial(ours, x), partial(by_hand, x), partial(ours_tenth, tenth), partial(by_hand, tenth)
    )
    memory = _peak_memory(make, x), _peak_memory(make, tenth)
    growth = memory[0] / memory[1]
    return [
        (
            f"{name}: value and gradient at n = 1,000,000, against hand-written NumPy",
            "at most 1.5 times",
            f"{big / hand:.2f} times ({big * 1e3:.1f} ms against {hand * 1e3:.1f} ms)",
            big <= 1.5 * hand,
        ),
        (
            f"{name}: time from n = 100,000 to 1,000,000",
            "about 10 times (at most 15)",
            f"{big / small:.1f} times (hand-written: {hand / hand_small:.1f})",
            big <= 15 * small,
        ),
        (
            f"{name}: peak memory from n = 100,000 to 1,000,000",
            "about 10 times (at most 12)",
            f"{growth:.1f} times (to {memory[0] / 1e6:.0f} MB)",
            growth <= 12,
        ),
    ]


def _cpu_time(code: str) -> float:
    """The CPU time of a new interpreter that runs `code`."""
    return float(fresh_python(f"{code}; import time; print(time.process_time())"))


def _first_use() -> list[Row]:
    names = ("rosenbrock", "log-barrier")  # a polynomial, and a function that needs SymPy
    programs = [f"import stepscope; stepscope.solve('trfbb', {name!r})" for name in names]
    turns = [[_cpu_time(code) for code in ("import scipy.optimize, sympy", *programs)] for _ in range(5)]
    imports, *solves = np.min(turns, axis=0).tolist()
    return [
        (
            f"import stepscope and solve {name}, against import scipy.optimize, sympy",
            "at most 1.5 times",
            f"{solve / imports:.2f} times ({solve:.2f} s against {imports:.2f} s)",
            solve <= 1.5 * imports,
        )
        for name, solve in zip(names, solves, strict=True)
    ]


def _small_calls() -> Row:
    p = problem("rosenbrock")
    assert isinstance(p, Objective)
    f, grad = best_times(partial(p.f, p.x0), partial(p.grad, p.x0), calls=2000)
    measured = f"{f * 1e6:.1f} µs and {grad * 1e6:.1f} µs"
    return "one call of f, and of grad, on rosenbrock", "at most 10 µs each", measured, max(f, grad) <= 10e-6


def measure() -> list[Row]:
    """What was measured, its target, the figure, and whether the target is met."""
    pairs = _valleys(slice(0, None, 2), slice(1, None, 2), overlap=False)
    chain = _valleys(slice(None, -1), slice(1, None), overlap=True)
    return [
        *_large("ext-rosenbrock", partial(problem, "ext-rosenbrock"), pairs),
        *_large("typed sum", lambda n: formula(TYPED_SUM, n=n), chain),
        *_first_use(),
        _small_calls(),
    ]
