"""`trace.convergence()` on a table of cases whose rate theory gives, each worked out by hand."""

import math

import pytest

import stepscope as ss
from stepscope.studies.convergence import analyse
from stepscope.views.families import scene_of
from stepscope.views.python.trace import dumps, loads

FIXED = {"line_search": "fixed"}
HAND = {"preset": "by-hand"}
CASES = [
    ("newton", "x^4", [1], {}, "linear", 2 / 3),
    ("newton", "(x - 1)^6 + y^2", [2, 1], HAND, "linear", 4 / 5),
    ("newton-raphson", "(x - 3)^2 = 0", [1], HAND, "linear", 1 / 2),
    ("gradient-descent", "x^2 + 10y^2", [10, 1], HAND, "linear", 9 / 11),
    ("gradient-descent", "(x - 1000)^2 + 4(y + 7)^2", [1004, -6], HAND, "linear", 3 / 5),
    ("gradient-descent", "x^2", [10], FIXED | {"first_step": 0.2}, "linear", 0.6),
    ("gradient-descent", "x^2 + 5y^2", [1, 1], FIXED | {"first_step": 0.19}, "linear", 0.9),
    ("gradient-descent", "exp(x) - x + y^2", [1, 1], FIXED | {"first_step": 0.25}, "linear", 0.75),
    ("momentum", "(x^2 + 3y^2)/2", [1, 1], {"first_step": 0.1, "momentum": 0.2}, "linear", (1.1 + 0.41**0.5) / 2),
    ("gradient-descent", "x^4", [1], FIXED | {"first_step": 0.05, "max_iterations": 300}, "sublinear", 1),
    ("newton", "exp(x) - 2x", [3], {"tol": 1e-12}, "quadratic", 2),
    ("newton-raphson", "x^2 + y^2 = 4; x y = 1", [3, 0.1], {"tol": 1e-12}, "quadratic", 2),
    ("broyden", "x^2 = 2", [3], HAND | {"tol": 1e-13}, "superlinear", (1 + math.sqrt(5)) / 2),
    ("gradient-descent", "x^2 + 10y^2", [10, 1], {}, "unknown", math.nan),
    ("newton", "x^2 + 10y^2", [10, 1], {}, "unknown", math.nan),
    ("bfgs", "100(y - x^2)^2 + (1 - x)^2", [-1.2, 1], {"max_iterations": 2}, "unknown", math.nan),
]


@pytest.mark.parametrize(("solver", "text", "x0", "options", "kind", "figure"), CASES)
def test_the_order_or_the_rate_is_the_one_of_theory(solver, text, x0, options, kind, figure):
    found = ss.solve(solver, ss.formula(text, x0=x0), **options).convergence()
    assert found.kind == kind and "The error is the distance to" in found.text
    if kind in ("superlinear", "quadratic"):
        assert found.order == pytest.approx(figure, abs=0.1)
    else:
        assert found.rate == pytest.approx(figure, rel=0.01, nan_ok=True)


@pytest.mark.parametrize(("solver", "text", "x0", "options", "kind", "figure"), CASES[3:9])
def test_theorys_line_is_drawn_beside_the_measured_one(solver, text, x0, options, kind, figure):
    trace = ss.solve(solver, ss.formula(text, x0=x0), **options)
    assert analyse(trace).theory.rate == pytest.approx(figure)
    labels = {style.label.rpartition(" ")[0] for _, style in scene_of(trace).panels["errors"].layers}
    assert labels >= {"theory", "measured rate"}
    assert loads(dumps(trace).encode()).convergence() == trace.convergence()
