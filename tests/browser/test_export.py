"""An exported page plays from a file, with no network."""

import pytest
from driving import Driver

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.views.families import scene_of

ONE_OF_EACH_FAMILY = {each.family: each for each in reversed(registry.solvers()) if each.family != "own"}
TITLE = "</script><b>x</b>"


@pytest.fixture
def open_export(new_page, tmp_path):
    def open_page(trace, step=0):
        page, path, requests = new_page(offline=True), tmp_path / "my run.html", []
        page.on("request", lambda request: requests.append(request.url))
        trace.to_html(path, step=step)
        page.goto(path.as_uri())
        player = Driver(page)
        assert requests == [path.as_uri()]
        return player

    return open_page


@pytest.mark.parametrize("solver", ONE_OF_EACH_FAMILY.values(), ids=lambda solver: solver.family)
def test_each_family_steps_offline(open_export, solver):
    trace = ss.Trace.of(Experiment.of_example(solver.id, solver.examples[0]).start())
    player = open_export(trace, step=3)
    assert (player.step, player.steps) == (3, len(scene_of(trace).texts))
    said = player.sentence
    player.page.keyboard.press("ArrowRight")
    assert player.step == 4 and player.sentence != said
    player.press("End", "ArrowLeft")
    assert player.step == player.steps - 2 and player.pixels("ink")


def test_a_users_text_stays_text_through_a_file_and_an_export(open_export, tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})

    @ss.solver("marked-up", pseudocode={"go": TITLE}, title=TITLE)
    def marked_up(problem, x):
        yield ss.Iteration("go", x, problem.f(x))
        yield ss.Test("go", TITLE, 1, "<", 2, TITLE, trial=None)
        yield ss.Stop("go", ss.Status.STALLED, TITLE)

    ss.solve("marked-up", ss.Objective(lambda x: x @ x, [1, 2], title=TITLE)).save(tmp_path / "run.json")
    player = open_export(ss.load(tmp_path / "run.json"), step=-2)
    assert player.page.title() == player.root.locator(".ss-title").inner_text() == f"{TITLE} · {TITLE}"
    assert TITLE in player.line and TITLE in player.sentence
    assert player.page.locator("b", has_text="x").filter(has_not_text="</script>").count() == 0
