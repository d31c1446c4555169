"""Levenberg-Marquardt against SciPy's on the problems of Moré, Garbow and Hillstrom. Run `make bench ARGS=fitting`."""

import numpy as np
from scipy.optimize import least_squares

from .. import LeastSquares, solve
from ..problems.vectors import Vector
from .mgh import PROBLEMS, Fit
from .report import Row


def solved(fit: Fit, x: Vector) -> bool:
    """Whether the sum of squares is as low as at a listed minimum, to four digits or 1e-9."""
    return bool(np.sum(fit.r(x) ** 2) <= max(fit.minima) * (1 + 1e-4) + 1e-9)


@np.errstate(all="ignore")
def _row(factor: int) -> Row:
    ours = theirs = 0
    for fit in PROBLEMS.values():
        x0 = factor * np.array(fit.x0, dtype=float)
        if np.isfinite(fit.r(x0)).all():
            ours += solved(fit, solve("levenberg-marquardt", LeastSquares(fit.r, x0, fit.jac), record=False).x)
            theirs += solved(fit, least_squares(fit.r, x0, fit.jac, method="lm").x)
    what = f"levenberg-marquardt on the {len(PROBLEMS)} MGH problems, from {factor} times the standard start"
    return what, 'as many as SciPy\'s `least_squares(method="lm")`', f"{ours} against {theirs}", ours >= theirs


def measure() -> list[Row]:
    return [_row(factor) for factor in (1, 10, 100)]
