"""DF-SANE, and NF-DFSANE, which is the same loop with no slack η."""

from dataclasses import dataclass
from functools import partial
from itertools import count

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Model, Steps
from ..moments import Moment
from ..options import inherited
from ..parts.arithmetic import Point, slack_sequence
from ..parts.reference import ReferenceOptions, ReferenceRule
from ..pseudocode import Glossary, Pseudocode, Symbol
from .spectral import SOURCE, SPECTRAL, ResidualOptions, evaluate, iteration, update_sigma
from .two_sided import falls_enough, shorten, step, try_point


@dataclass(frozen=True)
class DfsaneOptions(ResidualOptions):
    reference: str = inherited(ReferenceOptions, "reference", "max")


def _pseudocode(*, slack: bool) -> Pseudocode:
    level, symbols = ("R + η", "R, η, γ, t") if slack else ("R", "R, γ, t")
    plain, with_slack = "  R = the value to beat: f(x), or more", "  R = the value to beat; slack η = 1/(1 + k)²"
    lines = {
        "start": ("choose a start x and σ", "σ, x"),
        "check": ("while ‖F‖ > tol, with merit f = ½‖F‖²:", "F, f, tol"),
        "reference": (with_slack, "R, η, k") if slack else (plain, "R"),
        "direction": ("  d = −σF; t = 1 on each side", "σ, F, t, d"),
        "plus": ("  try forward, x + td", "t, x, d"),
        "test-plus": (f"  take it if f(x + td) ≤ {level} − γt²f(x)", symbols),
        "minus": ("  else try backward, x − td", "t, x, d"),
        "test-minus": (f"  take it if f(x − td) ≤ {level} − γt²f(x)", symbols),
        "shorten": ("  if none was taken: shorten each t; try again", "t"),
        "update": ("  σ = sᵀs/sᵀy (s: the step, y: the change in F)", "σ, s, y, F"),
    }
    return Pseudocode(
        lines,
        SPECTRAL
        | Glossary(
            {"η": Symbol("a slack that fades with the iterations", "reference.slack"), "k": "the iteration"}
            if slack
            else {}
        ),
    )


def dfsane(problem: Counted, x: Vector, options: ResidualOptions, *, slack: bool = True) -> Events:
    here, sigma = evaluate(problem, x), options.first_step
    rule = ReferenceRule(options, here.f)
    for k in count():
        x, f, F = here
        yield iteration(x, f, F)
        eta = slack_sequence(k)
        yield rule.event("reference", slack=eta) if slack else rule.event("reference")
        level, symbol = (rule.value + eta, "R + η") if slack else (rule.value, "R")
        d = -sigma * F
        yield Model("direction", x, f, kind="two-sided-line", facts={"sigma": sigma, "level": level, "direction": d})
        here, t = yield from _search(problem, here, d, level, options.sufficient_decrease, symbol)
        sigma = yield from update_sigma(options, sigma, s=step(t, d), y=here.g - F, new=here)
        rule.feed(here.f)


def _search(
    problem: Counted, here: Point, d: Vector, level: float, gamma: float, symbol: str
) -> Steps[tuple[Point, float]]:
    """The lines from `plus` to `shorten`: the point taken, and its signed t. `symbol` names the level."""
    t_plus = t_minus = 1.0
    while True:
        t_plus = problem.chosen(t_plus)
        plus = yield from try_point(problem, "plus", here.x, t_plus, d)
        bound = level - gamma * t_plus * t_plus * here.f
        if (yield from falls_enough("test-plus", plus, bound, f"f(x + td) ≤ {symbol} − γt²f(x)")):
            return plus, t_plus
        t_minus = problem.chosen(t_minus)
        minus = yield from try_point(problem, "minus", here.x, -t_minus, d)
        bound = level - gamma * t_minus * t_minus * here.f
        if (yield from falls_enough("test-minus", minus, bound, f"f(x − td) ≤ {symbol} − γt²f(x)")):
            return minus, -t_minus
        t_plus, t_minus = yield from shorten(here, d, t_plus, plus, t_minus, minus)


NF_DFSANE = Solver(
    "nf-dfsane",
    "NF-DFSANE",
    partial(dfsane, slack=False),
    _pseudocode(slack=False),
    ResidualOptions,
    kind="system",
    family="equations",
    source=SOURCE,
    when="DF-DFSANE without its filter. Run both to see what the filter changes.",
    presets={"paper": {}},
    examples=(
        Example(
            "The other way round",
            "With no Jacobian, nothing says that d points downhill. Here it does not, and the other side is taken.",
            "four-roots",
            moment=Moment("verdict", {"line": "test-minus", "reason": "enough-decrease"}),
        ),
        Example(
            "A root need not be a minimum",
            "Given a function, the method solves grad f = 0. Here the root that it finds is the top of a hill.",
            "himmelblau",
            moment=Moment("stop", {"status": "maximum"}),
        ),
    ),
)
DFSANE = Solver(
    "dfsane",
    "DF-SANE",
    dfsane,
    _pseudocode(slack=True),
    DfsaneOptions,
    kind="system",
    family="equations",
    source="W. La Cruz, J. M. Martínez and M. Raydan (2006), Spectral residual method without gradient information "
    "for solving large-scale nonlinear systems of equations, Mathematics of Computation 75",
    when="The standard method for large systems with no Jacobian. It does best when the Jacobian is near symmetric.",
    presets={"paper": {}},
    examples=(
        Example(
            "Up, then down to a root",
            "The merit rises, but stays under the largest remembered value, so the step is kept.",
            "two-roots",
            moment=Moment("verdict", {"reason": "enough-decrease", "uphill": True}),
        ),
        Example(
            "A trial outside the domain",
            "The full step lands where the logarithm is undefined. That is just one more rejection.",
            "log-domain",
            moment=Moment("verdict", {"reason": "not-finite"}),
        ),
        Example(
            "No root to find",
            "One equation holds nowhere. The merit levels off above zero, and the run ends without an answer.",
            "no-root",
            {"max_evaluations": 200},
            moment=Moment("stop"),
        ),
    ),
)
