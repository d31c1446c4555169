"""ORBIT and SORT-ORBIT: a trust region whose model interpolates values of f that were already paid for."""

import math

import numpy as np

from ...problems.vectors import EPSILON, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, ParameterChange, Reason, Safeguard, Steps, Stop, Test, Verdict
from ..moments import Moment
from ..options import Value
from ..parts.radius_cap import CAP, RadiusCap
from ..pseudocode import POINT, Glossary, Pseudocode, Symbol
from ..status import Status
from .bank import Bank
from .fitting import Fit, fit_model, probe
from .options import OrbitOptions, SortOrbitOptions
from .step import model_step

GLOSSARY = (
    POINT
    | CAP
    | Glossary(
        {
            "Δ": Symbol("the radius of the trust region", "iteration.radius, parameter-change[radius].new"),
            "d": Symbol("the step", "trial[step].step"),
            "r": Symbol("actual over predicted fall", "test[ratio].left"),
            "m": "the model of f",
            "bank": "all the points evaluated so far",
            "η₀": Symbol("the least ratio accepted from a fully linear model", "option.accept_ratio"),
            "η₁": Symbol("the ratio of a successful step", "option.poor_ratio"),
            "fully linear": "built on nearby points in every direction",
        },
        {
            "centre": "x's number in the bank",
            "number": "a trial's number in the bank",
            "from": "the number of the centre that is left",
            "to": "the number of the new centre",
            "bank": "how many points the bank holds",
            "affine": "the numbers of the points in independent directions",
            "near": "how many of those are near x",
            "far": "how many are far",
            "lacking": "how many directions have no point",
            "members": "the numbers of the model's points",
            "fully_linear": "whether the model is fully linear",
            **dict.fromkeys(
                ("kernel", "shape", "positions", "weights", "constant", "tilt", "units"), "a part of the model"
            ),
            "backtracked": "the point that backtracking along the model's slope found",
            "actual": "the fall in f",
            "predicted": "the fall in m",
            "ratio": "the ratio that caused a change",
        },
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x and a radius Δ", "Δ, x"),
        "bank": ("evaluate each x + Δe_{i}; keep every f in a bank", "Δ, bank, x"),
        "recentre": ("repeat: if re-centring, x = the bank's best point", "bank, x"),
        "check": ("  give up if Δ is too small", "Δ"),
        "affine": ("  pick n bank points in independent directions", "n, bank"),
        "geometry": "  if some are lacking, evaluate f there",
        "model": ("  add more points; fit the model m through all", "m"),
        "critical": ("  if m is flat at x, even for a tiny Δ: stop", "m, Δ, x"),
        "trial": ("  d = a step that lowers m, with ‖d‖ ≤ Δ", "m, Δ, d"),
        "ratio": ("  r = (fall in f) / (fall in m)", "r, m"),
        "move": ("  if r is high enough: x = x + d", "r, η₀, η₁"),
        "grow": ("  if r ≥ η₁: grow Δ, unless d was short", "r, η₁, Δ, d"),
        "shrink": ("  else if m is fully linear: shrink Δ", "m, fully linear, Δ"),
        "improve": "  else: evaluate f in a missing direction",
    },
    GLOSSARY,
)
_TOO_SMALL = "The radius, {:.2g}, is too small to go on, and the model is not flat."
_AT_EDGE = " Points close by have no value, so x lies at the edge of the function's domain."


def units_of(start: Vector, scaling: bool) -> Vector:
    """Each variable's unit of length. A start at 0 tells nothing of a variable's size."""
    return np.where(np.abs(start) > 1e-100, np.abs(start), 1.0) if scaling else np.ones_like(start)


def orbit(problem: Counted, x: Vector, options: SortOrbitOptions) -> Events:
    run = _Orbit(problem, Bank(problem, x, units_of(x, options.scaling)), options)
    yield Iteration("start", x, run.bank.first_value, facts={"centre": 0, "radius": run.radius})
    for axis in np.diag(run.bank.units):
        yield run.bank.evaluate("bank", x + run.radius * axis, run.centre, role="first")
    if (yield from run.recentre()):
        yield run.iteration()
    while True:
        if run.radius < run.smallest_radius:
            yield Stop("check", Status.STALLED, _TOO_SMALL.format(run.radius) + _AT_EDGE * run.bank.lately_undefined)
        if fit := (yield from run.model()):
            ratio, long = yield from run.try_step(fit)
            if ratio >= options.poor_ratio:
                if long:
                    yield from run.resize("grow", options.grow, "good-ratio", ratio=ratio)
            elif fit.fully_linear:
                yield from run.resize("shrink", options.shrink, "poor-ratio", ratio=ratio)
            else:
                yield from run.improve(fit)
        yield from run.recentre()
        yield run.iteration()


