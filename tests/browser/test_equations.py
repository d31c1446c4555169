"""DF-DFSANE in the player."""

import numpy as np

import stepscope as ss
from stepscope.solvers.moments import Moment


def test_all_four_tests_can_be_stepped_through(play):
    trace = ss.solve("df-dfsane", "four-roots")
    player = play(trace)
    player.go(Moment("verdict", {"line": "test-minus", "reason": "enough-decrease"}).find(trace.events))
    assert "the backward trial is accepted" in player.sentence
    assert {"map", "closeup", "slice", "filter", "deciders"} <= set(player.panels())
    assert player.pixels("good", "detail") and player.pixels("bad", "detail")
    player.press("ArrowLeft", "ArrowLeft")
    assert "forward trial is too high" in player.sentence and "take x + td" in player.line
    player.press("ArrowLeft", "ArrowLeft")
    assert "try x − td" in player.line and "filter" in player.sentence.lower()


def test_the_zero_curve_of_a_circle_is_drawn_on_that_circle(play):
    player = play(ss.solve("dfsane", "four-roots"))
    corner = player.root.locator(".ss-main canvas").bounding_box()
    centre, edge = (np.subtract(player.place(x, 0), (corner["x"], corner["y"])) for x in (0, 2))
    distances = np.linalg.norm(np.array(player.pixels("teal")) - centre, axis=1)
    assert len(distances) > 100 and np.abs(distances - (edge - centre)[0]).max() < 2
