"""The catalogue's functions against published values, an independent derivative, and what is claimed of them."""

import csv
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize, nnls

from stepscope.problems import entries, entry, formula, problem
from stepscope.problems.catalogue.listing import definitions

LINES = Path(__file__).with_name("reference_values.csv").read_text(encoding="utf-8").splitlines()
REFERENCES = list(csv.DictReader(line for line in LINES if not line.startswith("#")))

FITS = [found.id for found in entries() if found.collection == "fitting"]


def ids(*kinds):
    return [found.id for found in entries() if not kinds or found.kind in kinds]


@cache
def sized(name):
    """The problem at a size where every one of its sums has several terms."""
    sizes = entry(name).sizes
    return problem(name, sizes.nearest(max(12, sizes.least + 4)))


def random_points(p, count, spread=0.3):
    centre = np.clip(p.x0, -2, 5) * 0.5 + 0.2
    return centre + spread * np.random.default_rng(2).uniform(-1, 1, (count, p.n))


def assert_close(actual, expected, tolerance):
    assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max()


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: row["problem"])
def test_published_value_and_gradient_norm(row):
    p = problem(row["problem"], int(row["n"]))
    assert p.about.id == row["problem"]
    assert p.f(p.x0) == pytest.approx(float(row["f"]), rel=1e-9, abs=0)
    assert np.linalg.norm(p.grad(p.x0)) == pytest.approx(float(row["gnorm"]), rel=1e-9, abs=0)


def test_only_one_function_of_the_collections_lacks_a_published_value():
    collected = {found.id for found in entries() if found.collection in ("andrei", "dixmaan", "cutest", "mgh")}
    assert collected - {row["problem"] for row in REFERENCES} == {"dixmaanb"}


@pytest.mark.parametrize("name", [name for name in ids("objective", "least-squares") if name not in FITS])
def test_derivatives_at_random_points(name, plainly, differences):
    p = sized(name)
    points = random_points(p, 2)
    assert_close(p.sample(points), np.array([p.f(x) for x in points]), 1e-12)
    assert_close(p.functions.first_batch(points), np.array([p.grad(x) for x in points]), 1e-12)
    for x in points:
        value, gradient = plainly(p.about.text, x) if p.about.text else (p.f(x), differences(p.f, x))
        assert p.f(x) == pytest.approx(value, rel=1e-11)
        assert_close(p.grad(x), gradient, 1e-11 if p.about.text else 1e-8)
    assert_close(p.hess(x), differences(p.grad, x), 1e-6)


@pytest.mark.parametrize("name", FITS)
def test_a_fit_is_its_curve_against_its_data(name, differences):
    p = problem(name)
    assert p.f(p.x0) == pytest.approx(np.sum((p.curve.at(p.x0, p.curve.t) - p.curve.y) ** 2), rel=1e-12)
    assert_close(p.jac(p.x0) * p.x0, differences(lambda u: p.r(u * p.x0), np.ones(p.n)), 1e-8)


@pytest.mark.parametrize("name", ids("system", "constrained"))
def test_jacobians(name, differences):
    p = sized(name)
    for x in random_points(p, 2):
        assert_close(p.functions.first(x), differences(p.functions.value, x), 1e-8)
        assert_close(p.functions.batch(x[None])[0], p.functions.value(x), 1e-12)


@pytest.mark.parametrize("name", [name for name in ids() if "formula" in definitions()[name]])
def test_the_text_and_the_typeset_form_read_back_as_the_same_problem(name):
    p = sized(name)
    x = random_points(p, 1)[0]
    for text in (p.about.text, p.about.latex)[: 1 if name in FITS else 2]:  # long lists are typeset cut short
        again = formula(text, x0=p.x0)
        assert again.kind == p.kind
        assert again.f(x) == pytest.approx(p.f(x), rel=1e-12)
        assert again.functions.value(x) == pytest.approx(p.functions.value(x), rel=1e-12)


