"""`ss.compare`, and the race that it draws."""

import numpy as np
import pytest
from marks import shown

import stepscope as ss


@pytest.fixture(scope="module")
def runs():
    return [ss.solve(solver, "himmelblau") for solver in ("gradient-descent", "newton", "scipy-lbfgsb")]


def test_the_table_holds_each_runs_own_counts(runs):
    table = ss.compare(runs).to_frame()
    assert list(table.index) == ["Gradient descent", "Newton's method", "SciPy L-BFGS-B (black box)"]
    assert list(table.f_evals) == [run.f_evals for run in runs]
    assert list(table.place) == [3, 1, 2]
    assert list(table.order[:2]) == pytest.approx([1, 2], abs=0.05)


@pytest.mark.parametrize("by", ["evaluations", "iterations"])
def test_at_each_step_a_path_ends_where_that_budget_ends_the_run(runs, by):
    scene = ss.compare(runs, by=by)._scene()
    for step in (2, 6, len(scene.groups) // 2):
        stopped = ss.solve("gradient-descent", "himmelblau", **{f"max_{by}": scene.groups[step]})
        assert np.array_equal(shown(scene, "map", "Gradient descent", step)[-1][0], stopped.x)
        error = shown(scene, by, "Gradient descent", step)[-1][0, 1]
        assert error == pytest.approx(np.hypot(*(stopped.x - (3, 2))))


def test_the_verdict_names_the_winner_and_what_was_not_counted(runs):
    words = repr(ss.compare(runs))
    assert f"Newton's method wins with {runs[1].f_evals} evaluations, against {runs[2].f_evals}" in words
    assert f"{runs[1].outcome.h_evals} Hessians" in words


def test_the_verdict_says_when_runs_end_apart_or_fail():
    runs = [ss.solve("bfgs", "himmelblau", x0=x0) for x0 in ([3, 3], [-3, 3])]
    assert "different points" in repr(ss.compare(runs)).split("  BFGS")[0]
    failed = [ss.solve(solver, "no-root", max_iterations=5) for solver in ("dfsane", "scipy-dfsane")]
    assert repr(ss.compare(failed)).startswith("No run converged. DF-SANE ran out of iterations")


@pytest.mark.parametrize(
    ("problem", "solvers"),
    [
        (ss.formula("x^4 - x"), ("newton", "dfsane")),
        (ss.problem("ext-rosenbrock", n=200), ("lbfgs", "htsa")),
        ("two-roots", ("dfsane", "scipy-dfsane")),
        ("hs23", ("exact-penalty", "scipy-slsqp")),
        (ss.Objective(lambda x: x @ x + x[0] ** 4, [1, 2]), ("bfgs", "nelder-mead")),
        (ss.formula("x^2 + y^2", x0=[0, 0]), ("newton", "bfgs")),
        (ss.formula("x - log(x) + y^2", x0=[-1, 0]), ("newton", "nelder-mead")),
    ],
)
@pytest.mark.parametrize("measure", ["auto", "value", "norm"])
def test_every_kind_of_race_is_drawn(problem, solvers, measure):
    scene = ss.compare([ss.solve(solver, problem) for solver in solvers], measure=measure)._scene()
    assert scene.pack()
    assert all(scene.texts[-1:]) and len(scene.roster) == 2


def test_saved_traces_race_alike_and_names_stay_text(runs, tmp_path):
    for i, run in enumerate(runs):
        run.save(tmp_path / f"{i}.json")
    loaded = ss.compare({f"<b>{i}</b>": ss.load(tmp_path / f"{i}.json") for i in range(3)})
    assert loaded._scene().groups == ss.compare(runs)._scene().groups
    assert any(kind == "field" for kind, _ in loaded._scene().panels["map"].layers)
    assert "<b>" not in loaded._static_html()


def test_figures_name_the_runs(runs):
    chart = ss.compare(runs).figures()["evaluations"]
    assert "Newton's method" in {trace.name.replace("&#x27;", "'") for trace in chart.data if trace.showlegend}


def test_bad_input_is_named(runs):
    one, other = (ss.solve("bfgs", ss.Objective(lambda x, c=c: x @ x + c, [1, 1])) for c in (0, 1))
    for given, settings, cause in [
        (runs[:1], {}, "2 to 6 runs, not 1"),
        (runs[0], {}, "2 to 6 runs, not 1"),
        (runs * 3, {}, "not 9"),
        (["newton", "bfgs"], {}, "'newton' is not one"),
        ([runs[0], ss.solve("newton", "bowl")], {}, "share one problem"),
        ([one, other], {}, "share one problem"),
        ([runs[0], ss.solve("newton", "himmelblau", record=False)], {}, "record=True"),
        ([runs[0], ss.solve("newton", "himmelblau", record=range(2, 4))], {}, "record=True"),
        (runs, {"by": "iteration"}, "Did you mean iterations"),
        (runs, {"measure": "luck"}, "luck"),
    ]:
        with pytest.raises(ss.InputError, match=cause):
            ss.compare(given, **settings)
