"""The Nelder-Mead simplex method, as Lagarias, Reeds, Wright and Wright (1998) state it."""

import math
from dataclasses import dataclass

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import EPSILON, Vector, sizes_of
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, Reason, Relation, Safeguard, Steps, Stop, Test, Trial, Verdict
from ..moments import Moment
from ..options import Options, inherited, option
from ..parts.arithmetic import noise, stalled, too_short
from ..pseudocode import POINT, Glossary, Pseudocode, Symbol
from ..status import Status


@dataclass(frozen=True)
class SimplexOptions(Options):
    simplex_size: float | None = option(
        None,
        "How far the other corners start from x, one along each axis. Automatic: a quarter of that coordinate's "
        "size, and at least 0.25.",
        low=1e-8,
        high=1e12,
        label="First simplex size",
        primary=True,
    )
    expansion: float = option(
        2.0, "An expansion goes this many times as far as the reflection.", low=1.01, high=10, label="Expansion"
    )
    contraction: float = option(
        0.5, "A contraction goes this share of the reflection's distance.", low=0.01, high=0.99, label="Contraction"
    )
    shrink: float = option(0.5, "The factor by which the simplex shrinks.", low=0.01, high=0.95, label="Shrink factor")
    tol: float = inherited(Options, "tol", 1e-6, help="Stop when every corner is this near to the best one.")


GLOSSARY = POINT | Glossary(
    {
        "simplex": Symbol("n + 1 points; in 2-D a triangle", "model.corners"),
        "values": Symbol("f at each corner, the best first", "model.values"),
        "size": Symbol("the longest way from the best corner to another", "iteration[check].g_norm"),
        "c": Symbol("the centre of the others", "model.centroid"),
        "r": Symbol("the reflected point", "trial[reflect].x"),
        "e": Symbol("the expanded point", "trial[expand].x"),
    },
    {"axis": "the axis of a probe", "units": "each variable's unit of length from now on"},
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x", "x"),
        "build": ("put n more corners around it: a simplex", "n, simplex"),
        "check": ("while its size > tol:", "size, tol"),
        "order": ("  rank the corners; c = centre of all but worst", "c"),
        "reflect": ("  r = the worst corner reflected through c", "r, c"),
        "expand": ("  if r beats the best: try e further; keep one", "r, e"),
        "keep": ("  else if r beats the second worst: keep r", "r"),
        "outside": ("  else if r beats the worst: try between c and r", "r, c"),
        "inside": ("  else: try between c and the worst", "c"),
        "shrink": "  if that fails too: shrink towards the best",
        "probe": "probe each axis; start again if f is lower",
    },
    GLOSSARY,
)
_ROOT_EPSILON = math.sqrt(EPSILON)
_TINY, _STEEP = 1e-3, 1e3
_BEATS = {"best": "f(r) < f(best)", "second worst": "f(r) < f(second worst)", "worst": "f(r) < f(worst)"}


def nelder_mead(problem: Counted, x: Vector, options: SimplexOptions) -> Events:
    f = problem.f(x)
    yield Iteration("start", x, f)
    simplex = _Simplex(problem, options)
    edges: float | Vector = options.simplex_size or 0.25 * np.maximum(np.abs(x), 1.0)
    start = x
    while True:
        yield from simplex.surround("build", x, f, x + edges * np.eye(x.size))
        while True:
            yield from simplex.move()
            x, f, size = simplex.corners[0].copy(), float(simplex.values[0]), simplex.size()
            yield Iteration("check", x, f, g_norm=size)
            if size <= options.tol and simplex.refine(start):
                yield Safeguard("check", "small-variables", facts={"units": simplex.units})
            elif size <= options.tol or too_short(simplex.widths() / 4, x):
                break
        small = Test("check", "small simplex", size, "<=", options.tol, "size ≤ tol", None)
        yield small
        reach = np.maximum(10 * options.tol * simplex.units, _ROOT_EPSILON * np.abs(x))
        lower = yield from _probe(problem, x, f, reach)
        if lower is None:
            own = " in the variables' own units" * bool((simplex.units < 1).any())
            detail = f"The simplex shrank to a size of {size:.2g}{own}, and no probe along an axis found a lower point."
            yield Stop("probe", Status.CONVERGED, detail) if small.passed else stalled("probe")
        else:
            yield Safeguard("probe", "restart")
            # A small new simplex that points downhill: one like the first could collapse in the same way.
            edges = 10 * float(((lower[0] - x) / simplex.units).sum()) * simplex.units
            x, f = lower


