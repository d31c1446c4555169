"""Each kind of finding on a run with that cause planted, and none on good runs."""

import re
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

import stepscope as ss
from stepscope.performance.transformed import MOST_CALLS
from stepscope.solvers import registry
from stepscope.views.export.findings import findings_html
from stepscope.views.python.trace import dumps, loads
from stepscope.views.server.explore_jobs import explore, findings
from stepscope.views.terminal.commands import main


def kinds(trace):
    return [finding.kind for finding in trace.diagnose()]


def two(x):
    return [x[0] ** 2 + x[1] - 3, x[0] - x[1] ** 3]


@pytest.mark.parametrize(
    ("solver", "problem", "words"),
    [
        (
            "bfgs",
            ss.Objective(lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2, [0, 0], lambda x: [2 * x[0] - 2, 2 * x[1]]),
            "component 2",
        ),
        ("bfgs", ss.Objective(rosen, [-1.2, 1], lambda x: -rosen_der(x)), "sign is the wrong way"),
        ("bfgs", ss.Objective(rosen, [-1.2, 1], lambda x: rosen_der(x) * [1, 1.01]), "component 2"),
        ("newton", ss.Objective(rosen, [-1.2, 1], rosen_der, lambda x: rosen_hess(x) + np.diag([0, 50])), "Hessian"),
        ("lbfgs", ss.Objective(lambda x: x @ x, np.ones(500), lambda x: 2 * x + np.eye(1, 500, 321)[0]), "nent 322 "),
        ("dfsane", ss.System(two, [1, 2], lambda x: [[2 * x[0], 1], [1, -3 * x[1]]]), "row 2, column 2"),
        ("bfgs", ss.LeastSquares(two, [1, 2], lambda x: [[x[0], 1], [1, -3 * x[1] ** 2]]), "row 1, column 1"),
        (
            "scipy-slsqp",
            ss.Constrained(
                lambda x: x @ x, [1, 2], lambda x: 2 * x, eq=lambda x: [x.sum() - 1], eq_jac=lambda x: [1, 2]
            ),
            "row 1, column 2",
        ),
    ],
)
def test_a_wrong_derivative_is_named(solver, problem, words):
    first = ss.solve(solver, problem, record=False, max_evaluations=300).diagnose()[0]
    assert first.kind == "wrong-derivative" and words in first.text


@pytest.mark.parametrize(
    ("f", "grad", "x0"),
    [
        (lambda x: np.abs(x).sum(), lambda x: np.where(x < 0, -1.0, 1.0), [0, 0]),
        (lambda x: x[0] ** 3, lambda x: 3 * x**2, [0]),
        (lambda x: round(rosen(x), 4), rosen_der, [-1.2, 1]),
        (lambda x: np.float32(rosen(x) + 1e4), lambda x: np.float32(rosen_der(x)), [-1.2, 1]),
        (lambda x: np.sin(300 * x[0]), lambda x: 300 * np.cos(300 * x), [40]),
        (lambda x: np.sqrt(x[0]), lambda x: 0.5 / np.sqrt(x), [1e-9]),
    ],
    ids=["kink", "inflection", "rounded", "float32", "fast wave", "edge"],
)
def test_a_right_derivative_of_an_awkward_function_is_let_be(f, grad, x0):
    assert "wrong-derivative" not in kinds(ss.solve("bfgs", ss.Objective(f, x0, grad), max_evaluations=200))


