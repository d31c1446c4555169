"""DF-DFSANE and the two methods that its paper compares it with: one loop, with different parts."""

from functools import partial

from ..declaration import Example, Solver
from ..moments import Moment
from .options import DfsaneOptions, FilteredOptions, ResidualOptions
from .spectral import spectral_residual

SOURCE = (
    "F. Arzani and M. R. Peyghami (2016), A filter nonmonotone method for solving systems of nonlinear equations "
    "(in Persian), Journal of Operational Research in Its Applications 13(2), 85-99"
)

_OPENING = {
    "check": "while ‖F‖ > tol, with merit f = ½‖F‖²:",
    "reference": "  R = the value to beat: f(x), or more",
    "direction": "  d = −σF; t = 1 on each side",
}
_CLOSING = {
    "shorten": "  if none was taken: shorten each t; try again",
    "update": "  σ = sᵀs/sᵀy (s: the step, y: the change in F)",
}
FILTERED_PSEUDOCODE = {
    "start": "choose a start x and σ; empty filter",
    **_OPENING,
    "plus": "  try x + td; take it if the filter accepts",
    "minus": "  try x − td; take it if the filter accepts",
    "test-plus": "  take x + td if f there ≤ R − γt²f(x)",
    "test-minus": "  take x − td if f there ≤ R − γt²f(x)",
    **_CLOSING,
}


def _pseudocode(level: str) -> dict[str, str]:
    return {
        "start": "choose a start x and σ",
        **_OPENING,
        "plus": "  try forward, x + td",
        "test-plus": f"  take it if f(x + td) ≤ {level} − γt²f(x)",
        "minus": "  else try backward, x − td",
        "test-minus": f"  take it if f(x − td) ≤ {level} − γt²f(x)",
        **_CLOSING,
    }


DF_DFSANE = Solver(
    "df-dfsane",
    "DF-DFSANE",
    spectral_residual,
    FILTERED_PSEUDOCODE,
    FilteredOptions,
    kind="system",
    family="equations",
    source=SOURCE,
    when="Large systems with no Jacobian. Its filter keeps trials that a line search would throw away.",
    presets={"paper": {}},
    examples=(
        Example(
            "The filter finds a way",
            "This trial is far above the value to beat, but its residual is new to the filter, so it is kept. "
            "Without the filter the method finds no root from here.",
            "valley-system",
            moment=Moment("verdict", {"reason": "filter", "uphill": True}, nth=2),
        ),
        Example(
            "With no memory, the filter pays",
            "With M = 0 the line search lets f only fall, which cuts spectral steps short. The filter keeps them "
            "whole: compare NF-DFSANE with the same memory.",
            "bowl",
            {"memory": 0},
            moment=Moment("verdict", {"reason": "filter", "uphill": True}),
        ),
        Example(
            "All four tests",
            "The filter refuses both trials, so the two decrease tests decide.",
            "four-roots",
            moment=Moment("verdict", {"line": "test-minus", "reason": "enough-decrease"}),
        ),
    ),
)
NF_DFSANE = Solver(
    "nf-dfsane",
    "NF-DFSANE",
    spectral_residual,
    _pseudocode("R"),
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
    partial(spectral_residual, slack=True),
    _pseudocode("R + η") | {"reference": "  R = the value to beat; slack η = 1/(1 + k)²"},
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
