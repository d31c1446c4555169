"""Stepping through SORT-ORBIT in Chromium."""

import numpy as np

import stepscope as ss
from stepscope.solvers.moments import Moment


def picture(player, slot):
    return player.root.locator(f".ss-{slot} canvas").evaluate("canvas => canvas.toDataURL()")


def test_re_centring_then_a_model_beside_the_function(play):
    trace = ss.solve("sort-orbit", "himmelblau")
    player = play(trace)
    player.go(Moment("test", {"line": "recentre"}).find(trace.events))
    player.press("ArrowRight")
    assert "Re-centred" in player.sentence and "re-centring" in player.line and player.pixels("violet")

    for nth in (6, -2):
        step = Moment("model", nth=nth).find(trace.events)
        player.go(step - 1)
        old = picture(player, "detail")
        player.press("ArrowRight")
        assert {"closeup", "model", "bank"} <= set(player.panels()) and "fully linear" in player.sentence
        assert picture(player, "detail") != old
        for slot in ("closeup", "detail"):
            left, right, bottom, top = player.frame(slot)["bounds"]
            assert np.allclose(
                [left, right, bottom, top], player.frame("closeup")["bounds"], atol=0.02 * (right - left), rtol=0
            )
            assert left < trace.events[step].centre[0] < right and bottom < trace.events[step].centre[1] < top


def test_a_rejected_trial_is_marked_on_both_sections_in_many_variables(play):
    trace = ss.solve("orbit", ss.problem("ext-denschnb", n=14), max_iterations=30)
    player = play(trace)
    player.go(Moment("verdict", {"reason": "poor-ratio"}).find(trace.events) - 1)
    assert {"section", "model"} <= set(player.panels()) and not player.pixels("bad", "detail")
    player.press("ArrowRight")
    assert "Rejected" in player.sentence and player.pixels("bad", "closeup") and player.pixels("bad", "detail")


def test_one_variable_shows_the_model_as_a_curve(play):
    trace = ss.solve("sort-orbit", ss.formula("x^4 - x", x0=[2]))
    player = play(trace)
    assert not player.pixels("orange", "closeup")
    player.go(Moment("model", nth=3).find(trace.events))
    assert len(player.pixels("orange")) > 100 and len(player.pixels("orange", "closeup")) > 100
