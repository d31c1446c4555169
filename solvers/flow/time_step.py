"""The time step h of the gradient flow, which HTSA and IMPBOT adapt as a trust-region method does its radius."""

from dataclasses import dataclass

from ..events import ParameterChange, Steps
from ..options import option
from ..pseudocode import Glossary, Symbol
from .pairs import PairOptions

LONGEST = 1e16
TIME_STEP = Glossary(
    {
        "h": Symbol("the time step", "option.time_step, parameter-change[time_step].new"),
        "d": Symbol("the step", "trial[flow].step"),
        "m": "the model of f",
        "τ₁": Symbol("a factor below 1", "option.shrink"),
        "τ₂": Symbol("a factor above 1", "option.grow"),
        "c₁": Symbol("the share of the slope's promise that f must keep", "option.sufficient_decrease"),
    },
    {"time_step": "the h of this model or step", "slope": "the slope of f along d"},
)


@dataclass(frozen=True)
class TimeStepOptions(PairOptions):
    time_step: float = option(
        1.0,
        "For how long the first step follows the gradient flow. A small h gives a short step along −g, and a large "
        "one the step to the model's minimum.",
        low=1e-12,
        high=LONGEST,
        label="First time step h",
        primary=True,
    )
    shrink: float = option(
        0.5, "The factor by which h shrinks after a failed step.", low=0.01, high=0.95, label="Shrink factor τ₁"
    )
    grow: float = option(
        2.0, "The factor by which h grows after a good step.", low=1, high=100, label="Growth factor τ₂"
    )


def lengthen(line: str, h: float, options: TimeStepOptions) -> Steps[float]:
    longer = min(options.grow * h, LONGEST)
    yield ParameterChange(line, "time_step", h, longer, "good-step")
    return longer