@pytest.mark.parametrize(
    ("solver", "text", "x0", "options", "first"),
    [
        ("trfbb", "|x| + 2|y|", None, {"max_evaluations": 1500}, "kink"),
        ("trust-region", "sqrt(x) + (y - 1)^2", [1, 0], {"max_evaluations": 500}, "kink"),
        ("bfgs", "1e-8((x - 1)^2 + (y - 2)^2)", [0, 0], {}, "scale"),
        ("gradient-descent", "(x - 1)^2 + 1e8 (y - 2)^2 + 1e8 y^4", [0, 0.3], {"max_evaluations": 300}, "scale"),
        ("dfsane", "1e-8(x - 1) = 0; 1e-8(y - 2) = 0", [0, 0], {}, "scale"),
        ("scipy-cobyqa", "(1e7 x - 3)^4", [1e-7], {}, "scale"),
        ("exact-penalty", "(x - 2)^2 + y^2 s.t. 1e-12(x - 1) = 0", [0, 1], {}, "scale"),
        ("bfgs", "1 - exp(-x^2)", [8], {}, "flat"),
        ("dfsane", "x^2 + 1 = 0; y = 0", [1, 1], {"max_evaluations": 2000}, "flat"),
        ("bfgs", "exp(x) - 3x + 1e3 cos(x/7)^2", [1], {"tol": 1e-300, "max_evaluations": 500}, "rounding"),
        ("bfgs", "x^2 + y^2", [0, 0], {}, "at-start"),
        ("bfgs", "x^2 - y^2 + y^4", [1, 0], {}, "other-solver"),
    ],
)
def test_the_cause_comes_first(solver, text, x0, options, first):
    trace = ss.solve(solver, ss.formula(text, x0=x0), record=False, **options)
    if first == "rounding" and trace.success:
        assert trace.outcome.g_norm == 0  # a lucky landing
    else:
        assert kinds(trace)[0] == first and "no minimum" not in trace.message


@pytest.mark.parametrize("solver", [s for s in registry.solvers() if s.family != "own"], ids=lambda s: s.id)
def test_a_good_run_raises_no_alarm(solver):
    name = ("circle" if solver.equalities else "dropping") if solver.kind == "constrained" else "bowl"
    trace = ss.solve(solver.id, name if solver.takes(ss.problem(name).kind) else "two-roots", record=False)
    assert trace.outcome.tone == "good" and trace.diagnose() == []


@pytest.mark.parametrize("n", [2, 10, 2000])
@pytest.mark.parametrize("budget", [20, 50_000])
def test_the_extra_calls_are_bounded_and_change_nothing(n, budget):
    calls = []

    def counting(function):
        return lambda x: calls.append(1) or function(x)

    weights = np.linspace(1, 30, n)
    problem = ss.Objective(
        counting(lambda x: weights @ np.cosh(x)), np.ones(n), counting(lambda x: weights * np.sinh(x))
    )
    trace = ss.solve("barzilai-borwein", problem, record=False, max_evaluations=budget // 4)
    before, x = len(calls), trace.x.copy()
    found = trace.diagnose()
    assert len(calls) - before <= (MOST_CALLS if found else 300) and (trace.x == x).all()
    assert (found == []) == trace.success


def test_a_function_that_raises_off_the_path_does_no_harm():
    def f(x):
        if x[0] > 1 + 1e-7:
            raise ValueError("too far")
        return (x[0] - 1) ** 2

    assert kinds(ss.solve("newton", ss.Objective(f, [0], lambda x: 2 * (x - 1), lambda x: [[2]]))) == []


def test_a_loaded_trace_is_judged_by_its_record():
    trace = ss.solve("df-dfsane", ss.formula("x^2+y^2=4; exp(x)+y=1", x0=[1, 1]), max_evaluations=200)
    on_record = [kind for kind in kinds(trace) if kind == "better-point"]
    assert kinds(loads(dumps(trace).encode())) == on_record == ["better-point"]


def test_the_link_in_the_app_tries_the_remedy():
    shown = explore({"formula": "1e-8((x - 1)^2 + (y - 2)^2)", "x0": "0,0", "solver": "bfgs"})
    link = unescape(re.search(r'href="(.*?)"', findings(shown.ended))[1])
    mended = explore(dict(parse_qsl(urlsplit(link).query))).ended
    assert mended.x == pytest.approx([1, 2], abs=1e-4) and findings(mended) == ""


def test_the_command_line_and_a_notebook_show_it(capsys):
    assert main(["run", "bfgs", "--formula", "exp(-x)"]) == 0
    assert "[flat]" in capsys.readouterr().out
    wrong = ss.Objective(rosen, [-1.2, 1], lambda x: -rosen_der(x), title="<b>")
    html = ss.solve("bfgs", wrong, record=False)._repr_mimebundle_()["text/html"]
    assert 'data-kind="wrong-derivative"' in html and "ss.solve(&quot;nelder-mead&quot;" in html
    assert findings_html([], None) == ""


@pytest.mark.parametrize("solver", ["newton", "bfgs"])
def test_a_bowl_beside_a_huge_value_is_no_plateau(solver):
    trace = ss.solve(solver, ss.formula("1e8*(x^2 - 2e7*x) + y^2", x0=[0, 0]))
    assert trace.success and "flat" not in kinds(trace)
