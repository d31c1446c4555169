"""One plain sentence for each kind of event, whichever solver it came from."""

import math

from ...problems.errors import counted
from ...solvers import events as ev
from ...solvers.events import Reason
from ..numbers import apart, change, coordinates, named_point, num
from .marks import Marks
from .state import Tried

_RULES = {
    "max": "the largest of the last {n} values of {f}",
    "average": "a running average of past values of {f}",
    "blend": "a blend of the current {f} and the largest of its last {n} values",
}
_RELATION_WORDS = {"<": "below", "<=": "at most", ">": "above", ">=": "at least"}


class Sentences(Marks):
    """A `say_` method returns the sentence. The player itself heads a verdict with "Accepted" or "Rejected"."""

    @property
    def undefined_besides_f(self) -> str:
        return "A constraint or a slope" if self.traits.constrained else "The slope"

    def say_start(self, event: ev.Start) -> str:
        called = ", the point that the method calls x" * self.run.about.renamed
        return f"The run starts at {named_point(self.run.about, event.x)}{called}. Step forward to see each decision."

    def say_iteration(self, event: ev.Iteration) -> str:
        f = self.value_name
        if self.previous is None or not math.isfinite(event.f):
            text = f"At this point, {f} = {num(event.f, 4)}."
        else:
            old, new = apart(self.previous.f, event.f)
            verb = "fallen" if event.f < self.previous.f else "risen"
            text = f"{f} is still {new}." if old == new else f"At the new x, {f} has {verb} from {old} to {new}."
        if event.g is None or not math.isfinite(event.g_norm):
            return text
        what = f"The {self.traits.vector} {self.traits.symbol}"
        ending = "within the tolerance" if event.g_norm <= self.option("tol") else "still above the tolerance"
        return f"{text} {what} has length {num(event.g_norm)}, {ending}."

    def say_reference(self, event: ev.Reference) -> str:
        f = self.value_name
        if not event.value > self.origin_f:
            return f"The value to beat is R = {num(event.value)}, which is the current {f}."
        made = _RULES.get(event.rule, "from recent values of {f}").format(n=event.remembered, f=f)
        value, now = apart(event.value, self.origin_f)
        return f"The value to beat is R = {value}, {made}. That is above the current {now}, so {f} may rise."

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            slope = event.number("slope")
            start = f" At t = 0, {self.value_name} has slope {num(slope)} along it." if math.isfinite(slope) else ""
            return f"A line search begins: it looks for a step length t along the direction d.{start}"
        if event.kind != "quadratic":
            return f"The method builds a model of {self.value_name} near the current point."
        if isinstance(event.curvature, float) and event.directions is None:
            return (
                f"The model m is a round bowl with the slope of f here and the same curvature, "
                f"{num(event.curvature)}, in every direction."
            )
        return "The model m is a quadratic that has the value and the slope of f here. Its contours are orange."

    def say_region(self, event: ev.Region) -> str:
        if last := self.resized(event):
            old, new = apart(last.radius, event.radius)
            if event.radius < last.radius:
                return f"The model was trusted too far, so the radius shrinks from {old} to {new}."
            return f"The radius grows from {old} to {new}."
        return f"The model is trusted within the radius Δ = {num(event.radius)}."

    def trial_name(self, tried: Tried | None) -> str:
        """A hook, like `vector_at`, for a method that has several trials on show at once."""
        return "the trial"

    def vector_at(self, tried: Tried | None) -> str:
        return f"the new {self.traits.vector}"

    def value_at(self, tried: Tried, where: str = " there") -> str:
        """What the trial found, as the end of a sentence."""
        f = tried.event.f
        if not math.isfinite(f):
            return f"{self.value_name} is not a finite number{where}."
        if not math.isfinite(tried.origin_f) or f == tried.origin_f:
            return f"{self.value_name} is {num(f)}{where}."
        new, old = apart(f, tried.origin_f)
        return f"{self.value_name} is {new}{where}, {'down' if f < tried.origin_f else 'up'} from {old}."

    def say_trial(self, event: ev.Trial) -> str:
        tried = self.trials[-1]
        if event.role != "step":
            where = coordinates(event.x) if event.x.size else "a new point"
            return f"The method evaluates {self.value_name} at {where} and gets {num(event.f)}."
        if event.t is not None:
            return f"Try the step length t = {num(event.t)}: {self.value_at(tried)}"
        step = f"a step of length {num(tried.length)}" if math.isfinite(tried.length) else "a step"
        return f"Try {step}: {self.value_at(tried)}"

    def say_test(self, event: ev.Test) -> str:
        f = self.value_name
        if event.name == "ratio" and "predicted" in event.facts:
            return self._say_ratio(event)
        if event.name == "filter":
            return self._say_filter(event)
        holds, fails = {
            "enough decrease": (
                f"{f} at the trial is low enough.",
                f"{f} at the trial is above the bar that it must get under.",
            ),
            "slope shows a fall": (
                f"{f} misses the bar, but by so little that rounding may be to blame. So the slope decides: "
                "a parabola with the slopes at x and at the trial passes under the bar.",
                "",
            ),
            "flatter slope": ("The slope has flattened enough.", "The slope at the trial is still too steep."),
            "filter ceiling": ("", f"{f} is above the filter's ceiling, so the point is not offered to the filter."),
            "room in the filter": (
                "The filter is full, but this point pushes an entry out, so there is room.",
                "The filter is full, and this point pushes no entry out, so it cannot join.",
            ),
        }.get(event.name, ("", ""))
        left, right = apart(event.left, event.right)
        comparison = f"{left} is {'' if event.passed else 'not '}{_RELATION_WORDS[event.relation]} {right}"
        general = f"The test “{event.name}” {'holds' if event.passed else 'fails'}: {comparison}."
        return (holds if event.passed else fails) or general

    def _say_ratio(self, event: ev.Test) -> str:
        actual, predicted = event.number("actual"), event.number("predicted")
        tried = self.tried(event)
        if tried and abs(actual + tried.event.f - tried.origin_f) > 1e-9 * max(abs(actual), abs(tried.origin_f)):
            happened = f"f is {num(abs(actual))} {'below' if actual >= 0 else 'above'} the reference R"
        else:
            happened = f"f {'fell' if actual >= 0 else 'rose'} by {num(abs(actual))}"
        ratio = f"Actual over predicted is the ratio r = {num(event.left)}."
        return f"The model predicted a fall of {num(predicted)}, and {happened}. {ratio}"

    def _say_filter(self, event: ev.Test) -> str:
        what = self.traits.vector
        if "entry" not in event.facts:
            return f"The filter is a list of past {what}s. It is empty, so nothing blocks this one."
        v = self.vector_at(self.tried(event))
        entry, j = event.facts["entry"], int(event.number("component")) + 1
        if event.passed:
            return (
                f"{v[0].upper()}{v[1:]} v beats each filter entry w in some component. "
                f"The closest call is entry #{entry}: in component {j}, v's size L is under that entry's bar U."
            )
        return (
            f"Filter entry #{entry} blocks {v} v: in every component, even the best (number {j}), "
            f"v's size L is over that entry's bar U."
        )

    def say_verdict(self, event: ev.Verdict) -> str:
        tried, f = self.tried(event), self.value_name
        test = tried.tests[-1] if tried and tried.tests else None
        ratio = next((each for each in tried.tests if each.name == "ratio"), None) if tried else None
        r, needed = apart(ratio.left, ratio.right) if ratio else ("", "")
        undefined = f if tried and not math.isfinite(tried.event.f) else self.undefined_besides_f
        # A method may judge a trial by something else than its value, such as a merit function.
        by_value = not (test and tried) or test.left == tried.event.f
        too_long = "this step is too long" if self.model and self.model.kind == "line" else "the step is not taken"
        text = {
            Reason.GOOD_RATIO: f"The ratio r = {r} is at least {needed}, so the step stands." if ratio else "",
            Reason.POOR_RATIO: f"The ratio r = {r} is below {needed}: the model promised much more than f gave."
            if ratio
            else "",
            Reason.ENOUGH_DECREASE: f"{f} is under the bar, so {self.trial_name(tried)} is accepted." * by_value,
            Reason.TOO_LITTLE_DECREASE: f"{f} is not under the bar, so {too_long}." * by_value,
            Reason.WOLFE: f"{f} fell enough and its slope has flattened: both Wolfe conditions hold.",
            Reason.EXACT_SEARCH: f"It is the first minimum of {f} along the line, so it needs no test.",
            Reason.STILL_STEEP: f"{f} still falls steeply here, so a longer step should do better.",
            Reason.OVERSHOT: f"{f} already rises steeply here, so the step went too far.",
            Reason.FILTER: f"No entry of the filter blocks {self.vector_at(tried)}, so that point becomes the next x.",
            Reason.STATIONARY: "This point already passes the stopping test.",
            Reason.BETTER: "It beats the point that it was compared with.",
            Reason.NOT_BETTER: "It does not beat the point that it was compared with.",
            Reason.UNCHECKED: "The method takes this step without testing it.",
            Reason.INNER_STEP: "The method moves there for now, but it is not yet the next x.",
            Reason.NOT_KEPT: "It does not become the next x.",
            Reason.NOT_FINITE: f"{undefined} is not a finite number there, so the step cannot be used.",
        }[event.reason]
        if not text and test:
            text = self.say_test(test)
        if event.accepted and tried and self.iterate and tried.event.f > self.iterate.f:
            text += f" It goes uphill: {f} rises from {' to '.join(apart(self.iterate.f, tried.event.f))}."
        return text

    def say_filter_change(self, event: ev.FilterChange) -> str:
        what = self.traits.vector
        text = f"Its {what} joins the filter as entry #{event.entry}."
        if event.removed:
            leave = "which leaves" if len(event.removed) == 1 else "which leave"
            text += f" It beats {counted(len(event.removed), 'older one')} in every component, {leave}."
        return text + (f" The filter now holds {event.facts['size']}." if "size" in event.facts else "")

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        name, moves = self.parameter_name(event), change(event.old, event.new, "grows", "shrinks")
        if event.cause in ("poor-ratio", "good-ratio") and "ratio" in event.facts:
            poor = event.cause == "poor-ratio"
            r, bound = apart(event.number("ratio"), self.option("poor_ratio" if poor else "good_ratio"))
            against = "" if bound == "undefined" else f" is {'below' if poor else 'above'} {bound}"
            return (
                f"The ratio r = {r}{against}, so the {name} {moves}."
                if against
                else f"With r = {r}, the {name} {moves}."
            )
        return f"{'The ' * (len(name) > 1)}{name} {moves}."

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "lift-cap":
            return (
                f"The largest radius, {num(event.number('cap'))}, has held back many good steps, so there is still a "
                "long way to go. From now on the radius may grow past it."
            )
        return (
            f"The usual rule cannot be used here, so the method falls back on another ({event.name.replace('-', ' ')})."
        )

    def say_stop(self, event: ev.Stop) -> str:
        return self.run.outcome.message
