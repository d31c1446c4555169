"""A solver that no story knows gets the general one, which must be whole and true."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from truth import untruths

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.contract import audit
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.views.families import scene_of
from stepscope.views.families.stories import STORIES

SOLVERS = [each for each in registry.solvers() if each.family != "own"]


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


def test_each_story_belongs_to_a_solver():
    assert STORIES.keys() <= {each.id for each in SOLVERS}


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.id)
def test_a_copy_under_a_new_id_gets_a_true_story(solver):
    registry.register(replace(solver, id="copy"))
    for example in solver.examples[:2]:
        experiment = Experiment.of_example("copy", example)
        run = Recording.of(replace(experiment, options={**example.options, "max_iterations": 12}).start())
        scene = scene_of(run)
        assert all(scene.texts) and scene.pack()
        assert untruths(run, scene) == []
        assert scene.glosses == run.method.pseudocode.glosses()


def test_the_worked_solver_of_the_manual_keeps_the_contract_and_is_told_in_its_own_symbols():
    manual = (Path(ss.__file__).parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    module = {"__name__": __name__, "__package__": "stepscope.solvers.textbook", "__spec__": None}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], module)
    registry.register(solver := module["HEAVY_BALL"])
    found = audit(solver, ss.problem("bowl"), solver.options())
    assert found.recording.success and not found.faults and found.lines == set(solver.pseudocode)
    scene = scene_of(found.recording)
    assert untruths(found.recording, scene) == []
    assert "The momentum β shrinks from 0.9 to 0.45." in scene.texts
    assert scene.panels["parameter momentum"].layers and "β:\xa0the momentum" in scene.glosses[2]


def test_a_black_box_has_no_panel_that_stays_empty():
    assert not scene_of(ss.solve("scipy-lbfgsb", "rosenbrock")).panels["slice"].layers
    kkt = scene_of(ss.solve("scipy-slsqp", "circle")).panels["kkt"]
    assert kkt.views[0][0] == 0
