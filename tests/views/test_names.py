"""The user's names for variables and for solvers."""

import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.views.export.python_code import python_lines
from stepscope.views.families import scene_of


@pytest.mark.parametrize(
    ("text", "axes", "columns"),
    [
        ("f(u, v) = u^2 + 3v^4", ("u", "v"), ["u", "v"]),
        ("x^2 + 3y^4", ("x", "y"), ["x1", "x2"]),
        ("x1^2 + 3x2^4", ("x1", "x2"), ["x1", "x2"]),
        ("x[0]^2 + 3x[1]^4", ("x0", "x1"), ["x0", "x1"]),
        ("f(t, radius) = t^2 + 3radius^4", ("t", "radius"), ["t (variable)", "radius (variable)"]),
    ],
)
def test_names_reach_the_axes_and_the_table_and_survive_saving(text, axes, columns, tmp_path):
    ss.solve("bfgs", ss.formula(text, x0=[3, 2])).save(tmp_path / "run.json")
    trace = ss.load(tmp_path / "run.json")
    panel = scene_of(trace).panels["map"]
    assert (panel.x_label, panel.y_label) == axes
    assert trace.to_frame()[columns].iloc[0].tolist() == [3, 2]


def test_the_first_sentence_names_the_variables():
    assert "(θ, φ) = (1, 1)" in scene_of(ss.solve("trust-region", ss.formula("θ^2 + φ^4"))).texts[0]


def test_the_python_lines_keep_a_slider():
    trace, names = ss.solve("newton", ss.formula("(x - λ)^2 where λ = 1", sliders={"λ": 4})), {}
    exec(python_lines(trace.experiment), names)
    assert names["trace"].x == pytest.approx([4])


@pytest.mark.parametrize(
    ("alias", "solver"),
    [
        *[("cg", "conjugate-gradient"), ("steepest-descent", "gradient-descent"), ("l-bfgs", "lbfgs")],
        *[
            ("lm", "levenberg-marquardt"),
            ("sqp", "filter-sqp"),
            ("Newton's method", "newton"),
            ("SLSQP", "scipy-slsqp"),
        ],
    ],
)
def test_an_alias_is_the_solver(alias, solver):
    assert registry.solver(alias).id == solver


@pytest.mark.parametrize(
    ("variant", "advice"),
    [
        *[("dogleg", "trust-region.*subproblem=dogleg"), ("DFP", "bfgs.*update=dfp")],
        *[("nesterov", "momentum.*nesterov=true"), ("quadratic penalty", "augmented-lagrangian.*preset")],
    ],
)
def test_a_variant_names_its_solver(variant, advice):
    with pytest.raises(ValueError, match=advice):
        registry.solver(variant)
