"""Every solver's variables obey its own equations, which are written out again here."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.linalg import norm

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment

SOLVERS = [each for each in registry.solvers() if each.family != "own" and not each.black_box]


@cache
def traces(name):
    experiments = [Experiment.of_example(name, example) for example in registry.solver(name).examples]
    return [ss.Trace.of(replace(each, options={**each.options, "max_iterations": 25}).start()) for each in experiments]


def held_at(name, kind, /, **fields):
    """Each event of a kind in the solver's examples, with the variables after it and before it."""
    found = []
    for trace in traces(name):
        held = [trace.variables(step) for step in range(len(trace.events))]
        for step, event in enumerate(trace.events):
            if type(event) is kind and all(getattr(event, key) == value for key, value in fields.items()):
                found.append((event, held[step], held[step - 1]))
    assert found
    return found


def near(a, b, share=1e-7):
    return norm(np.subtract(a, b)) <= share * max(norm(a), norm(b)) + 1e-13


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda each: each.id)
def test_x_f_and_g_are_the_problems_own_and_the_step_leads_to_the_trial(solver):
    for trace in traces(solver.id):
        problem = trace.problem
        for step, event in enumerate(trace.events):
            v = trace.variables(step)
            assert v.keys() <= trace.method.pseudocode.symbols.keys()
            if type(event) is ss.Iteration:
                assert np.array_equal(v["x"], event.x)
                assert near(v["f"], norm(problem.F(v["x"])) ** 2 / 2 if "F" in v else problem.f(v["x"]))
                assert "F" not in v or near(v["F"], problem.F(v["x"]))
                assert "g" not in v or near(v["g"], problem.grad(v["x"]))
            elif type(event) is ss.Trial and event.role == "step" and "d" in v:
                origin = v["z"] if event.line == "trial" and "T" in v else v["x"]
                reached = origin + (1 if event.t is None else v["t"]) * v["d"]
                reached += v["t"] ** 2 * v["v"] if "Φ" in v and event.t else 0
                corrected = "corner" in event.facts or (solver.id, event.line) == ("exact-penalty", "weight")
                assert near(reached, event.x, 1e-12) or corrected, (step, event)
        assert np.array_equal(trace.variables(-1)["x"], trace.x)


DIRECTIONS = {
    "gradient-descent": lambda v: (v["d"], -v["g"]),
    "barzilai-borwein": lambda v: (v["d"], -v["σ"] * v["g"]),
    "newton": lambda v: (v["H"] @ v["d"], -v["g"]),
    "bfgs": lambda v: (v["B"] @ v["d"], -v["g"]),
    "newton-raphson": lambda v: (v["J"] @ v["d"], -v["F"]),
    "broyden": lambda v: (v["B"] @ v["d"], -v["F"]),
    "gauss-newton": lambda v: (v["J"].T @ v["J"] @ v["d"], -v["J"].T @ v["r"]),
    "levenberg-marquardt": lambda v: (v["J"].T @ v["J"] @ v["d"] + v["λ"] * v["d"], -v["J"].T @ v["r"]),
    "adam": lambda v: (v["d"], -v["t"] * v["m̂"] / (np.sqrt(v["v̂"]) + v["ε"])),
    "impbot": lambda v: ((v["B"] + np.eye(2) / v["h"]) @ v["d"], -v["g"]),
    "adaptive-tr": lambda v: (v["d"], -min(1 / v["γ"], v["Δ"] / norm(v["g"])) * v["g"]),
    **dict.fromkeys(("dfsane", "nf-dfsane", "df-dfsane"), lambda v: (v["d"], -v["σ"] * v["F"])),
}


@pytest.mark.parametrize("name", DIRECTIONS)
def test_the_direction_solves_the_methods_equation(name):
    assert all(near(*DIRECTIONS[name](v), 1e-6) for _, v, _ in held_at(name, ss.Trial, role="step"))


def test_inner_steps_start_from_z_with_the_gradient_there():
    problem = ss.problem("rosenbrock")
    for _, v, _ in held_at("trfbb", ss.Trial, line="trial"):
        assert near(v["d"], -min(1 / v["γ"], v["Δ"] / norm(v["g"])) * v["g"], 1e-6)
    for _, v, _ in held_at("nnfbb", ss.Trial, line="trial"):
        assert near(v["g"], problem.grad(v["z"])) and near(v["d"], -v["g"] / v["γ"], 1e-6)
    for _, v, _ in held_at("nnfbb", ss.Trial, line="fallback"):
        assert near(v["g"], problem.grad(v["x"])) and near(v["d"] / norm(v["d"]), -v["g"] / norm(v["g"]))
    for _, v, _ in held_at("nnfbb", ss.Test, name="filter"):
        assert near(v["v"], problem.grad(v["z"])) and ("w" not in v or v["w"].tolist() in v["filter"].tolist())


@pytest.mark.parametrize(("name", "matrix"), [("trust-region", "H"), ("adaptive-tr", "γ"), ("trfbb", "γ")])
def test_the_ratio_follows_from_the_variables(name, matrix):
    for trace in traces(name):
        for step, event in enumerate(trace.events):
            if type(event) is ss.Test and event.name == "ratio":
                v = trace.variables(step)
                predicted = -v["g"] @ v["d"] - v["d"] @ np.dot(v[matrix], v["d"]) / 2
                actual = v["R"] - trace.problem.f(v.get("z", v["x"]) + v["d"])
                assert norm(v["d"]) <= v["Δ"] * (1 + 1e-6)
                assert predicted < 1e-7 or v["r"] == pytest.approx(actual / predicted, rel=1e-5, abs=1e-6)


