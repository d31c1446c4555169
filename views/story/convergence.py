"""How fast a run converged, in words and as a chart of its error."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.errors import counted
from ...problems.kinds import KINDS
from ...solvers.engine.recording import Recording
from ...studies.convergence import Analysis, Order, Theory, analyse
from ..numbers import num
from ..scene import Panel, Scene, Style, styles
from ..scene.fitting import padded

_QUADRATIC_FROM = 1.8
_TITLES = {
    "solution": "Error: distance to the solution",
    "norm": "Error, as a norm",
    "last point": "Error: distance to the last point",
}
_ERROR = styles.VALUE._replace(label="")
_MEASURED = Style("blue", "measured", width=1.6, dash="dash")
_THEORY = Style("orange", "theory", width=1.8, dash="dot")


@dataclass(frozen=True, repr=False)
class Convergence:
    """In the end the next error is about `rate` times this one to the power `order`. What is not known is NaN."""

    kind: Literal["sublinear", "linear", "superlinear", "quadratic", "unknown"]
    order: float
    rate: float
    text: str

    def __repr__(self) -> str:
        return self.text


def convergence_of(run: Recording) -> Convergence:
    found = analyse(run)
    order = found.order
    text = _described(run, found)
    match order.kind:
        case "superlinear" if order.order >= _QUADRATIC_FROM:
            return Convergence("quadratic", order.order, math.nan, text)
        case "superlinear" | "linear" | "sublinear":
            return Convergence(order.kind, order.order, 1.0 if order.kind == "sublinear" else order.rate, text)
        case "short" | "unsteady" | "unfinished":
            return Convergence("unknown", math.nan, math.nan, text)


def rate_text(rate: float) -> str:
    """With the digits that tell it from 1."""
    return num(rate, max(3, 1 - math.floor(math.log10(abs(1 - rate) or 1))))


def order_words(order: Order) -> str:
    """A few words, for a table or a title."""
    match order.kind:
        case _ if order.landed:
            return "no order: it landed on the solution"
        case "sublinear":
            return "sublinear"
        case "linear":
            return f"linear, rate {rate_text(order.rate)}"
        case "superlinear":
            return "superlinear" if math.isnan(order.order) else f"order {order.order:.1f}"
        case "short" | "unsteady":
            return f"too {order.kind} to show an order"
        case "unfinished":
            return "no order, as it did not converge"


def _error_name(run: Recording, found: Analysis) -> str:
    return {
        "solution": "the distance to the "
        + ("stationary point" if run.status in ("saddle", "maximum") else "solution"),
        "norm": f"the norm of {KINDS[run.kind].vector_words}, as no solution could be pinned down",
        "last point": "the distance to the last point, as no solution could be pinned down",
    }[found.error]


def _described(run: Recording, found: Analysis) -> str:
    theory = f" {_expected(found.theory)}" if found.theory else ""
    return f"The error is {_error_name(run, found)}. {_seen(found.order, run.iterations)}{theory}"


def _seen(order: Order, iterations: int) -> str:
    match order.kind:
        case _ if order.landed:
            return "The run landed on the solution in one jump, so it shows no order of convergence."
        case "sublinear":
            falls = f"the error falls like 1/kᵖ in iteration k, with p = {order.power:.2g}"
            return f"Convergence is sublinear: each digit takes longer than the last, and {falls}."
        case "linear":
            rate, each = rate_text(order.rate), math.log(0.1) / math.log(order.rate)
            return (
                f"Convergence is linear, at the rate {rate}: near the end each iteration multiplies the error by about "
                f"that, so a digit takes {num(each, 2) if each < 100 else format(round(each), ',')} iterations."
            )
        case "superlinear" if math.isnan(order.order):
            return "Convergence is superlinear: the last iterations gain the most digits, at no steady order."
        case "superlinear":
            name = "superlinear" if order.order < _QUADRATIC_FROM else "at least " * (order.order > 2.3) + "quadratic"
            gain = f"each iteration multiplies the correct digits by about {order.order:.1f}"
            return f"Convergence is {name}: near the end {gain}."
        case "short":
            return f"With {counted(iterations, 'iteration')}, the run is too short to show an order of convergence."
        case "unsteady":
            return "The error falls too unsteadily to show an order of convergence."
        case "unfinished":
            return "The run did not converge or settle into a steady pace, so it shows no order."


def _expected(theory: Theory) -> str:
    rate, kappa = rate_text(theory.rate), f"the Hessian's condition number κ = {num(theory.condition)}"
    repelled = " That is not below 1, so almost no start converges to this minimum." * (theory.rate >= 1)
    match theory.rule:
        case "fixed step":
            largest = "the largest |1 − tλ| over the Hessian's eigenvalues λ"
            return f"For steps of t = {num(theory.t)} along −g, theory gives {rate}, {largest}.{repelled}"
        case "momentum":
            return f"For momentum with t = {num(theory.t)} and β = {num(theory.beta)}, theory gives {rate}.{repelled}"
        case "exact search":
            return f"With {kappa}, theory gives at worst (κ − 1)/(κ + 1) = {rate}."
        case "other search":
            return f"With {kappa}, exact searches along −g would give at worst (κ − 1)/(κ + 1) = {rate}."
        case "conjugate":
            return f"With {kappa}, conjugate directions on a quadratic give at worst (√κ − 1)/(√κ + 1) = {rate}."


def draw_errors(scene: Scene, panel: Panel, run: Recording) -> None:
    """The error as the run goes, beside theory's line. What was measured shows at the last step."""
    found, clock = analyse(run), panel.clock
    known, last_step = np.isfinite(found.errors), clock.step
    k, errors = found.iterations[known], found.errors[known]
    if k.size < 2 or not (errors > found.floor).any():
        return
    panel.title = _TITLES[found.error]
    least = errors[errors > found.floor].min()  # what is lost in the doubt about the solution stands just below that
    shown = np.maximum(errors, found.floor if found.error != "last point" and found.floor else least / 100)
    low, high = padded(shown, log=True)
    panel.whole_series(found.steps[known], k, shown, _ERROR)
    panel.note(order_words(found.order), "end")
    scene.message += f" {_described(run, found)}"
    if found.order.kind == "linear":
        last = np.flatnonzero(errors > found.floor)[-1]
        style = _MEASURED._replace(label=f"measured rate {rate_text(found.order.rate)}")
        panel.line(_geometric(k[last], errors[last], found.order.rate, k[0], low, high), style, "end")
    clock.step = 0
    panel.view(k[0] - 0.03 * np.ptp(k), k[-1] + 0.03 * np.ptp(k), low, high)
    panel.note("the last step gives its order", "unmeasured")
    if found.theory and found.theory.rate > 0:
        name = "exact search, at worst" if found.theory.rule == "other search" else "theory"
        style = _THEORY._replace(label=f"{name} {rate_text(found.theory.rate)}")
        panel.line(_geometric(k[0], errors[0], found.theory.rate, k[-1], low, high), style, "end")
    clock.step = last_step
    clock.end("unmeasured")


def _geometric(k: float, error: float, rate: float, until: float, low: float, high: float) -> list[tuple[float, float]]:
    """From a point on to the iteration `until`, or to the chart's edge if that comes first."""
    slope = math.log(rate)
    change = min(max(slope * (until - k), math.log(low / max(error, low))), math.log(high / max(error, low)))
    return [(k, error), (k + change / slope if slope else until, error * math.exp(change))]
