"""The exact penalty method in the player."""

import numpy as np

import stepscope as ss
from stepscope.solvers.moments import Moment


def test_a_constraint_is_dropped_and_the_search_follows(play):
    trace = ss.solve("exact-penalty", "dropping")
    player = play(trace)
    player.go(Moment("test", {"line": "drop"}).find(trace.events))
    assert "out of range" in player.line and "c₁ is dropped" in player.sentence
    assert "multipliers" in player.panels() and player.pixels("bad", "detail")
    player.press("ArrowRight")
    assert "kinked model" in player.line
    assert "slice" in player.panels() and player.pixels("orange", "detail")


def test_the_constraint_is_drawn_where_it_is_and_a_newton_step_shows_both_parts(play):
    trace = ss.solve("exact-penalty", "circle")
    player = play(trace)
    player.go(0)
    box = player.root.locator(".ss-main canvas").bounding_box()
    centre, edge = (np.array(player.place(x, 0)) - [box["x"], box["y"]] for x in (0, 1))
    misses = np.abs(np.linalg.norm(player.pixels("violet") - centre, axis=1) - (edge - centre)[0])
    assert misses.size > 200 and np.quantile(misses, 0.9) < 1.5  # the rest is the curve's name
    player.go(Moment("trial", {"step": "newton"}).find(trace.events))
    assert "vertical step" in player.sentence
    assert player.pixels("orange", "closeup") and player.pixels("teal", "closeup")


def test_the_next_fall_of_the_weight_is_one_click_away(play):
    player = play(ss.solve("exact-penalty", "large-mu"))
    player.go(0)
    player.root.get_by_role("button", name="Next fall of μ").click()
    assert "μ falls from 1 to 0.1" in player.sentence


def test_many_variables_show_the_search_beside_the_multipliers(play):
    player = play(ss.solve("exact-penalty", "hs65"))
    player.press("End")
    assert {"map", "slice", "multipliers", "roles"} <= set(player.panels())
    assert "Converged" in player.sentence
