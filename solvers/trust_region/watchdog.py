"""The watchdog of TRFBB and NNFBB: it lets inner points z wander from the iterate x, and decides which one to keep."""

from dataclasses import dataclass

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..events import Reason, Steps, Test, Verdict
from ..options import option
from ..parts.arithmetic import Point, noise, slack_sequence
from ..parts.filter import FILTER, Filter, FilterOptions
from ..parts.line_search import BACKTRACKING, Lines, backtrack
from ..parts.reference import REFERENCE, ReferenceOptions, ReferenceRule
from ..pseudocode import Glossary, Symbol

WATCHDOG = (
    REFERENCE
    | FILTER
    | BACKTRACKING
    | Glossary(
        {
            "g": Symbol("the gradient", "iteration.g, model.gradient"),
            "R": Symbol("the reference: the value to beat", "reference.value, verdict[watchdog].reference"),
            "T": Symbol("a looser bar than R", "reference.relaxed"),
            "η": "a slack that fades with the iterations",
            "z": Symbol(
                "an inner point, not yet kept", "iteration.x, verdict[move].tried, parameter-change[update].tried"
            ),
            "d": Symbol("the step or direction", "trial[trial].step, model[line].direction"),
            "N": "the most inner steps",
            "c": Symbol("a small constant", "option.sufficient_decrease"),
        },
        {"inner": "how many inner points have been refused", "distance": "the furthest that a z has been from x"},
    )
)


@dataclass(frozen=True)
class WatchdogOptions(FilterOptions, ReferenceOptions):
    inner_steps: int = option(
        5,
        "How many inner steps may pass without a new iterate before the method goes back to x.",
        low=1,
        high=100,
        label="Inner steps N",
    )
    sufficient_decrease: float = option(
        1e-4,
        "How far below the relaxed reference T a point must be, for each unit of distance or slope.",
        low=1e-12,
        high=0.5,
        label="Sufficient decrease c",
    )


class Watchdog:
    """It watches iteration k, which begins at `here`. `R` is the value to beat from the latest inner point."""

    def __init__(self, options: WatchdogOptions, here: Point, rule: ReferenceRule, k: int) -> None:
        self.T = (1 + slack_sequence(k)) * rule.value if rule.value > 0 else rule.value
        self._options, self._here, self._rule = options, here, rule.fork()
        self._distance, self._refused = 0.0, 0

    @property
    def R(self) -> float:
        return self._rule.value

    def keeps(self, z: Point, gradient_filter: Filter) -> Steps[bool]:
        """The lines `filter` and `watchdog`: whether z becomes the next iterate."""
        options, here = self._options, self._here
        if z.f <= gradient_filter.ceiling and (g_norm := norm(z.g)) <= options.tol:
            yield Test("filter", "small gradient", g_norm, "<=", options.tol, "‖g(z)‖ ≤ tol")
            yield Verdict("filter", Reason.STATIONARY)
            return True
        if (yield from gradient_filter.offer("filter", z)):
            return True
        self._distance = max(self._distance, norm(z.x - here.x))
        bound = self.T - options.sufficient_decrease * self._distance + noise(here.f)
        test = Test(
            "watchdog", "watchdog", z.f, "<=", bound, "f(z) ≤ T − c·distance", facts={"distance": self._distance}
        )
        yield test
        if test.passed:
            yield Verdict("watchdog", Reason.ENOUGH_DECREASE)
            return True
        self._refused += 1
        self._rule.feed(z.f)
        yield Verdict("watchdog", Reason.NOT_KEPT, facts={"inner": self._refused, "reference": self.R})
        return False

    def go_back(self, problem: Counted, d: Vector) -> Steps[tuple[Point, Vector]]:
        """The line `fallback`: backtrack from x along d. Returns the point found, and the step td to it."""
        lines, c = Lines.at("fallback"), self._options.sufficient_decrease
        z, t = yield from backtrack(problem, lines, self._here, d, c1=c, reference=self.T, symbol="T")
        return z, t * d