class _Orbit:
    """The state of a run, and the steps of the main loop."""

    def __init__(self, problem: Counted, bank: Bank, options: SortOrbitOptions) -> None:
        self.problem, self.bank, self.options, self.centre = problem, bank, options, 0
        size = float(np.abs(bank.points[0] / bank.units).max())
        self.radius = options.radius or min(options.max_radius, max(1.0, size))
        self.cap = RadiusCap(options, options.max_radius, options.lift_cap)

    @property
    def smallest_radius(self) -> float:
        size = norm(self.bank.points[self.centre] / self.bank.units)
        return max(self.options.min_radius * min(max(1.0, size), 1e3), 1e-14 * size)

    def iteration(self) -> Iteration:
        return Iteration("check", *self.bank.point(self.centre), facts={"centre": self.centre, "radius": self.radius})

    def recentre(self) -> Steps[bool]:
        if not (self.options.recentre and self.bank.values[self.bank.best] < self.bank.values[self.centre]):
            return False
        yield from self._move_to_best("recentre")
        return True

    def model(self) -> Steps[Fit | None]:
        """A model with a slope to follow, if this iteration has one. A flat one is checked in a tiny region."""
        fit = yield from self._fit()
        if not fit or not (yield from self._flat(fit)):
            return fit
        tiny = max(self.options.tol / (2 * self.options.criticality), self.smallest_radius)
        if self.radius > tiny or not fit.fully_linear:
            yield from self._set_radius("critical", min(self.radius, tiny), "flat-model")
            fit = yield from self._fit(near_only=True)
            if not fit or not (yield from self._flat(fit)):
                return fit
        yield from self._finish(fit)
        return None

    def try_step(self, fit: Fit) -> Steps[tuple[float, bool]]:
        """Try the model's step, and move if it earns that. Returns the ratio, and whether the step was long."""
        options, model = self.options, fit.model.within(self.problem.chosen(fit.model.radius))
        u, predicted, backtracked = model_step(model, options.backtrack_factor, options.sufficient_decrease)
        if not 0 < predicted < math.inf:
            yield Safeguard("trial", "no-predicted-fall")
            return -math.inf, False
        x, first = model.centre + model.reach * u, model.centre + model.reach * backtracked
        trial = self.bank.evaluate("trial", x, self.centre, "step", predicted=predicted, backtracked=first)
        yield trial
        if not math.isfinite(trial.f):
            yield Verdict("move", Reason.NOT_FINITE)
            return -math.inf, False
        ratio = (model.f - trial.f) / predicted
        facts = {"actual": model.f - trial.f, "predicted": predicted, "fully_linear": fit.fully_linear}
        test = Test("ratio", "ratio", ratio, ">=", options.poor_ratio, "r ≥ η₁", facts=facts)
        if not test.passed and fit.fully_linear:
            test = Test("ratio", "ratio", ratio, ">", options.accept_ratio, "r > η₀", facts=facts)
        yield test
        yield Verdict("move", Reason.GOOD_RATIO if test.passed else Reason.POOR_RATIO)
        if test.passed:
            self.centre = self.bank.newest
        return ratio, norm(u) > 0.5

    def resize(self, line: str, factor: float, cause: str, **facts: float) -> Events:
        new = yield from self.cap.allow(line, self.radius, factor * self.radius)
        yield from self._set_radius(line, new, cause, **facts)

    def improve(self, fit: Fit) -> Events:
        """Evaluate f in the missing direction in which the model is lowest."""
        choices = np.vstack([fit.gaps, -fit.gaps])
        step = self.radius * choices[fit.model.values(choices).argmin()]
        if not (yield from probe("improve", self.bank, self.centre, step)):
            yield from self.resize("improve", self.options.shrink, "undefined")

    def _set_radius(self, line: str, new: float, cause: str, **facts: float) -> Events:
        old, self.radius = self.radius, new
        if new != old:
            yield ParameterChange(line, "radius", old, new, cause, facts=facts)

    def _fit(self, *, near_only: bool = False) -> Steps[Fit | None]:
        fit = yield from fit_model(
            self.bank, self.centre, self.radius, self.cap.value, self.options, near_only=near_only
        )
        if not fit:
            yield from self.resize("geometry", self.options.shrink, "undefined")
        return fit

    def _flat(self, fit: Fit) -> Steps[bool]:
        slope = norm(fit.model.at(np.zeros_like(fit.model.centre))[1]) / self.radius
        test = Test("critical", "flat model", slope, "<=", self.options.tol / 2, "‖∇m(x)‖ ≤ tol/2", trial=None)
        yield test
        return test.passed

    def _finish(self, fit: Fit) -> Events:
        """Stop, unless the flat model says nothing about the best point, which is what a run returns."""
        options, model = self.options, fit.model
        best, lowest = self.bank.point(self.bank.best)
        if lowest < model.f and norm((best - model.centre) / model.units) > options.nearby * self.radius:
            yield from self._move_to_best("critical")
        elif EPSILON * abs(model.f) > 100 * options.tol * self.radius:
            detail = "The model is flat, but rounding in f could hide a slope far above the tolerance."
            yield Stop("critical", Status.STALLED, detail)
        else:
            detail = f"model with points within {options.nearby * self.radius:.2g} of x has a slope of at most"
            opening = "In the units of the start, a" if options.scaling else "A"
            yield Stop("critical", Status.CONVERGED, f"{opening} {detail} {options.tol / 2:g}.")

    def _move_to_best(self, line: str) -> Events:
        bank = self.bank
        back, f = bank.best - bank.size, bank.point(bank.best)[1]  # every point but the start was a trial
        yield Test(line, "lower point", f, "<", bank.point(self.centre)[1], "lowest f in the bank < f(x)", back)
        yield Verdict(line, Reason.BETTER, back, facts={"from": self.centre, "to": bank.best})
        self.centre = bank.best


