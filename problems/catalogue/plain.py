"""The few problems that the formula language cannot state, in plain NumPy."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..about import About
from ..kinds import ConstrainedLeastSquares, Functions, Objective, Problem
from ..vectors import Matrix, Vector


def _broyden_constraints(n: int, about: About) -> Problem:
    random = np.random.default_rng([int(dict(about.sliders)["seed"]), n])
    G, b = random.uniform(-5, 5, (n - 2, n)), random.uniform(-5, 5, n - 2)
    rows = np.arange(n - 2)

    def constraints(x: Matrix) -> Matrix:
        middle = x[..., 1:-1]
        return (3 - 2 * middle) * middle - x[..., :-2] - 2 * x[..., 2:] + 1

    def jacobian(x: Vector) -> Matrix:
        matrix = np.zeros((n - 2, n))
        matrix[rows, rows], matrix[rows, rows + 1], matrix[rows, rows + 2] = -1, 3 - 4 * x[1:-1], -2
        return matrix

    latex = (
        r"\begin{aligned} \text{minimise} \quad & f(x) = \tfrac{1}{2} \lVert Gx - b \rVert^2 \\ "
        r"\text{subject to} \quad & (3 - 2x_{i+1}) x_{i+1} - x_i - 2x_{i+2} + 1 = 0, "
        r"\quad i = 1, \dots, n - 2 \end{aligned}"
    )
    about = replace(about, latex=latex)
    functions = Functions(constraints, jacobian, batch=constraints)
    return ConstrainedLeastSquares._of_matrices(G, b, functions, (n - 2, 0), np.zeros(n), about)


def _minimal_surface(n: int, about: About) -> Problem:
    """FMINSURF. The heights lie on a p by p grid, whose rows are the j of the formula."""
    p = math.isqrt(n)
    cells = (p - 1) ** 2

    def slopes(x: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        grid = x.reshape(*x.shape[:-1], p, p)
        a, b = grid[..., :-1, :-1] - grid[..., 1:, 1:], grid[..., :-1, 1:] - grid[..., 1:, :-1]
        return a, b, np.sqrt(1 + cells / 2 * (a * a + b * b))

    def values(x: Matrix) -> Matrix:
        return np.asarray(slopes(x)[2].sum(axis=(-2, -1)) / cells + (x.sum(axis=-1) / n) ** 2)

    def gradients(x: Matrix) -> Matrix:
        a, b, area = slopes(x)
        a, b = a / (2 * area), b / (2 * area)
        grid = np.zeros((*x.shape[:-1], p, p))
        grid[..., :-1, :-1] += a
        grid[..., 1:, 1:] -= a
        grid[..., :-1, 1:] += b
        grid[..., 1:, :-1] -= b
        return np.asarray(grid.reshape(x.shape) + 2 * x.sum(axis=-1, keepdims=True) / n**2)

    start = 1 + (8 * np.arange(p) + 4 * np.arange(p)[:, None]) / (p - 1)
    start[1:-1, 1:-1] = 0
    latex = (
        r"f(x) = \frac{1}{(p-1)^2} \sum_{i,j=1}^{p-1} \sqrt{1 + \frac{(p-1)^2}{2} \left[(X_{i,j} - X_{i+1,j+1})^2 + "
        r"(X_{i+1,j} - X_{i,j+1})^2\right]} + \frac{1}{p^4} \left(\sum_{i=1}^{n} x_i\right)^2, "
        r"\quad X_{i,j} = x_{i+(j-1)p}, \quad n = p^2"
    )
    functions = Functions(lambda x: float(values(x)), gradients, batch=values, first_batch=gradients)
    return Objective._of(functions, start.ravel(), replace(about, latex=latex))


def _banded(n: int, about: About) -> Problem:
    """BRYBND. Its middle rows swap the squares and cubes of the rows at the ends."""
    middle = np.zeros(n, dtype=bool)
    middle[5:-2] = True

    def band(terms: Matrix) -> Matrix:
        """The sum of the five terms before each."""
        total = np.zeros_like(terms)
        for shift in range(1, 6):
            total[..., shift:] += terms[..., :-shift]
        return total

    def residuals(x: Matrix) -> Matrix:
        square = x * x
        cube = square * x
        r = 2 * x + np.where(middle, 5 * square - band(x + cube), 5 * cube - band(x + square))
        r[..., :-1] -= (x + square)[..., 1:]
        return r

    def values(x: Matrix) -> Matrix:
        return np.asarray((residuals(x) ** 2).sum(axis=-1))

    def gradients(x: Matrix) -> Matrix:
        r, square = 2 * residuals(x), x * x
        inner, outer = (band((r * rows)[..., ::-1])[..., ::-1] for rows in (middle, ~middle))
        outer[..., 1:] += r[..., :-1]
        own = r * (2 + np.where(middle, 10 * x, 15 * square))
        return np.asarray(own - inner * (1 + 3 * square) - outer * (1 + 2 * x))

    latex = (
        r"f(x) = \sum_{i=1}^{n} \left(2x_i + 5x_i^{a} - \sum_{j=\max(1, i-5)}^{i-1} (x_j + x_j^{b}) - x_{i+1} - "
        r"x_{i+1}^2\right)^2, \quad (a, b) = \begin{cases} (2, 3) & 6 \le i \le n - 2 \\ (3, 2) & \text{otherwise} "
        r"\end{cases}, \quad x_{n+1} = 0"
    )
    functions = Functions(lambda x: float(values(x)), gradients, batch=values, first_batch=gradients)
    return Objective._of(functions, np.ones(n), replace(about, latex=latex))


PLAIN: dict[str, Callable[[int, About], Problem]] = {
    "lsq-broyden-constraints": _broyden_constraints,
    "fminsurf": _minimal_surface,
    "brybnd": _banded,
}