@pytest.mark.parametrize("name", ["ext-rosenbrock", "vardim", "curly20", "noncvxun", "dixmaanl", "harkerp2", "watson"])
def test_the_typeset_gradient_gives_the_slope_along_a_direction(name, plainly):
    p = sized(name)
    x, latex = random_points(p, 1)[0], p.about.gradient_latex
    body = re.search(r"\{\} & (.*) \\\\ & \\text\{where", latex)[1].replace(r"\\ &", "")
    slope = plainly(body.replace(r"\mathbf{e}_", r"\sin"), x)[0]
    assert slope == pytest.approx(p.grad(x) @ np.sin(np.arange(1, p.n + 1)), rel=1e-9)


@pytest.mark.parametrize("name", ids("objective", "least-squares"))
def test_known_minima_and_properties(name):
    properties = entry(name).properties
    for p in {problem(name), sized(name)}:
        least = p.about.minimum
        for x in np.array(p.about.solutions):
            curvatures = np.linalg.eigvalsh(p.hess(x))
            scale = max(1, curvatures[-1])
            assert np.abs(p.grad(x)).max() <= 1e-12 * scale * max(1, np.abs(x).max())
            assert curvatures[0] >= -1e-9 * scale
            assert least is None or p.f(x) == pytest.approx(least, rel=1e-9, abs=1e-20)
        assert least is None or "unbounded below" not in properties
    points = random_points(p, 3, spread=0.3 if "restricted domain" in properties else 1.5)
    hessians = [p.hess(x) for x in points]
    assert least is None or p.sample(points).min() >= least
    if "convex" in properties:
        assert all(np.linalg.eigvalsh(h)[0] >= -1e-9 * np.abs(h).max() for h in hessians)
    if "quadratic" in properties:
        assert_close(hessians[0], hessians[1], 1e-12)
    if "separable" in properties:
        assert (hessians[0] == np.diag(np.diag(hessians[0]))).all()
    if "singular Hessian" in properties and p.about.solutions:
        assert curvatures[0] <= 1e-9 * scale


@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("bdqrtic", 12),
        ("engval1", 12),
        ("gen-tridiagonal-1", 12),
        ("quadratic-qf2", 12),
        ("ext-ep1", 4),
        ("morebv", 6),
        ("broyden-tridiagonal", 2),
        ("penalty-1", 10),
        ("penalty-2", 10),
        ("watson", 6),
    ],
)
def test_scipy_reaches_the_minima_that_are_known_only_by_value(name, n):
    p = problem(name, n)
    found = minimize(p.f, p.x0, jac=p.grad, hess=p.hess, method="trust-exact", options={"gtol": 1e-10})
    assert found.fun == pytest.approx(p.about.minimum, rel=1e-5, abs=1e-15)


@pytest.mark.parametrize("name", ids("system"))
def test_known_roots(name):
    p = problem(name)
    assert bool(p.about.solutions) != ("no root" in entry(name).properties)
    assert all(np.abs(p.F(x)).max() < 1e-14 for x in p.about.solutions)


@pytest.mark.parametrize("name", [name for name in ids("constrained") if "solutions" in definitions()[name]])
def test_constrained_solutions_meet_the_optimality_conditions(name):
    p = problem(name)
    assert p.about.solutions
    for x in p.about.solutions:
        c, rows, m = p.c(x), p.jac(x), p.equalities
        assert (np.abs(c[:m]) < 1e-12).all() and (c[m:] > -1e-12).all()
        normals = np.vstack([rows[np.abs(c) < 1e-9], -rows[:m]])  # an equality's multiplier may have either sign
        assert nnls(normals.T, p.grad(x))[1] < 1e-9
        assert p.f(x) == pytest.approx(p.about.minimum, rel=1e-9, abs=1e-20)


def test_the_random_family_is_seeded():
    one, same, other = (problem("lsq-broyden-constraints", 10, seed=seed) for seed in (1, 1, 2))
    assert one.G.shape == (8, 10) and 4 < np.abs(one.G).max() <= 5
    assert (one.G == same.G).all() and (one.G != other.G).all()
    assert one.c(np.arange(10.0))[:2].tolist() == [-2, -8]


def test_the_helical_valley_is_defined_where_x1_is_zero():
    assert problem("helical-valley").f([0, 1, 2.5]) == pytest.approx(6.25)
