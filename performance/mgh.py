"""The 35 least-squares problems of Moré, Garbow and Hillstrom (1981), as residuals with their published minima.

They are written for complex x too, so that a complex step gives their Jacobians to full precision.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import arange, cos, exp, r_, sin, sqrt

from ..problems.vectors import Matrix, Vector


class Fit(NamedTuple):
    r: Callable[[Any], Any]
    x0: Sequence[float] | Vector
    minima: tuple[float, ...] = (0.0,)
    """The sums of squares at the minima that the paper lists."""

    def jac(self, x: Vector) -> Matrix:
        return np.array([self.r(x + 1e-100j * unit).imag * 1e100 for unit in np.eye(x.size)]).T


def _data(text: str, unit: float = 1.0) -> Vector:
    return unit * np.array(text.split(), dtype=np.float64)


_BARD = _data("14 18 22 25 29 32 35 39 37 58 73 96 134 210 439", 0.01)
_GAUSSIAN = _data("9 44 175 540 1295 2420 3521 3989 3521 2420 1295 540 175 44 9", 1e-4)
_MEYER = _data("34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872")
_ENZYME = _data("1957 1947 1735 1600 844 627 456 342 323 235 246", 1e-4)
_DOSE = _data("4 2 1 0.5 0.25 0.167 0.125 0.1 0.0833 0.0714 0.0625")
_OSBORNE_1 = _data(
    "844 908 932 936 925 908 881 850 818 784 751 718 685 658 628 603 580 558 538 522 506 490 478 467 457 448 438 431 "
    "424 420 414 411 406",
    1e-3,
)
_OSBORNE_2 = _data(
    "1366 1191 1112 1013 991 885 831 847 786 725 746 679 608 655 616 606 602 626 651 724 649 649 694 644 624 661 612 "
    "558 533 495 500 423 395 375 372 391 396 405 428 429 523 562 607 653 672 708 633 668 645 632 591 559 597 625 739 "
    "710 729 720 636 581 428 292 162 98 54",
    1e-3,
)
_I = arange(1.0, 100)
_J = _I[:10]
_T = _J / 11


def _rosenbrock(x: Any) -> Any:
    return r_[10 * (x[1::2] - x[::2] ** 2), 1 - x[::2]]


def _helical_valley(x: Any) -> Any:
    turn = np.arctan(x[1] / x[0]) / (2 * np.pi) + (x[0].real < 0) / 2
    return r_[10 * (x[2] - 10 * turn), 10 * (sqrt(x[0] ** 2 + x[1] ** 2) - 1), x[2]]


def _bard(x: Any) -> Any:
    u, v = _I[:15], 16 - _I[:15]
    return _BARD - x[0] - u / (v * x[1] + np.minimum(u, v) * x[2])


def _gulf(x: Any) -> Any:
    gap = 25 + (-50 * np.log(_I / 100)) ** (2 / 3) - x[1]
    return exp(-((gap * np.sign(gap.real)) ** x[2]) / x[0]) - _I / 100


def _powell_singular(x: Any) -> Any:
    a, b, c, d = x.reshape(-1, 4).T
    return r_[a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2]


def _wood(x: Any) -> Any:
    a, b, c, d = x
    return r_[10 * (b - a**2), 1 - a, sqrt(90) * (d - c**2), 1 - c, sqrt(10) * (b + d - 2), (b - d) / sqrt(10)]


def _brown_dennis(x: Any) -> Any:
    t = _I[:20] / 5
    return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2


def _biggs(x: Any) -> Any:
    t = _I[:13] / 10
    y = exp(-t) - 5 * exp(-10 * t) + 3 * exp(-4 * t)
    return x[2] * exp(-t * x[0]) - x[3] * exp(-t * x[1]) + x[5] * exp(-t * x[4]) - y


def _osborne_1(x: Any) -> Any:
    t = 10 * arange(33)
    return _OSBORNE_1 - x[0] - x[1] * exp(-t * x[3]) - x[2] * exp(-t * x[4])


def _osborne_2(x: Any) -> Any:
    t = arange(65) / 10
    return _OSBORNE_2 - x[0] * exp(-t * x[4]) - exp(-((t[:, None] - x[8:]) ** 2) * x[5:8]) @ x[1:4]


def _watson(x: Any) -> Any:
    powers = (_I[:29, None] / 29) ** arange(x.size)
    return r_[powers[:, :-1] @ (arange(1, x.size) * x[1:]) - (powers @ x) ** 2 - 1, x[0], x[1] - x[0] ** 2 - 1]


def _penalty_2(x: Any) -> Any:
    e, y = exp(x / 10), exp(_J / 10)
    small = sqrt(1e-5) * r_[e[1:] + e[:-1] - y[1:] - y[:-1], e[1:] - exp(-0.1)]
    return r_[x[0] - 0.2, small, _J[::-1] @ x**2 - 1]


def _integral_equation(x: Any) -> Any:
    kernel = np.minimum.outer(_T, _T) * (1 - np.maximum.outer(_T, _T))
    return x + kernel @ (x + _T + 1) ** 3 / 22


def _broyden_banded(x: Any) -> Any:
    behind = np.subtract.outer(_J, _J)
    return x * (2 + 5 * x**2) + 1 - ((behind != 0) & (behind >= -1) & (behind <= 5)) @ (x * (1 + x))


def _chebyquad(x: Any) -> Any:
    integrals = [-1 / (i * i - 1) if i % 2 == 0 else 0 for i in range(1, x.size + 1)]
    return np.polynomial.chebyshev.chebvander(2 * x - 1, x.size).mean(axis=0)[1:] - integrals


PROBLEMS = {
    "Rosenbrock": Fit(_rosenbrock, [-1.2, 1]),
    "Freudenstein and Roth": Fit(
        lambda x: x[0] + r_[((5 - x[1]) * x[1] - 2) * x[1] - 13, ((x[1] + 1) * x[1] - 14) * x[1] - 29],
        [0.5, -2],
        (0, 48.9842),
    ),
    "Powell badly scaled": Fit(lambda x: r_[1e4 * x.prod() - 1, exp(-x).sum() - 1.0001], [0, 1]),
    "Brown badly scaled": Fit(lambda x: r_[x[0] - 1e6, x[1] - 2e-6, x.prod() - 2], [1, 1]),
    "Beale": Fit(lambda x: r_[1.5, 2.25, 2.625] - x[0] * (1 - x[1] ** arange(1, 4)), [1, 1]),
    "Jennrich and Sampson": Fit(lambda x: 2 + 2 * _J - exp(_J * x[0]) - exp(_J * x[1]), [0.3, 0.4], (124.362,)),
    "Helical valley": Fit(_helical_valley, [-1, 0, 0]),
    "Bard": Fit(_bard, [1, 1, 1], (8.21487e-3, 17.4286)),
    "Gaussian": Fit(
        lambda x: x[0] * exp(-x[1] * ((8 - _I[:15]) / 2 - x[2]) ** 2 / 2) - _GAUSSIAN, [0.4, 1, 0], (1.12793e-8,)
    ),
    "Meyer": Fit(lambda x: x[0] * exp(x[1] / (45 + 5 * _I[:16] + x[2])) - _MEYER, [0.02, 4000, 250], (87.9458,)),
    "Gulf": Fit(_gulf, [5, 2.5, 0.15]),
    "Box": Fit(lambda x: exp(-_J * x[0] / 10) - exp(-_J * x[1] / 10) - x[2] * (exp(-_J / 10) - exp(-_J)), [0, 10, 20]),
    "Powell singular": Fit(_powell_singular, [3, -1, 0, 1]),
    "Wood": Fit(_wood, [-3, -1, -3, -1]),
    "Kowalik and Osborne": Fit(
        lambda x: _ENZYME - x[0] * _DOSE * (_DOSE + x[1]) / (_DOSE * (_DOSE + x[2]) + x[3]),
        [0.25, 0.39, 0.415, 0.39],
        (3.07505e-4, 1.02734e-3),
    ),
    "Brown and Dennis": Fit(_brown_dennis, [25, 5, -5, -1], (85822.2,)),
    "Osborne 1": Fit(_osborne_1, [0.5, 1.5, -1, 0.01, 0.02], (5.46489e-5,)),
    "Biggs EXP6": Fit(_biggs, [1, 2, 1, 1, 1, 1], (0, 5.65565e-3)),
    "Osborne 2": Fit(_osborne_2, [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], (4.01377e-2,)),
    "Watson": Fit(_watson, [0] * 9, (1.39976e-6,)),
    "Extended Rosenbrock": Fit(_rosenbrock, [-1.2, 1] * 5),
    "Extended Powell singular": Fit(_powell_singular, [3, -1, 0, 1] * 3),
    "Penalty I": Fit(lambda x: r_[sqrt(1e-5) * (x - 1), x @ x - 0.25], _J, (7.08765e-5,)),
    "Penalty II": Fit(_penalty_2, [0.5] * 10, (2.93660e-4,)),
    "Variably dimensioned": Fit(lambda x: r_[x - 1, _J @ (x - 1), (_J @ (x - 1)) ** 2], 1 - _J / 10),
    "Trigonometric": Fit(lambda x: 10 - cos(x).sum() + _J * (1 - cos(x)) - sin(x), [0.1] * 10),
    "Brown almost linear": Fit(lambda x: r_[x[:-1] + x.sum() - 11, x.prod() - 1], [0.5] * 10, (0, 1)),
    "Discrete boundary value": Fit(lambda x: (x + _T + 1) ** 3 / 242 - np.diff(r_[0, x, 0], 2), _T * (_T - 1)),
    "Discrete integral equation": Fit(_integral_equation, _T * (_T - 1)),
    "Broyden tridiagonal": Fit(lambda x: (3 - 2 * x) * x - r_[0, x[:-1]] - 2 * r_[x[1:], 0] + 1, [-1] * 10),
    "Broyden banded": Fit(_broyden_banded, [-1] * 10),
    "Linear, full rank": Fit(lambda x: r_[x, [0] * 10] - x.sum() / 10 - 1, [1] * 10, (10,)),
    "Linear, rank 1": Fit(lambda x: _I[:20] * (_J @ x) - 1, [1] * 10, (380 / 82,)),
    "Linear, rank 1 with zeros": Fit(lambda x: r_[0, _I[:18], 0] * (_J[1:-1] @ x[1:-1]) - 1, [1] * 10, (454 / 74,)),
    "Chebyquad": Fit(_chebyquad, _I[:8] / 9, (3.51687e-3,)),
}
