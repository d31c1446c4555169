import json
import socket

import pytest

import stepscope as ss
from stepscope.views.terminal.commands import main


def run(capsys, *arguments):
    code = main([str(argument) for argument in arguments])
    return code, *capsys.readouterr()


def test_json_holds_the_outcome_under_the_traces_names(capsys):
    code, out, _ = run(capsys, "run", "trfbb", "ext-rosenbrock", "--n", 2, "--set", "memory=5", "--json")
    trace, outcome = ss.solve("trfbb", "rosenbrock", memory=5), json.loads(out)
    assert code == 0 and outcome.pop("x") == pytest.approx([1, 1], abs=1e-5)
    assert list(outcome) == ["success", "status", "message", "f", "iterations", "f_evals", "g_evals"]
    assert (outcome["status"], outcome["iterations"]) == ("converged", trace.iterations)


@pytest.mark.parametrize("start", [["-1.5,2"], ["-1.5", "2"], ["-1.5,", "2"], ["(-1.5, 2)"], ["[-1.5", "2]"]])
def test_a_start_or_a_formula_may_begin_with_a_minus(capsys, start):
    code, out, _ = run(
        capsys, "run", "bfgs", "--formula", "-x^2+y^2", "--x0", *start, "--set", "max_iterations=0", "--json"
    )
    assert (code, json.loads(out)["x"], json.loads(out)["f"]) == (1, [-1.5, 2], 1.75)


def test_an_undefined_value_is_null_in_json(capsys):
    code, out, _ = run(capsys, "run", "trfbb", "log-barrier", "--x0", "-1,0", "--json")
    assert (code, json.loads(out)["f"]) == (1, None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run trfb rosenbrock", "Did you mean trfbb"),
        ("run trfbb x^2+y^2", "after --formula"),
        ("run trfbb rosenbrock --memory 5", "--set NAME=VALUE"),
        ("run trfbb", "either a problem's name or --formula"),
        ("run trfbb ext-rosenbrock --n 3", "Try n = 2 or n = 4"),
        ("run trfbb rosenbrock --set memory", "NAME=VALUE"),
        ("run trfbb rosenbrock --set memory=-1", "memory must be"),
        ("run trfbb bowl --set problem.condition=high", "condition must be a number"),
        ("run trfbb --formula x+*y", "▸"),
        ("run trfbb rosenbrock --save nowhere/run.json", "its folder does not exist"),
        ("list solvers nobody", "no solver called"),
        ("--port 70000", "--port must be"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(capsys, arguments, words):
    code, out, err = run(capsys, *arguments.split())
    assert (code, out) == (2, "") and words in err


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, err = run(capsys, "--port", taken.getsockname()[1], "--no-browser")
    assert code == 2 and "Try another --port" in err


def test_a_run_writes_its_files_and_its_python(capsys, tmp_path):
    files = [part for kind in ("save", "html", "csv") for part in (f"--{kind}", tmp_path / kind)]
    code, out, _ = run(capsys, "run", "newton", "bowl", "--set", "problem.condition=7", "--python", *files)
    trace = ss.solve("newton", ss.problem("bowl", condition=7))
    assert code == 0 and trace.message in out and "condition=7" in out
    assert ss.load(tmp_path / "save").events == trace.events
    assert "stepscope-player" in (tmp_path / "html").read_text(encoding="utf-8")
    assert len((tmp_path / "csv").read_text(encoding="utf-8").splitlines()) == trace.iterations + 2


@pytest.mark.parametrize(
    ("what", "word"), [("solvers", "sort-orbit"), ("problems", "dixmaane"), ("solvers trfbb", "memory")]
)
def test_lists(capsys, what, word):
    code, out, _ = run(capsys, "list", *what.split())
    assert code == 0 and word in out


def test_the_table_gives_the_books_iterates_under_the_users_names(capsys):
    formula = "f(u, v) = 2u^2 + v^2 - 2uv - 8u + 2v + 10 from (-2, -2)"
    code, out, _ = run(capsys, "run", "gd", "--formula", formula, "--preset", "by-hand", "--iterations", 2, "--table")
    rows = [line.split() for line in out.splitlines()[:4]]
    assert code == 1 and rows[0][:4] == ["k", "u", "v", "f"] and "(u, v) = (1.09" in out
    numbers = [float(cell) for row in rows[1:] for cell in row[:3]]
    assert numbers == pytest.approx([0, -2, -2, 1, 0.611765, -2.435294, 2, 1.097285, 0.477828], abs=1e-6)


def test_the_table_leaves_json_alone(capsys):
    _, out, err = run(capsys, "run", "newton", "booth", "--table", "--json")
    assert json.loads(out)["success"] and err.split()[:3] == ["k", "x", "y"]
