"""The profile's scene against the stored table, counted directly."""

import csv

import pytest

import stepscope as ss
from stepscope.solvers.moments import Moment
from stepscope.studies.papers import stored_path
from stepscope.views.lessons.lesson import ProfileOf
from stepscope.views.lessons.profile import ProfileWalk


def test_the_drawn_heights_are_the_shares_within_tau():
    costs = {}
    with stored_path("trfbb").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cost = float(row["f_evals"]) if row["solved"] == "true" else None
            costs.setdefault((row["problem"], row["n"]), {})[row["solver"]] = cost
    walk = ProfileWalk(ProfileOf("trfbb", solvers=("nnfbb", "trfbb")))
    pairs = [(row["nnfbb"], row["trfbb"]) for row in costs.values()]
    layers = walk.scene().panels["profile"].layers
    for index, title in enumerate(("NNFBB", "TRFBB")):
        ratios = [pair[index] / min(filter(None, pair)) for pair in pairs if pair[index]]
        curve = next(layer for (kind, style), layer in layers.items() if (kind, style.label) == ("series", title))
        corners = {step: point for step, _, point in curve.marks()}
        assert len(corners) > 10
        for tau, height in corners.values():
            assert height == pytest.approx(sum(ratio <= tau for ratio in ratios) / len(pairs))
        assert height == pytest.approx(len(ratios) / len(pairs))


def test_a_rise_is_found_by_what_happens():
    walk = ProfileWalk(ProfileOf("quick", solvers=("lbfgs", "htsa"), n=120))
    (step,) = walk.matches(Moment("rise", {"tau": 2}))
    assert walk.values_at(step)["tau"] <= 2 < walk.values_at(step + 1)["tau"]
    rise = walk.matches(Moment("rise", {"solver": "lbfgs"}))[0]
    assert walk.values_at(rise)["share"]["lbfgs"] > walk.values_at(rise - 1)["share"]["lbfgs"]
    lead = walk.matches(Moment("rise", {"leader": "htsa"}))[0]
    before, after = (walk.values_at(each)["share"] for each in (lead - 1, lead))
    assert before["htsa"] <= before["lbfgs"] <= after["lbfgs"] < after["htsa"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (ProfileOf("quik"), "Did you mean quick"),
        (ProfileOf("quick", published=True), "No published table"),
        (ProfileOf("quick", solvers=("bfgs",)), "Did you mean lbfgs"),
        (ProfileOf("quick", n=5), "n must be one of 12, 120"),
        (ProfileOf("quick", cost="price"), "no cost column"),
    ],
)
def test_a_profile_that_cannot_be_had_says_why(source, message):
    with pytest.raises(ss.InputError, match=message):
        ProfileWalk(source)
