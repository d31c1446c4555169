"""The logarithmic barrier method, which follows the central path from inside the feasible set."""

from dataclasses import dataclass

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, ParameterChange, Safeguard, Steps
from ..moments import Moment
from ..options import Options, inherited, option
from ..pseudocode import Glossary, Pseudocode, Symbol
from ..status import Status
from .descent import DESCENT, DESCENT_LINES, Descent, merit
from .penalties import Barrier
from .points import MAX_N, Evaluator, Iterate
from .restoration import RESTORATION, Restoration, even_scales, resize, width
from .stopping import KKT, UNTIL_KKT, KktOptions, Standing, undefined_start

LEAST_WEIGHT = 1e-24
FIRST_MARGIN, LEAST_MARGIN = 0.1, 1e-10
"""How far inside each constraint the first phase aims, as a distance."""


@dataclass(frozen=True)
class BarrierOptions(KktOptions):
    weight: float = option(
        1.0,
        "The first weight μ of the barrier. The larger it is, the further from the walls the minimiser of Φ.",
        low=1e-12,
        high=1e12,
        label="First weight μ",
        primary=True,
    )
    weight_factor: float = option(
        0.1, "The factor by which μ falls.", low=1e-4, high=0.9, label="Factor for the weight", primary=True
    )
    max_iterations: int = inherited(Options, "max_iterations", 3000)


SYMBOLS: dict[str, Symbol | str] = {
    "μ": Symbol("the weight of the barrier", "iteration.mu, parameter-change[mu].new"),
    "m": Symbol("how far inside the first phase aims", "iteration.margin, parameter-change[margin].new"),
    "λᵢ": "the Lagrange multiplier of constraint i, here μ/cᵢ",
    "d": Symbol("the direction", "model.direction"),
}
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose x and μ; Φ = f − μΣlog cᵢ", "Φ, μ, cᵢ"),
        "enter": ("while some cᵢ ≤ 0: step to m inside, within Δ", "cᵢ, m, Δ"),
        "check": UNTIL_KKT,
        **DESCENT_LINES,
        "level": ("  once x minimises Φ, it is on the central path:", "Φ"),
        "weight": ("    lower μ", "μ"),
    },
    KKT | RESTORATION | DESCENT | Glossary(SYMBOLS),
)


def log_barrier(calls: Counted, x: Vector, options: BarrierOptions) -> Events:
    problem = Evaluator(calls, x)
    LOG_BARRIER.check_equalities(problem.equalities)  # a user's functions tell their number only now
    if not (start := problem.differentiate(problem.start)):
        yield from undefined_start("check", problem)
        return
    here = yield from _enter(problem, start, options)
    descent, mu = Descent(problem, options.tol), options.weight
    while True:
        barrier, standing = Barrier(mu), Standing(problem, here, options)
        yield from standing.check("check", mu=mu, merit=merit(barrier, here), multipliers=barrier.multipliers(here.c))
        if there := (yield from descent.step(here, barrier)):
            here = there
        elif mu <= LEAST_WEIGHT:
            yield standing.stalled("weight", "A smaller μ no longer helps.")
        else:
            yield ParameterChange("weight", "mu", mu, mu * options.weight_factor, "minimised")
            mu *= options.weight_factor


def _enter(problem: Evaluator, here: Iterate, options: BarrierOptions) -> Steps[Iterate]:
    """The first phase: lower the violation of the constraints moved inwards by a margin, until x is strictly inside."""
    if (here.c > here.rounding).all():
        return here
    yield Safeguard("enter", "first-phase")
    scales = yield from even_scales("enter", here)
    margin, radius = FIRST_MARGIN, max(1.0, width(here.x))
    restoration = Restoration(problem, "enter", scales, margin / scales)
    while not (here.c > here.rounding).all():
        yield (standing := Standing(problem, here, options)).iteration("enter", margin=margin)
        there, radius, multipliers = yield from restoration.step(here, radius)
        if there:
            here = there
            continue
        if margin > max(LEAST_MARGIN, 1e-3 * float(-(scales * here.c).min())):
            yield ParameterChange("enter", "margin", margin, margin / 100, "no-room")
            margin /= 100
            restoration = Restoration(problem, "enter", scales, margin / scales)
        elif standing.feasible:
            detail = "The feasible set seems to have no inside here, which a barrier needs. Use filter-sqp."
            yield standing.stop("enter", Status.STALLED, detail)
        else:
            here = yield from restoration.probe(here, multipliers)
        radius = yield from resize("enter", radius, max(1.0, width(here.x)), "restart")
    return here


LOG_BARRIER = Solver(
    "log-barrier",
    "Log barrier",
    log_barrier,
    PSEUDOCODE,
    BarrierOptions,
    kind="constrained",
    family="penalty",
    source="Nocedal and Wright, Numerical Optimization, 2nd edition (2006), section 19.6",
    when="Inequalities only. Once inside the feasible set it stays there: the idea behind interior-point methods.",
    max_n=MAX_N,
    equalities=False,
    examples=(
        Example(
            "The central path",
            "Each μ has its own minimiser inside. As μ falls, they lead into the corner.",
            "vertex",
            {"weight": 4.0, "weight_factor": 0.25},
            moment=Moment("parameter-change", {"name": "mu"}, nth=3),
        ),
        Example(
            "A curved valley",
            "Between the changes of μ this is an ordinary line search, with its rejected trials.",
            "rosenbrock-disc",
            moment=Moment("verdict", {"rejected": True}),
        ),
        Example(
            "A start outside",
            "The barrier is infinite at the start, so a first phase finds a point inside.",
            "hs22",
            moment=Moment("safeguard", {"name": "first-phase"}),
        ),
    ),
)
