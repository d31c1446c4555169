import re

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from stepscope.problems import formula
from stepscope.problems.language.lowering import BLOCK
from stepscope.problems.language.vocabulary import FUNCTIONS

CALLS = [
    f"{name}({'1 + ' * (name == 'acosh')}x y{', y/3 + x^2' * (least - 1)}) y"
    for name, (least, _) in FUNCTIONS.items()
    if name != "norm"
]
SUMS = [
    "sum(sum(x[j], j = 1..i)^3, i = 1..n)",
    "sum(sum(x[j]^2, j = i+1..n)^2, i = 1..n)",
    "sum(sum(x[j], j = max(1, i - 2)..i)^3, i = 1..n)",
    "sum(sum(sin(x[j]), j = i..i+4)^2, i = 1..n-4)",
    "sum(sum(x[j], j = max(1, i - 1)..min(n, i + 1))^3, i = 1..n)",
    "sum(sum(x[j], j = 3i-2..3i-1)^3, i = 1..2) + x[n]",
    "sum(sum(x[1], j = 1..i)^2 x[i], i = 1..n)",
    "sum(x[i] x[j]^2/(i + j), i = 1..n, j = i+1..n)",
    "sum(x[i] x[j] x[k]^2, i = 1..n, j = 1..i, k = j..i)",
    "sum(x[i] x[n + 1 - i]^2 + x[mod(i^2, n) + 1]^3, i = 1..n)",
    "sum((x[i] - sum(x[j], j = 1..n)/n)^4, i = 1..n)",
    "sum(x[i]^i + x[i]^(1/i) + i^x[i], i = 1..n)",
    "sum(x[2]^2, i = 1..n) + x[1]",
    "prod(cos(x[i]/sqrt(i)), i = 1..n) + prod(x[1] + i, i = 1..4)",
    "norm(x - 1)^3",
]


@pytest.mark.parametrize("text", [*CALLS, "x^y", "x^-3 y^2.5", "x/y/(x + y)", "max(x, y, 1 - x)^2", *SUMS])
def test_gradient_and_hessian(text, plainly, differences):
    problem = formula(text, n=7 if text in SUMS else 2)
    points = np.random.default_rng(1).uniform(0.2, 0.9, (2, problem.n))
    for x, sampled, slope in zip(points, problem.sample(points), problem.functions.first_batch(points), strict=True):
        value, gradient = plainly(text, x)
        assert [problem.f(x), sampled] == pytest.approx([value, value], rel=1e-12)
        assert np.array([problem.grad(x), slope]) == pytest.approx(np.array([gradient, gradient]), rel=1e-11)
        assert problem.hess(x) == pytest.approx(differences(problem.grad, x), rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("text", [text for text in CALLS if text[:3] not in ("max", "min")] + ["x^y", "2^(x y)/y"])
def test_the_typeset_gradient_reads_back_as_the_gradient(text, plainly):
    latex = formula(text).about.gradient_latex
    rows = latex.removeprefix(r"\nabla f = \begin{pmatrix}").removesuffix(r"\end{pmatrix}").split(r"\\[4pt]")
    assert [plainly(row, [0.3, 0.7])[0] for row in rows] == pytest.approx(formula(text).grad([0.3, 0.7]))


def test_typeset_gradients():
    assert formula("x^4 - x").about.gradient_latex == "f'(x) = 4 x^{3} - 1"
    assert re.findall(r"if \} (. > .)", formula("max(x, y)").about.gradient_latex) == ["x > y", "y > x"]
    assert r"\sum_{i=1}^{n} \left[\mathbf{e}_{i}\right] \prod_{j \ne i} \left[x_{j}\right]" in (
        formula("prod(x)").about.gradient_latex
    )
    assert formula("x = 1; y = 2").about.gradient_latex is None


def test_derivatives_exist_at_a_kink():
    problem = formula("abs(x - y) + max(x, y)")
    assert problem.grad([2, 3]).tolist() == [-1, 2]
    assert problem.grad([1, 1]).tolist() == [0.5, 0.5]
    assert not problem.hess([1, 1]).any()


@pytest.mark.parametrize(("text", "hessian"), [("norm(x)^2", 2), ("x1^0 + x2^1", 0), ("x1^2.5 + x2^3", 0)])
def test_derivatives_at_zero_are_not_lost_to_zero_times_infinity(text, hessian):
    problem = formula(text)
    assert np.isfinite(problem.grad([0, 0])).all()
    assert (problem.hess([0, 0]) == hessian * np.eye(2)).all()


def test_a_product_has_a_gradient_where_a_factor_is_zero():
    assert formula("prod(x)", n=3).grad([2, 0, 4]).tolist() == [0, 8, 0]


def test_constant_derivatives_work_on_grids():
    problem, grid = formula("x^2 + y"), np.array([[2.0, 3.0], [0.0, 1.0], [1.0, 1.0]])
    assert problem.sample(grid).tolist() == [7, 1, 2]
    assert problem.functions.first_batch(grid).tolist() == [[4, 1], [0, 1], [2, 1]]
    assert formula("x^0").sample(grid[:, :1]).tolist() == [1, 1, 1]


def test_each_gradient_is_a_new_array_and_x_is_left_alone():
    problem, x = formula("sum(x^2)/2", n=3), np.array([1.0, 2, 3])
    problem.grad(x)[:] = 0
    assert problem.grad(x).tolist() == x.tolist() == [1, 2, 3]


def test_a_sum_of_several_blocks_agrees_with_scipy():
    x = np.random.default_rng(0).uniform(1, 2, 2 * BLOCK + 2)
    problem = formula("sum(100(x[i+1] - sqrt(x[i])^4)^2 + (1 - x[i])^2, i = 1..n-1)", x0=x)
    assert [problem.f(x), *problem.sample(x[None])] == pytest.approx([rosen(x)] * 2, rel=1e-12)
    np.testing.assert_allclose(problem.grad(x), rosen_der(x), atol=1e-10)
    x[-2] = -1
    assert np.isnan(problem.f(x))


def test_partial_sums_take_linear_work():
    n = 200_000  # written out, the inner sums would have 2e10 terms
    problem = formula("sum(sum(x[j], j = 1..i)^2, i = 1..n)", n=n)
    assert problem.f(problem.x0) == pytest.approx(n * (n + 1) * (2 * n + 1) / 6, rel=1e-12)
    assert problem.grad(problem.x0)[[0, -1]].tolist() == [n * (n + 1), 2 * n]
