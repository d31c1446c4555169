"""A line search and the simplex in the player."""

import stepscope as ss
from stepscope.solvers.moments import Moment


def test_a_line_search_shows_the_rejected_and_the_accepted_trial(play):
    trace = ss.solve("gradient-descent", "bowl", x0=[40, 1], max_iterations=5)
    player = play(trace)
    player.go(Moment("trial").find(trace.events))
    assert not player.pixels("bad", "detail")
    player.press("ArrowRight", "ArrowRight")
    assert player.sentence.startswith("Rejected") and "shorten t" in player.line
    assert player.pixels("bad", "detail")
    player.press("ArrowRight", "ArrowRight", "ArrowRight")
    assert player.sentence.startswith("Accepted") and player.pixels("bad", "detail")


def test_the_model_of_bfgs_shows_in_the_close_up_late_in_the_run(play):
    trace = ss.solve("bfgs", "rosenbrock")
    player = play(trace)
    player.go(Moment("iteration", nth=-2).find(trace.events))
    assert not player.pixels("orange", "closeup")
    player.press("ArrowRight")
    assert len(player.pixels("orange", "closeup")) > 50 and "learnt" in player.sentence


def test_the_simplex_fills_the_close_up_from_first_to_last(play):
    trace = ss.solve("nelder-mead", "himmelblau")
    player = play(trace)
    for nth in (1, -1):
        player.go(Moment("trial", {"line": "reflect"}, nth).find(trace.events))
        assert "reflected" in player.line and len(player.pixels("orange", "closeup")) > 100
