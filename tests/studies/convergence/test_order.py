"""Observed orders, against what theory says."""

import math

import numpy as np
import pytest

import stepscope as ss
from stepscope.studies.convergence import analyse
from stepscope.studies.convergence.order import observed_order


def order(solver, problem, **options):
    return analyse(ss.solve(solver, problem, **options)).order


@pytest.mark.parametrize("power", [(1 + math.sqrt(5)) / 2, 2, 3])
@pytest.mark.parametrize("constant", [0.3, 1.5])
def test_a_made_up_sequence_gives_its_order_whatever_its_constant(power, constant):
    errors = [0.2]
    for _ in range(4):
        errors.append(constant * errors[-1] ** power)
    assert observed_order(np.array(errors)).order == pytest.approx(power)


@pytest.mark.parametrize("problem", ["himmelblau", "log-barrier", ss.formula("exp(x) - x + cosh(y - x) + y^2", [2, 1])])
def test_newton_has_order_two(problem):
    assert order("newton", problem).order == pytest.approx(2, abs=0.05)


def test_newton_is_only_linear_at_a_flat_minimum():
    found = order("newton", "flat-minimum")  # on a fourth power, Newton's step is x -> 2x/3
    assert (found.kind, found.rate) == ("linear", pytest.approx(2 / 3, abs=1e-3))


@pytest.mark.parametrize("condition", [4, 20, 100])
def test_gradient_descent_has_the_known_rate_on_a_quadratic(condition):
    bowl = ss.formula(f"(x^2 + {condition} y^2) / 2", x0=[1, 1])
    found = order("gradient-descent", bowl, first_step=2 / (1 + condition))
    assert (found.order, found.rate) == (1, pytest.approx((condition - 1) / (condition + 1), rel=1e-6))


def test_a_run_that_is_cut_short_can_still_show_its_rate():
    found = order("gradient-descent", ss.formula("(x^2 + 9y^2) / 2", x0=[1, 1]), first_step=0.2, max_iterations=40)
    assert found.rate == pytest.approx(0.8)


def test_bfgs_is_superlinear():
    assert order("bfgs", "himmelblau").kind == "superlinear"


@pytest.mark.parametrize("solver", ["gradient-descent", "barzilai-borwein", "lbfgs"])
def test_methods_that_are_linear_on_large_quadratics_are_never_called_faster(solver):
    for seed in range(10):
        random = np.random.default_rng(seed)
        d = np.geomspace(1, random.uniform(3, 50), 40)
        bowl = ss.Objective(lambda x, d=d: d @ x**2 / 2, random.normal(size=40), lambda x, d=d: d * x)
        assert order(solver, bowl).kind in ("linear", "unsteady")


def test_no_order_is_given_where_the_run_supports_none():
    assert order("newton", "bowl").kind == "short"
    assert order("dfsane", "no-root", max_iterations=60).kind == "unfinished"
    assert observed_order(np.random.default_rng(0).random(50)).kind == "unsteady"
    assert math.isnan(observed_order(np.array([])).order)


@pytest.mark.parametrize(("power", "shift", "count"), [(0.5, 1, 20), (1, 5, 60), (2, 1, 500), (0.25, 40, 3000)])
def test_a_power_of_k_is_sublinear(power, shift, count):
    found = observed_order((shift + np.arange(count)) ** -float(power))
    assert (found.kind, found.power) == ("sublinear", pytest.approx(power, rel=0.03))


@pytest.mark.parametrize("slow", [0.5, 0.9, 0.999])
@pytest.mark.parametrize("count", [15, 40, 200])
def test_a_sum_of_two_geometric_sequences_is_never_sublinear(slow, count):
    for fast, share in [(0.3, 1), (0.45, 100), (0.1, 1e4)]:
        assert observed_order(slow ** np.arange(count) + share * fast ** np.arange(count)).kind != "sublinear"
