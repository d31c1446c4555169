"""IMPBOT slides back along the arc until a step passes."""

from ....solvers import events as ev
from ...numbers import num
from .implicit import ImplicitStory


class ImpbotStory(ImplicitStory):
    def draw_trial(self, event: ev.Trial) -> None:
        self.h = event.number("time_step")
        if self.model and any(tried.origin is self.origin for tried in self.trials[-2:-1]):
            self.draw_arc(self.model, self.h)  # with many variables, each new trial has a plane of its own
        self.draw_time_step()
        super().draw_trial(event)

    def say_model(self, event: ev.Model) -> str:
        if self.options.get("matrix") == "hessian":
            return f"The model's matrix B is the Hessian, the true curvature of f at x. {self.arc_words()}"
        return f"{self.matrix_words(event)} {self.arc_words()}"

    def say_trial(self, event: ev.Trial) -> str:
        return f"{self.step_words()}: {self.value_at(self.trials[-1])}{self.flow_words}"

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        change = self.time_words(event)
        if event.cause == "indefinite":
            lowest = event.number("lowest")
            return (
                f"f curves down here, with curvature {num(lowest)}. From h = {num(-1 / lowest)} on, the step could "
                f"point uphill, so {change}."
            )
        if event.cause == "failed-step":
            turn = "shorter" if self.n == 1 else "further back on the arc, where it leaves x along −g"
            return f"The step failed, so {change}. The next trial is {turn}."
        return f"The first trial passed, so {change}."

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "no-hessian":
            return "The Hessian is not finite here, so B = 0 and the step is −hg: straight downhill."
        return super().say_safeguard(event)
