"""Tables, figures, Python lines and the notebook's display of a trace."""

import ast
import io
import math
import sys

import numpy as np
import pandas as pd
import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.views.export.iteration_table import iterations_csv
from stepscope.views.export.python_code import python_lines

ONE_OF_EACH_FAMILY = {each.family: each for each in registry.solvers() if each.family != "own"}
WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(scope="module")
def trace():
    return ss.solve("trust-region", "rosenbrock")


def test_the_table_has_one_numeric_row_for_each_iterate(trace):
    frame = trace.to_frame()
    assert frame.iteration.tolist() == list(range(trace.iterations + 1))
    assert set(map(str, frame.dtypes)) == {"int64", "float64"}
    np.testing.assert_allclose(frame.f, 100 * (frame.x2 - frame.x1**2) ** 2 + (1 - frame.x1) ** 2, atol=1e-20)
    np.testing.assert_allclose(frame.distance, np.hypot(frame.x1.diff(), frame.x2.diff()))
    assert (frame.distance.shift(-1) <= frame.radius * (1 + 1e-9))[:-1].all()
    assert frame.trials.sum() + 1 == frame.f_evals.iloc[-1] == trace.f_evals
    assert (frame.trials - frame.rejected).sum() == trace.iterations
    assert all(isinstance(trace.events[step], ss.Iteration) for step in frame.step)


def test_the_csv_is_the_table_to_the_last_digit(trace):
    read = pd.read_csv(io.StringIO(iterations_csv(trace)), dtype=str)
    read = read.map(float).astype(trace.to_frame().dtypes)
    pd.testing.assert_frame_equal(read, trace.to_frame(), check_exact=True)


def test_tables_of_unusual_runs():
    window = ss.solve("lbfgs", ss.problem("ext-rosenbrock", n=200), record=range(2, 9, 3)).to_frame()
    assert window.iteration.tolist() == [2, 5, 8] and window.distance.isna().all() and "x1" not in window
    assert ss.solve("newton", "bowl", record=range(50, 60)).to_frame().empty
    assert ss.solve("exact-penalty", "circle").to_frame().violation.iloc[-1] < 1e-6
    with pytest.raises(ss.InputError, match="not recorded"):
        ss.solve("newton", "bowl", record=False).to_frame()


def test_figures_hold_the_runs_numbers(trace):
    figures, frame = trace.figures(), trace.to_frame()
    path = next(curve for curve in figures["map"].data if curve.name == "iterates")
    values = next(curve for curve in figures["values"].data if curve.name == "f")
    assert (list(path.x), list(path.y), list(values.y)) == (list(frame.x1), list(frame.x2), list(frame.f))
    assert figures["map"].data[0].type == "contour" and figures["norms"].layout.yaxis.type == "log"
    assert figures["radii"].layout.xaxis.range[1] >= trace.iterations - 1


@pytest.mark.parametrize("solver", ONE_OF_EACH_FAMILY.values(), ids=lambda solver: solver.id)
def test_every_family_has_figures(solver):
    typed = ["(x-2)^2 subject to x <= 1", "x^2 + y^2 + z^2 subject to x + y z >= 3"]
    for text in typed if solver.kind == "constrained" else ["(x^2 - 2)^2", "(x^2 - y)^2 + (y - 1)^2 + z^2"]:
        figures = ss.solve(solver.id, ss.formula(text), max_evaluations=12).figures()
        assert figures["map"].data and len(figures) > 1


@pytest.mark.parametrize(
    "experiment",
    [
        Experiment("trfbb", "rosenbrock", x0=(0.1, 1 / 3), preset="paper", options={"tol": 1e-3}),
        Experiment("newton", "bowl", sliders={"condition": 7.5}),
        Experiment("lbfgs", "ext-rosenbrock", x0=tuple(np.linspace(-1e-5, 1, 30)), options={"max_iterations": 4}),
        Experiment("orbit", "himmelblau", preset="paper", options={"radius": None, "max_evaluations": 15}),
        Experiment("dfsane", formula="x² + y² = 4\n\\frac{x}{2} = y", x0=(1.0, 2.0)),
        Experiment("bfgs", formula="sum(i (x[i] - 2)^2, i = 1..n)", n=5),
    ],
    ids=lambda experiment: experiment.solver,
)
def test_the_python_lines_repeat_the_run(experiment):
    scope = {}
    exec(python_lines(experiment), scope)
    assert scope["trace"].events == ss.Trace.of(experiment.start()).events


