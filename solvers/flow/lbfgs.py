"""Limited-memory BFGS with the two-loop recursion."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, Safeguard
from ..moments import Moment
from ..parts.arithmetic import Point
from ..parts.line_search import SEARCH, WOLFE, wolfe
from ..parts.search_options import WolfeOptions
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .htsa import PAPER
from .pairs import PAIRS, Pair, PairOptions, remember

_BLAS_PAYS = range(100, 10_001)
"""At these n, direct BLAS calls halve the time of the two loops. Below them SciPy is not worth importing, and above
them its BLAS starts threads, which fight with NumPy's."""


@dataclass(frozen=True)
class LbfgsOptions(WolfeOptions, PairOptions):
    pass


GLOSSARY = (
    GRADIENT
    | WOLFE
    | PAIRS
    | Glossary(
        {
            "B": "an estimate of the Hessian",
            "γ": Symbol("yᵀy/sᵀy of the newest pair", "model[pairs].curvature_seen"),
            "d": Symbol("the direction", "model.direction"),
        }
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; no pairs yet", "pairs, x"),
        "check": WHILE_STEEP,
        "model": ("  B = γI, then BFGS with the last m pairs (s, y)", "B, γ, pairs, s, y"),
        "direction": ("  d = −B⁻¹g; t = 1 (1/‖g‖ with no pairs)", "B, g, t, pairs"),
        "trial": ("  try x + td", "t, x, d"),
        "test": ("  has f fallen enough, and the slope flattened?", "c₁, c₂"),
        "reject": ("    if not: change t and try again", "t"),
        "move": ("  x = x + td; store s = td, y = change in g", "t, s, y, g"),
    },
    GLOSSARY,
)


def lbfgs(problem: Counted, x: Vector, options: LbfgsOptions) -> Events:
    here = Point(x, problem.f(x), problem.grad(x))
    pairs: deque[Pair] = deque(maxlen=options.pairs)
    c1, c2 = options.sufficient_decrease, options.slope_ratio
    while True:
        yield Iteration("check", *here)
        d = two_loop(pairs, here.g)
        if pairs and not -math.inf < here.g.dot(d) < 0:  # only rounding or overflow can do this
            yield Safeguard("model", "not-downhill", facts={"dropped": len(pairs)})
            pairs.clear()
            d = -here.g
        gamma = pairs[-1].y_norm / pairs[-1].sy * pairs[-1].y_norm if pairs else 1.0
        yield Model("model", *here, kind="pairs", facts={"pairs": len(pairs), "direction": d, "curvature_seen": gamma})
        new, _ = yield from wolfe(problem, SEARCH, here, d, c1=c1, c2=c2, t=1.0 if pairs else 1 / norm(here.g))
        yield from remember("move", pairs, here, new)
        here = new


def two_loop(pairs: Sequence[Pair], g: Vector) -> Vector:
    """-B⁻¹g, where B⁻¹ is (s'y/y'y)I from the newest pair, updated by BFGS with each pair (Nocedal 1980)."""
    d, n, shares = -g, g.size, []
    dot, add = _kernels(n in _BLAS_PAYS)
    for s, y, sy, _, _ in reversed(pairs):
        shares.append(share := dot(s, d) / sy)
        d = add(y, d, n, -share)
    if pairs:
        d *= pairs[-1].sy / pairs[-1].y_norm / pairs[-1].y_norm
    for s, y, sy, _, _ in pairs:
        d = add(s, d, n, shares.pop() - dot(y, d) / sy)
    return d


@cache
def _kernels(blas: bool) -> tuple[Callable[[Vector, Vector], float], Callable[[Vector, Vector, int, float], Vector]]:
    """x'y, and y += ax in place."""
    if not blas:
        return np.dot, lambda x, y, _, a: np.add(y, a * x, out=y)
    from scipy.linalg.blas import daxpy, ddot

    return ddot, daxpy


LBFGS = Solver(
    "lbfgs",
    "L-BFGS",
    lbfgs,
    PSEUDOCODE,
    LbfgsOptions,
    family="flow",
    source="Liu and Nocedal (1989), On the limited memory BFGS method for large scale optimization",
    when="The usual first choice for a large smooth problem: it learns the curvature from its last few moves.",
    presets={"paper": PAPER},
    examples=(
        Example(
            "Curvature from five moves",
            "With no Hessian, the last few moves are enough to turn the model's ellipses along the valley, and most "
            "first trials pass.",
            "rosenbrock",
            moment=Moment("model", {"line": "model"}, 16),
        ),
        Example(
            "A memory of one move",
            "With a single pair the ellipses swing about, and the run takes more iterations than with five.",
            "rosenbrock",
            {"pairs": 1},
            moment=Moment("model", {"line": "model"}, 16),
        ),
    ),
)
