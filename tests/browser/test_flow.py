"""The gradient flow, the arc of steps and the rescue in the player."""

import stepscope as ss
from stepscope.solvers.moments import Moment


def test_an_iteration_of_htsa_shows_the_arc_then_the_circle_then_the_gradients(play):
    trace = ss.solve("htsa", ss.problem("rosenbrock", steepness=2), time_step=0.02)
    player = play(trace)
    player.go(Moment("iteration", nth=5).find(trace.events))
    assert not player.pixels("violet", "closeup")
    player.press("ArrowRight")
    assert "violet arc" in player.sentence and len(player.pixels("violet", "closeup")) > 30
    player.press("ArrowRight")
    assert "follow the flow" in player.line and len(player.pixels("blue", "closeup")) > 200
    player.go(next(step for step in Moment("model", {"line": "subspace"}).matches(trace.events) if step > player.step))
    assert "mix" in player.panels() and player.pixels("pink", "closeup") and not player.pixels("violet", "closeup")


def test_the_rescue_searches_along_the_rejected_step(play):
    trace = ss.solve("htsa", "himmelblau")
    player = play(trace)
    player.go(Moment("verdict", {"reason": "poor-ratio"}).find(trace.events))
    assert player.sentence.startswith("Rejected")
    player.press("ArrowRight")
    assert "rescue" in player.line and "not thrown away" in player.sentence and player.pixels("good", "detail")
    player.go(Moment("verdict", {"reason": "wolfe"}).find(trace.events))
    assert player.sentence.startswith("Accepted") and "Wolfe" in player.sentence


def test_htsa_with_ten_thousand_variables_has_its_sketch_from_first_to_last(play):
    trace = ss.solve("htsa", ss.problem("ext-rosenbrock", n=10_000))
    player = play(trace)
    for nth in (1, -1):
        player.go(Moment("region", nth=nth).find(trace.events))
        assert "sketch" in player.panels() and len(player.pixels("blue", "detail")) > 200


def test_a_conjugate_direction_is_drawn_as_its_two_parts(play):
    trace = ss.solve("frscg", ss.problem("bowl", condition=5))
    player = play(trace)
    player.go(Moment("model", {"line": "mix"}).find(trace.events))
    assert "two parts" in player.sentence
    assert all(len(player.pixels(colour, "closeup")) > 20 for colour in ("orange", "gold", "blue"))