def test_a_strangers_text_stays_a_literal_in_the_python_lines():
    odd = "\"')\nprint(1) #\\"
    experiment = Experiment(odd, odd, sliders={odd: math.inf}, preset=odd, options={odd: odd, "class": 1})
    tree = ast.parse(python_lines(experiment))
    calls = [ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)]
    assert sorted(calls) == ["float", "print", "ss.problem", "ss.solve"]
    assert sum(isinstance(node, ast.Constant) and node.value == odd for node in ast.walk(tree)) == 6


def test_a_race_has_figures_and_a_player(trace):
    race = ss.compare([trace, ss.solve("newton", "rosenbrock")])
    ends = [(curve.x[-1], curve.y[-1]) for curve in race.figures()["map"].data if "lines" in getattr(curve, "mode", "")]
    assert sum(end == pytest.approx((1, 1), abs=1e-4) for end in ends) >= 2 and race.player(-1).step > 0


def test_players_have_their_own_checked_steps(trace, tmp_path):
    first, second = trace.player(), trace.player(step=-1)
    first.step = np.int64(7)
    assert (first.step, second.step, first.steps) == (7, len(trace.events) - 1, len(trace.events))
    for wrong in (first.steps, 1.5, "3"):
        with pytest.raises(ss.InputError, match="step must be"):
            first.step = wrong
        with pytest.raises(ss.InputError, match="step must be"):
            trace.to_html(tmp_path / "run.html", wrong)
    assert first.step == 7 and {WIDGET, "text/html"} <= set(trace._repr_mimebundle_()[0])


def test_without_anywidget_the_output_is_static(monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    trace = ss.solve("bfgs", ss.Objective(lambda x: x[0] ** 4, [3], title="<b>x</b>"))
    (html,) = trace._repr_mimebundle_().values()
    assert "&lt;b&gt;x&lt;/b&gt;" in html and "Converged" in html and "<td>81</td>" in html and "anywidget" in html
    with pytest.raises(ImportError, match="install anywidget"):
        trace.player()


def test_a_run_that_was_not_recorded_shows_its_outcome():
    assert "Converged" in ss.solve("newton", "bowl", record=False)._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: ss.benchmark(["bfgs"], [ss.problem("bowl")]), "ids from the catalogue"),
        (lambda: ss.benchmark("bfgs", "bowl", n=0), "n takes"),
        (lambda: ss.benchmark("bfgs", "bowl", jobs=0), "jobs takes"),
        (lambda: ss.benchmark(["bfgs", "dfsane"], "bowl"), "different kinds"),
        (lambda: ss.profile([1, 2]), "needs a table"),
    ],
)
def test_a_bad_sweep_is_explained(call, words):
    with pytest.raises(ss.InputError, match=words):
        call()


def test_a_profile_of_a_table_made_by_hand():
    table = pd.DataFrame({"problem": list("ppqq"), "solver": list("abab"), "cost": [1, 4, 2, math.nan]})
    for given in (table, table.set_index(["problem", "solver"])):
        b = next(curve for curve in ss.profile(given).data if curve.name == "b")
        assert (b.x[:2], b.y) == ((1, 4), (0, 0.5, 0.5))


def test_figures_at_a_step_show_that_step_and_nothing_later(trace):
    step = [i for i, event in enumerate(trace.events) if type(event) is ss.Trial][5]
    figures, trial = trace.figures(step=step), trace.events[step]
    assert {"map", "closeup", "slice", "gauge", "values"} <= figures.keys()
    drawn = {curve.name: curve for curve in figures["closeup"].data}
    assert [*drawn["trial"].x, *drawn["trial"].y] == trial.x.tolist() and "trust region" in drawn
    assert len(drawn["iterates"].x) == trace.counts[step][0] + 1
    left, right = figures["closeup"].layout.xaxis.range
    assert left < trial.x[0] < right
    with pytest.raises(ss.InputError, match="step must be"):
        trace.figures(step=10**6)