class _Simplex:
    """n + 1 corners, the best first. A corner where f is undefined has the value infinity."""

    def __init__(self, problem: Counted, options: SimplexOptions) -> None:
        self._problem, self._options = problem, options
        self.corners, self.values = np.empty((0, problem.n)), np.empty(0)
        self.units = np.ones(problem.n)
        """Each variable's unit of length, in which the size is measured."""

    def size(self) -> float:
        edges = (self.corners[1:] - self.corners[0]) / self.units
        return math.sqrt(np.einsum("ij,ij->i", edges, edges).max())

    def widths(self) -> Vector:
        """How far the other corners reach from the best, along each variable."""
        return np.asarray(np.abs(self.corners[1:] - self.corners[0]).max(axis=0))

    def refine(self, start: Vector) -> bool:
        """Measure tiny variables by their own size from now on, if the tolerance has not pinned them down.

        A variable near 0 need not be tiny. It is if it began so, or if f still differs much between the corners.
        """
        tol, x = self._options.tol, np.abs(self.corners[0])
        steep = self.values[-1] - self.values[0] > _STEEP * tol + noise(self.values[0])
        sizes = np.minimum(sizes_of(x, start), np.maximum(x, tol) if steep else 1.0)
        if (self.units < 1).any() or not (sizes < _TINY).any():
            return False
        self.units = np.where(sizes < _TINY, sizes, 1.0).clip(1e-100)
        return True

    def move(self) -> Steps[None]:
        """Replace the worst corner, or shrink."""
        corners, values, options = self.corners, self.values, self._options
        centre = corners[:-1].mean(axis=0)
        facts = {"corners": corners, "values": values, "centroid": centre}
        yield Model("order", corners[0].copy(), float(values[0]), kind="simplex", facts=facts)
        best, second_worst, worst = float(values[0]), float(values[-2]), float(values[-1])

        r = yield from self._try("reflect", centre, 1.0)
        if (yield from _beats("expand", r, "best", best)):
            e = yield from self._try("expand", centre, options.expansion)
            if (yield from _judge(e, "<", r.f, "f(e) < f(r)")):
                return self._replace_worst(e)
            yield Verdict("expand", Reason.BETTER, -2)
            return self._replace_worst(r)
        if len(values) > 2 and (yield from _beats("keep", r, "second worst", second_worst)):
            yield Verdict("keep", Reason.BETTER)
            return self._replace_worst(r)
        yield Verdict("keep", Reason.NOT_BETTER if math.isfinite(r.f) else Reason.NOT_FINITE)

        if (yield from _beats("outside", r, "worst", worst, None)):
            new = yield from self._try("outside", centre, options.contraction)
            kept = yield from _judge(new, "<=", r.f, "f(new) ≤ f(r)")
        else:
            new = yield from self._try("inside", centre, -options.contraction)
            kept = yield from _judge(new, "<", worst, "f(new) < f(worst)")
        if kept:
            return self._replace_worst(new)
        yield from self.surround("shrink", corners[0], best, corners[0] + options.shrink * (corners[1:] - corners[0]))

    def _try(self, line: str, centre: Vector, t: float) -> Steps[Trial]:
        """A point on the line from the worst corner (t = -1) through the centre of the others (t = 0)."""
        x = (1 + t) * centre - t * self.corners[-1]
        trial = Trial(line, x, self._problem.f(x), t, centre)
        yield trial
        return trial

    def surround(self, line: str, x: Vector, f: float, others: Vector) -> Steps[None]:
        """Become the simplex of x and the rows of `others`."""
        values = [f]
        for corner in others:
            value = self._problem.f(corner)
            yield Trial(line, corner, value, origin=x, role="corner")
            values.append(value if math.isfinite(value) else math.inf)
        order = np.argsort(values, kind="stable")
        self.corners, self.values = np.vstack([x, others])[order], np.array(values)[order]

    def _replace_worst(self, new: Trial) -> None:
        """Among equal values the newcomer ranks last."""
        rank = int(np.searchsorted(self.values[:-1], new.f, side="right"))
        self.corners = np.concatenate([self.corners[:rank], [new.x], self.corners[rank:-1]])
        self.values = np.concatenate([self.values[:rank], [new.f], self.values[rank:-1]])


def _beats(line: str, r: Trial, corner: str, value: float, trial: int | None = -1) -> Steps[bool]:
    if not math.isfinite(r.f):
        return False
    test = Test(line, f"beats the {corner}", r.f, "<", value, _BEATS[corner], trial)
    yield test
    return test.passed


def _judge(new: Trial, relation: Relation, value: float, formula: str) -> Steps[bool]:
    if not math.isfinite(new.f):
        yield Verdict(new.line, Reason.NOT_FINITE)
        return False
    test = Test(new.line, "better", new.f, relation, value, formula)
    yield test
    yield Verdict(new.line, Reason.BETTER if test.passed else Reason.NOT_BETTER)
    return test.passed


def _probe(problem: Counted, x: Vector, f: float, reach: Vector) -> Steps[tuple[Vector, float] | None]:
    """A lower point along some axis. A simplex can collapse away from any minimum, so O'Neill (1971) checks."""
    for axis in range(x.size):
        for step in (reach[axis], -reach[axis]):
            near = x.copy()
            near[axis] += step
            value = problem.f(near)
            yield Trial("probe", near, value, origin=x, role="probe", facts={"axis": axis})
            if -math.inf < value < f - noise(f):
                return near, value
    return None


NELDER_MEAD = Solver(
    "nelder-mead",
    "Nelder-Mead",
    nelder_mead,
    PSEUDOCODE,
    SimplexOptions,
    family="textbook",
    source="Nelder and Mead (1965), as stated by Lagarias, Reeds, Wright and Wright (1998)",
    when="Needs only values of f, and copes with kinks. Good for a few variables, slow for many.",
    max_n=MAX_DENSE_N,
    derivative_free=True,
    examples=(
        Example(
            "A triangle that walks downhill",
            "The worst corner flips through the other two. That went so well that the triangle stretches further.",
            "himmelblau",
            {"simplex_size": 0.8},
            moment=Moment("trial", {"line": "expand"}),
        ),
        Example(
            "Squeezing into the valley",
            "The reflection lands on the valley's wall, so the triangle contracts and takes the valley's shape.",
            "rosenbrock",
            moment=Moment("trial", {"line": "inside"}),
        ),
        Example(
            "The last resort: a shrink",
            "A ripple lies between the corners, so no point on the line helps and all move towards the best.",
            "rastrigin",
            {"simplex_size": 1.0},
            moment=Moment("trial", {"line": "shrink"}),
        ),
    ),
)