def test_the_updates_follow_from_s_and_y():
    for event, v, before in held_at("bfgs", ss.Model, line="update"):
        s, y = v["s"], v["y"]
        B = y @ y / (s @ y) * np.eye(2) if "rescaled" in event.facts else before["B"]  # as its pseudocode says
        assert near(v["B"] @ s, y, 1e-6)
        assert near(v["B"], B - np.outer(B @ s, B @ s) / (s @ B @ s) + np.outer(y, y) / (s @ y), 1e-6)
    for _, v, _ in held_at("broyden", ss.Model, line="update"):
        assert near(v["B"] @ v["s"], v["y"], 1e-6)
    for _, v, before in held_at("momentum", ss.Model):
        assert near(v["v"], v["β"] * before.get("v", 0) - v["t"] * v["g"])
    for _, v, before in held_at("conjugate-gradient", ss.Model, kind="line"):
        assert near(v["d"], -v["g"] + v.get("β", 0) * before.get("d", 0))
    for name, symbol in [("barzilai-borwein", "σ"), ("dfsane", "σ"), ("df-dfsane", "σ"), ("frscg", "θ")]:
        for event, v, _ in held_at(name, ss.ParameterChange, cause=""):
            assert event.name == "t" or near(v[symbol], v["s"] @ v["s"] / (v["s"] @ v["y"]), 1e-5)
    for _, v, _ in held_at("frscg", ss.Model, line="mix"):
        assert near(v["d"], -v["θ"] * v["g"] + v["β"] * v["s"])
    for _, v, _ in held_at("lbfgs", ss.Model, line="model"):
        assert near(v["γ"], v["y"] @ v["y"] / (v["s"] @ v["y"]) if v["pairs"] else 1)
    for _, v, _ in held_at("htsa", ss.Trial, line="flow"):
        assert near((v["B"] + np.eye(2) / v["h"]) @ v["d"], -v["g"], 1e-6)
    for _, v, _ in held_at("nelder-mead", ss.Trial, line="reflect"):
        assert near(v["c"], v["simplex"][:-1].mean(axis=0)) and near(v["r"], 2 * v["c"] - v["simplex"][-1])


def test_the_constrained_methods_variables():
    for _, v, _ in held_at("filter-sqp", ss.Trial, line="trial"):
        assert near(v["q"], -v["g"] @ v["d"] - v["d"] @ v["B"] @ v["d"] / 2) and max(abs(v["d"])) <= v["Δ"] * (1 + 1e-9)
    for _, v, _ in held_at("filter-sqp", ss.FilterChange):
        assert v["filter"][-1].tolist() == [v["h"], v["f"]]
    for _, v, _ in held_at("exact-penalty", ss.Iteration):
        assert near(v["ψ"], v["μ"] * v["f"] + v["V"])
    for _, v, _ in held_at("log-barrier", ss.Iteration, line="check"):
        assert near(v["Φ"], v["f"] - v["μ"] * np.log(v["c"]).sum()) or (v["c"] < 1e-6).any()


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda each: each.id)
def test_no_parameter_changes_unseen(solver):
    """Each change starts from the value that the variable was last seen to have."""
    for trace in traces(solver.id):
        symbols = trace.method.pseudocode.symbols
        for step, event in enumerate(trace.events):
            for name, symbol in symbols.items() if type(event) is ss.ParameterChange else ():
                if ("parameter-change", event.name, "new") in symbol.places:
                    assert near(trace.variables(step - 1).get(name, event.old), event.old), (name, step)
                    assert trace.variables(step)[name] == event.new


def test_a_students_solver_gets_its_variables_from_its_events(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})

    @ss.solver("mine", pseudocode={"go": "go"}, symbols={"α": ss.Symbol("the step length", "trial.t")})
    def mine(problem, x, damping=2.0):
        while True:
            yield ss.Iteration("go", x, problem.f(x), g := problem.grad(x), facts={"energy": 7.0})
            yield ss.Model("go", x, problem.f(x), g, damping)
            yield ss.Trial("go", x := x - 0.01 * g / damping, problem.f(x), 0.01)
            yield ss.ParameterChange("go", "damping", damping, damping := 2 * damping)

    trace = ss.solve("mine", "bowl", max_iterations=3)
    v = trace.variables(7)
    assert near(v["B"] @ v["d"], -v["g"]) and near(v["x"] + v["α"] * v["d"], trace.events[7].x) and "t" not in v
    assert [trace.variables(step)["damping"] for step in (0, 7, 8)] == [2, 4, 8] and v["energy"] == 7


@pytest.mark.parametrize(
    "file", sorted((Path(__file__).parents[1] / "storage" / "version-1").iterdir()), ids=lambda p: p.stem
)
def test_a_version_1_trace_shows_what_its_events_hold(file):
    trace = ss.load(file)
    trials = [step for step, event in enumerate(trace.events) if type(event) is ss.Trial and event.role == "step"]
    v, trial = trace.variables(trials[0]), trace.events[trials[0]]
    assert {"x", "f"} <= v.keys() and near(v["x"] + (trial.t or 1) * v["d"], trial.x)


def test_what_was_not_recorded_is_left_out_and_values_are_copies():
    whole, part = (ss.solve("adaptive-tr", "rosenbrock", record=record) for record in (True, range(10, 12)))
    assert "ν" in part.variables(0) and "ν" not in part.variables(1) and part.variables(1)["μ"] == 0.1
    assert "g" not in part.variables(-1) and part.variables(-1)["f"] == whole.f
    whole.variables(1)["x"][:] = math.nan
    assert whole.variables(1)["x"].tolist() == [-1.2, 1]
    for step in (len(whole.events), 1.5, "3"):
        with pytest.raises(ss.InputError, match="step must be a whole number"):
            whole.variables(step)
    with pytest.raises(ss.InputError, match="not recorded"):
        ss.solve("newton", "bowl", record=False).variables(0)
