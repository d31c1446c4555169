"""A constrained run says what kind of point it found. Each case can be checked by hand."""

import pytest

import stepscope as ss
from stepscope.solvers.engine.second_order import classify_constrained


@pytest.mark.parametrize(
    ("text", "x", "status", "words"),
    [
        ("(x-2)^2+(y-1)^2 s.t. x+y<=1", [1, 0], "converged", "local minimum"),
        ("(x-2)^2+(y-1)^2 s.t. x<=0, y<=0", [0, 0], "converged", "no direction"),
        ("(x-2)^2+y^2 s.t. x^2+y^2=1", [1, 0], "converged", "local minimum"),
        ("(x-2)^2+y^2 s.t. x^2+y^2=1", [-1, 0], "maximum", "not a minimum"),
        ("(x-0.5)^2+y^2 s.t. x^2+y^2>=1", [-1, 0], "saddle", "not a minimum"),
        ("x^2+2*y^2+3*z^2 s.t. x^2+y^2+z^2=1", [0, 1, 0], "saddle", "not a minimum"),
        ("x^2+y^2 s.t. x^2+y^2=1", [0, 1], "converged", "does not settle"),
        ("(x-2)^2+y^2 s.t. x^2+y^2=1, y>=0", [-1, 0], "converged", "does not settle"),
        ("(x-2)^2+y^2 s.t. x^2+y^2=1", [0, 1], "converged", "not checked"),
    ],
)
def test_known_points(text, x, status, words):
    problem = ss.formula(f"min {text}", x0=x)
    found, message = classify_constrained(problem, problem.x0, 1e-6, 1e-8)
    assert found == status
    assert words in message


@pytest.mark.parametrize("solver", ["exact-penalty", "scipy-slsqp"])
def test_a_run_reports_it(solver):
    convex = ss.solve(solver, ss.formula("min (x-2)^2+(y-1)^2 s.t. x+y<=1"))
    assert "local minimum" in convex.message
    assert "saddle" not in convex.message
    assert ss.solve(solver, ss.formula("min ((x-2)^2+y^2)/9 s.t. x^2+y^2=1", x0=[-1, 0])).status == "maximum"


def test_without_a_jacobian_it_is_not_checked():
    problem = ss.ConstrainedLeastSquares([[1, 0], [0, 1]], [2, 1], [1, 1], eq=lambda x: [x @ x - 1])
    assert "not checked" in ss.solve("exact-penalty", problem).message
