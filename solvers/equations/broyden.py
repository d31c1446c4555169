"""Broyden's method: Newton's, with a Jacobian that is corrected from values of F instead of worked out again."""

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector
from ..declaration import Example, Solver
from ..events import Model, Safeguard, Steps
from ..moments import Moment
from ..parts.arithmetic import Point
from ..parts.line_search import Found
from ..parts.step_rules import StepOptions, step_lines
from ..pseudocode import SECANT, Glossary, Pseudocode, Symbol
from ..textbook.sources import NOCEDAL_WRIGHT
from .newton_raphson import ROOTS, WHILE_OFF, NewtonRaphson

_SHORTEST = 0.01
"""A step that must be cut to less than this shows that B has gone stale."""
_SYMBOLS: dict[str, Symbol | str] = {
    "B": Symbol("an estimate of the Jacobian", "model.jacobian"),
    "J": "the Jacobian: the slopes of each equation, in a row",
    "y": Symbol("the change in F", "verdict.change"),
    "g": "the gradient of the merit, JᵀF; backtracking puts B for J",
}


def _pseudocode(options: StepOptions) -> Pseudocode:
    again = " (B = J(x) again if a search fails)" * (options.line_search != "fixed")
    lines = {
        "start": ("choose a start x; B = J(x); f = ½‖F‖²", "x, B, J, f"),
        "check": WHILE_OFF,
        "model": (f"  model F(x + d) by F + Bd{again}", "F, B, d"),
        **step_lines(options, "solve Bd = −F", "B, F, d"),
        "update": ("  B = B + (y − Bs)sᵀ/sᵀs, so Bs = y", "B, s, y"),
    }
    return Pseudocode(lines, ROOTS | SECANT | Glossary(_SYMBOLS))


class Broyden(NewtonRaphson):
    B: Matrix | None = None

    def jacobian(self, x: Vector) -> Matrix:
        if self.B is None:
            self.B, self.fresh, self.shortest = self.surface.jac(x), True, 0.0
        return self.B

    def slope(self, point: Point, d: Vector) -> float:
        """The searches that look for a flat slope need the true one. The others never call for a Jacobian."""
        if self.options.line_search in ("wolfe", "exact"):
            return super().slope(point, d)
        return float(point.g @ self.jacobian(point.x) @ d)

    def learn(self, old: Point, new: Found) -> Steps[None]:
        yield from super().learn(old, new)
        B, s, y = self.jacobian(old.x), new.point.x - old.x, new.point.g - old.g
        B = B + np.outer(y - B @ s, s) / (s @ s)
        if not np.isfinite(B).all() or (self.stuck and not self.fresh):
            yield Safeguard("update", "stale")
            self.B, self.stuck = None, False
        else:
            self.B, self.fresh, self.shortest = B, False, _SHORTEST
            yield Model("update", new.point.x, new.point.f, kind="linear", facts={"jacobian": B})

    def forget(self) -> bool:
        self.B = None
        return not self.fresh


BROYDEN = Solver(
    "broyden",
    "Broyden",
    Broyden.run,
    _pseudocode(StepOptions()),
    StepOptions,
    kind="system",
    family="equations",
    source=f"Broyden (1965); {NOCEDAL_WRIGHT}, section 11.1",
    when="Nearly Newton's speed from one Jacobian and then values of F alone. In one variable, the secant method.",
    max_n=MAX_DENSE_N,
    presets={"by-hand": {"line_search": "fixed"}},
    pseudocode_for=_pseudocode,
    examples=(
        Example(
            "Lines learnt from the last step",
            "No derivative is taken here. B is corrected to fit the change in F, and the two lines move with it.",
            "two-roots",
            moment=Moment("model", {"line": "update"}),
        ),
        Example(
            "A stale estimate",
            "B has drifted so far that d no longer leads down. The search fails, and the Jacobian is taken afresh.",
            "valley-system",
            x0=(-1, 2),
            moment=Moment("safeguard"),
        ),
    ),
)
