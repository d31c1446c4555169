"""Problems made from Python functions, and start points."""

from typing import get_args

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from stepscope import problems
from stepscope.problems import ConstrainedLeastSquares, InputError, Objective, System, formula
from stepscope.problems.about import Kind
from stepscope.problems.kinds import KINDS, gradient_system
from stepscope.problems.vectors import norm
from stepscope.solvers import registry


@pytest.mark.parametrize("typed", ["-1.2, 1", "(-1.2, 1)", "[-1.2 1]", "-1.2; 1", " −1.2,\u00a0+1e0 ", "-1.2\n1"])
def test_a_typed_start(typed):
    assert formula("x + y", x0=typed).x0.tolist() == [-1.2, 1]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("1, 2, 3", "has 3 numbers, but the problem has 2 variables"),
        *[(typed, "decimal comma") for typed in ("-1,2; 1", "1,5 2", "1,5, 2", "1,5; 2.5", "0.5 1,5")],
        ("1, a", "'a' is not a number"),
        ("1,,2", "a number is missing"),
        ("", "empty"),
        ("1e999, 1", "finite"),
        ([1, 2j], "real numbers"),
        ([[1, 2], [3, 4]], "flat list"),
        *[(huge, "the limit is n") for huge in (range(10**12), range(10**30), np.broadcast_to(1.0, 10**12))],
    ],
)
def test_a_bad_start(start, message):
    with pytest.raises(InputError, match=message):
        formula("x + y", x0=start)


def test_missing_derivatives_come_from_differences():
    x = np.array([-1.2, 1, 0.5])
    assert Objective(rosen, x).grad(x) == pytest.approx(rosen_der(x), rel=1e-8)
    assert Objective(rosen, x, grad=rosen_der).hess(x) == pytest.approx(rosen_hess(x), rel=1e-8, abs=1e-6)


def test_a_function_that_changes_its_argument_harms_nothing():
    def careless(x):
        x -= 1
        return x @ x

    x = np.array([3.0, 1.0])
    p = Objective(careless, x)
    assert p.f(x) == p.f(p.x0) == 4 and x.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("f", "message"),
    [(lambda x: x, "one number"), (lambda x: None, "must return numbers"), (lambda x: x[5], "raised IndexError")],
)
def test_a_faulty_function_gets_a_clear_error(f, message):
    with pytest.raises(InputError, match=message):
        Objective(f, [1, 2]).f([1, 2])


def test_a_point_of_the_wrong_length_is_refused():
    with pytest.raises(InputError, match="must hold 2 numbers"):
        formula("x + y").f([1, 2, 3])
    assert formula("x^2").f(3) == 9


def test_a_picture_is_blank_where_a_function_fails():
    p = Objective(lambda x: 1 / int(x[0]), [1])
    assert p.sample(np.array([[0.0], [2.0]])) == pytest.approx([np.nan, 0.5], nan_ok=True)


def test_the_merit_of_a_system_is_half_its_squared_norm():
    assert System(lambda x: [x[0] + 1, x[1]], [0, 0]).f([2, 4]) == 12.5
    assert gradient_system(formula("x^2 + 3y")).F([2, 4]).tolist() == [4, 3]


def test_constraints_from_functions_hold_the_equalities_first():
    p = ConstrainedLeastSquares(np.eye(2), [2, 1], [0, 0], eq=lambda x: x @ x - 1, ineq=lambda x: x)
    assert (p.equalities, p.inequalities, p.f([0, 0]), p.c([2, 3]).tolist()) == (1, 2, 2.5, [12, 2, 3])
    assert p.jac([2, 3]) == pytest.approx(np.array([[4, 6], [1, 0], [0, 1]]))
    with pytest.raises(InputError, match="one row for each entry of b"):
        ConstrainedLeastSquares(np.eye(2), [1, 2, 3], [0, 0])


@pytest.mark.parametrize("scale", [1, 1e200, 1e-200])
def test_the_norm_neither_overflows_nor_underflows(scale):
    with np.errstate(all="ignore"):
        assert norm(scale * np.array([3.0, 4.0])) == pytest.approx(5 * scale, abs=0)


@pytest.mark.parametrize("given", [lambda buffer: buffer, lambda buffer: buffer[:], np.frombuffer])
def test_a_function_may_fill_the_same_buffer_again(given):
    buffer = np.empty(2)
    system = System(lambda x: given(np.multiply(x, 2, out=buffer)), [1, 2])
    first = system.F([1, 2])
    assert (system.F([5, 6]).tolist(), first.tolist()) == ([10, 12], [2, 4])


@pytest.mark.parametrize("kind", get_args(Kind))
def test_each_kind_has_a_row_whose_solvers_take_its_problems(kind):
    traits = KINDS[kind]
    for name in (traits.default_solver, *traits.benchmark_solvers):
        assert registry.solver(name).takes(kind)
    for name in (*dict(traits.trial_problems), *traits.benchmark_problems):
        assert problems.entry(name).kind in traits.takes
