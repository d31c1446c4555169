"""Symbols and facts are declared with the solver, and both events and views are held to that."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.contract import RUNNER_FACTS, audit
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.solvers.options import describe
from stepscope.solvers.pseudocode import Glossary, Pseudocode
from stepscope.views.families import scene_of

ROOT = Path(ss.__file__).parent
SOLVERS = [each for each in registry.solvers() if each.family != "own"]
each_solver = pytest.mark.parametrize("solver", SOLVERS, ids=lambda s: s.id)


def declared(solver):
    """Its facts under each choice of each option."""
    choices = [{each.name: value} for each in describe(solver.options).values() for value in each.choices]
    return set().union(*(solver.code(solver.options(**values)).fact_names() for values in [{}, *choices]))


DECLARED = RUNNER_FACTS.union(*map(declared, SOLVERS))


def facts_read(source):
    """The names in e.number("…"), e.array("…"), e.facts.get("…"), e.facts["…"] and "…" in e.facts."""

    def is_facts(node):
        return getattr(node, "attr", getattr(node, "id", "")) == "facts"

    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Attribute(_, "number" | "array"), [ast.Constant(str(name)), *_]):
                yield name
            case (
                ast.Call(ast.Attribute(owner, "get"), [ast.Constant(str(name)), *_])
                | ast.Subscript(owner, ast.Constant(str(name)))
                | ast.Compare(ast.Constant(str(name)), [ast.In() | ast.NotIn()], [owner])
            ) if is_facts(owner):
                yield name


class Watched(dict):
    """Facts that note which absent ones were asked for."""

    def __init__(self, facts, missed):
        super().__init__(facts)
        self.missed = missed

    def __contains__(self, name):
        return super().__contains__(name) or bool(self.missed.add(name))

    def get(self, name, default=None):
        return super().get(name) if name in self else default


@each_solver
def test_a_solver_declares_its_symbols_and_facts(solver):
    code = solver.code(solver.options())
    assert code.facts is not None and code.symbols["x"].places
    assert dict(code) == dict(solver.pseudocode)
    assert solver.black_box or sum(map(bool, code.glosses())) > len(code) / 2


def test_the_source_reads_only_declared_facts():
    files = [path for folder in ("views", "studies", "pages") for path in (ROOT / folder).rglob("*.py")]
    read = {(path.name, name) for path in files for name in facts_read(path.read_text(encoding="utf-8"))}
    assert len(read) > 50 and [pair for pair in read if pair[1] not in DECLARED] == []


@each_solver
def test_a_story_asks_only_for_declared_facts(solver):
    """This also catches names that are computed. Stories are shared, so one may ask for another solver's fact."""
    experiment, missed = Experiment.of_example(solver.id, solver.examples[0]), set()
    run = Recording.of(replace(experiment, options={**experiment.options, "max_evaluations": 12}).start())
    scene_of(replace(run, events=tuple(replace(event, facts=Watched(event.facts, missed)) for event in run.events)))
    assert missed <= DECLARED


@pytest.mark.parametrize(
    "source", ['e.number("slop")', 'e.array("slop")', 'e.facts.get("slop", 0)', 'e.facts["slop"]', '"slop" in e.facts']
)
def test_a_misspelt_fact_in_a_view_is_caught(source):
    assert set(facts_read(source)) - DECLARED == {"slop"}


def test_a_misspelt_fact_in_an_event_is_caught():
    def run(problem, x, options):
        yield ss.Iteration("start", x, problem.f(x), facts={"slop": 1.0})

    code = Pseudocode({"start": "start"}, Glossary(facts={"slope": "the slope"}))
    solver = replace(registry.solver("nelder-mead"), run=run, pseudocode=code)
    assert "'slop'" in audit(solver, ss.problem("bowl"), solver.options()).failed["facts"]


def test_a_students_declaration_is_saved_with_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "_registered", {})
    symbols = {"t": ss.Symbol("the step length", "trial.t"), "c": "a constant"}

    @ss.solver("mine", pseudocode={"start": "begin", "try": ("try t = c", "t, c")}, symbols=symbols, facts={})
    def mine(problem, x):
        yield ss.Iteration("start", x, problem.f(x))

    ss.solve("mine", "bowl").save(tmp_path / "run.json")
    registry._registered.clear()
    code = ss.load(tmp_path / "run.json").method.pseudocode
    assert code.glosses() == ["", "t:\xa0the step length · c:\xa0a constant"] and code.symbols["t"] == symbols["t"]


@pytest.mark.parametrize(
    ("declare", "words"),
    [
        (lambda: ss.solver("mine", pseudocode={"start": ("t = 1", "t")}), "no symbol called 't'"),
        (lambda: ss.solver("mine", pseudocode={"start": "go"}, facts=["slope"]), "facts must be a dictionary"),
        (lambda: ss.Symbol("the step length", "t"), '"trial.t"'),
        (lambda: ss.Symbol("the step length", "trail.t"), "no event called 'trail'"),
    ],
)
def test_a_faulty_declaration_says_what_is_wrong(declare, words):
    with pytest.raises(ss.InputError, match=words):
        declare()


def test_a_version_1_trace_keeps_its_glosses():
    code = ss.load(Path(__file__).with_name("storage") / "version-1" / "trust-region.json").method.pseudocode
    assert (
        dict(zip(code, code.glosses(), strict=True))["move"]
        == "z:\xa0an inner point, not yet kept · d:\xa0the step or direction"
    )