_MAX_N = 100
_PRESETS: dict[str, dict[str, Value]] = {"paper": {"kernel": "cubic", "model_size": "lean", "lift_cap": False}}
_LACKING = Example(
    "A direction is lacking",
    "No near point in the bank gives a second direction, so f is evaluated just to make a model possible.",
    "cone",
    moment=Moment("trial", {"role": "geometry"}),
)
_MEND = Example(
    "Mend the model, keep the radius",
    "A step fails while the model leans on a far point. The radius is not to blame, so f is sampled nearby. "
    "Here “near” means within 2 radii; with the usual 10 this is rare.",
    "rosenbrock",
    {"nearby": 2.0},
    moment=Moment("trial", {"role": "improve"}),
)

SORT_ORBIT = Solver(
    "sort-orbit",
    "SORT-ORBIT",
    orbit,
    PSEUDOCODE,
    SortOrbitOptions,
    family="derivative-free",
    source="M. Ahmadvand, M. Esmaeilbeigi, A. Kamandi and F. Mohammadi Yaghoobi (2022), A new trust-region algorithm "
    "based on radial basis function interpolation, Mathematical Researches 8(1), 1-20 (in Persian)",
    when="For a costly f with no derivatives and few variables. It models f from the lowest points seen so far.",
    presets=_PRESETS,
    max_n=_MAX_N,
    derivative_free=True,
    examples=(
        Example(
            "A model from values alone",
            "The model agrees with f at the marked points and guesses the rest. Watch its contours come to match f's.",
            "himmelblau",
            moment=Moment("model", nth=6),
        ),
        Example(
            "Re-centring on the best point",
            "One of the first samples is lower than the start, so the centre moves there before any step is tried.",
            "himmelblau",
            moment=Moment("verdict", {"line": "recentre"}),
        ),
        _LACKING,
        _MEND,
        Example(
            "The paper's model in a valley",
            "Five points and the cubic kernel cannot capture the bend, so the region stays tiny and the run creeps.",
            "rosenbrock",
            preset="paper",
            moment=Moment("model", nth=60),
        ),
    ),
)
ORBIT = Solver(
    "orbit",
    "ORBIT",
    orbit,
    PSEUDOCODE,
    OrbitOptions,
    family="derivative-free",
    source="S. M. Wild, R. G. Regis and C. A. Shoemaker (2008), ORBIT: optimization by radial basis function "
    "interpolation in trust-regions, SIAM Journal on Scientific Computing 30(6), 3197-3219",
    when="The method that SORT-ORBIT modifies. It models f from the newest points, and moves only by accepted steps.",
    presets=_PRESETS,
    max_n=_MAX_N,
    derivative_free=True,
    examples=(
        Example(
            "The newest points make the model",
            "The bank holds more points than the model may use. ORBIT offers it the newest first, however high.",
            "himmelblau",
            moment=Moment("model", nth=12),
        ),
        _LACKING,
        _MEND,
        Example(
            "One switch at a time",
            "ORBIT with re-centring alone, half of SORT-ORBIT. The centre jumps to a lower sample.",
            "himmelblau",
            {"recentre": True},
            moment=Moment("verdict", {"line": "recentre"}),
        ),
    ),
)
