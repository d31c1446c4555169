"""Small tables whose profiles are worked out in the comments."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepscope.studies.profiles import by_value, data_profile, mean_ratios, performance_profile, under_one_test
from stepscope.studies.tables.history import History, work
from stepscope.studies.tables.reader import read_results
from stepscope.studies.tables.results import Case

# Costs       A   B   C      ratios  A  B  C
#   p1       10  20  10              1  2  1     a tie
#   p2       30  10   -              3  1  -
#   p3        -   -   -              -  -  -     nobody, but it still counts
#   p4        8   2  (1)             4  1  -     C stopped early without solving it
TABLE = read_results(b"""problem,solver,evals,solved
p1,A,10,true\np1,B,20,true\np1,C,10,true
p2,A,30,true\np2,B,10,true\np2,C,,false
p3,A,,false\np3,B,,false\np3,C,,false
p4,A,8,true\np4,B,2,true\np4,C,1,false
""")

# With accuracy 0.1:
#   q1 (n = 1): f_L = 0, target 10.     A reaches it at 4, B at 4    ->  2 and 2 simplex gradients
#   q2 (n = 3): f_L = 1, target 1.9.    A never (best 2), B at 20    ->  - and 5
#   q3 (n = 4): f_L = -10, target -9.   A at 5, B crashed            ->  1 and -
HISTORIES = read_results(b"""problem,n,solver,f_evals,test,history
q1,1,A,9,own,best:0 1:100 2:50 4:10 9:0
q1,1,B,6,own,best:5 1:95 4:0
q2,3,A,8,own,best:2 1:8 8:0
q2,3,B,20,own,best:1 1:9 12:1 20:0
q3,4,A,5,own,best:-10 1:10 5:0
q3,4,B,,,
""")


def curve(profile, solver, places):
    return [profile.share(solver, at) * len(profile.cases) for at in places]


def test_a_performance_profile_with_ties_and_failures():
    profile, places = performance_profile(TABLE, "evals"), [1, 1.99, 2, 3, 4, 1e9]
    assert curve(profile, "A", places) == [1, 1, 1, 2, 3, 3]
    assert curve(profile, "B", places) == [2, 2, 3, 3, 3, 3]
    assert curve(profile, "C", places) == [1, 1, 1, 1, 1, 1]
    assert [(profile.wins(s), profile.solved(s)) for s in "ABC"] == [(0.25, 0.75), (0.5, 0.75), (0.25, 0.25)]
    assert [(case.problem, x, y) for case, x, y in profile.rises("B")] == [
        ("p2", 1, 0.5),
        ("p4", 1, 0.5),
        ("p1", 2, 0.75),
    ]


def test_hiding_the_winner_recomputes_the_others():
    assert performance_profile(TABLE.showing("AC"), "evals").wins("A") == 0.75


def test_mean_ratios_use_the_problems_that_both_solved():
    ratios = mean_ratios(TABLE, "evals", "B")  # A over B: 1/2, 3 and 4
    assert (ratios["A"].arithmetic, ratios["A"].geometric, ratios["A"].problems) == pytest.approx(
        (2.5, 6 ** (1 / 3), 3)
    )
    assert (ratios["C"].geometric, ratios["C"].problems) == (0.5, 1)
    assert math.isnan(mean_ratios(TABLE.where(lambda row: row.case.problem == "p2"), "evals", "C")["A"].geometric)


def test_a_cost_of_zero_wins_by_a_finite_factor():
    profile = performance_profile(read_results(b"problem,solver,k\np,A,0\np,B,0\nq,A,0\nq,B,3"), "k")
    assert profile.values.tolist() == [[1, 1], [1, 6]]


def test_a_data_profile_with_ties_and_failures():
    profile, places = data_profile(by_value(HISTORIES, 0.1), "evals_to_target"), [0.9, 1, 2, 5, 1e9]
    assert curve(profile, "A", places) == [0, 1, 2, 2, 2]
    assert curve(profile, "B", places) == [0, 0, 1, 2, 2]


def test_the_target_follows_the_solvers_shown_or_a_given_least_value():
    assert by_value(HISTORIES.showing("A"), 0.1).costs("evals_to_target").ravel().tolist() == [4, 8, 5]
    assert by_value(HISTORIES, 0.1, {Case("q1", 1): -50}).costs("evals_to_target")[0].tolist() == [math.inf] * 2


def test_solvers_with_tests_of_their_own_are_all_judged_by_value():
    assert under_one_test(HISTORIES).cost_named() == "evals_to_target"
    assert under_one_test(TABLE) is TABLE


def test_a_gradient_costs_n_evaluations():
    assert work(10, 7, 3, 1) == 7 + 30 + 55


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(0.8, 0.999), st.floats(-100, 100), st.floats(1e-7, 0.9))
def test_a_stored_history_is_late_by_at_most_one_level(rate, floor, share):
    full = History(tuple({floor + rate**k: (k + 1, floor + rate**k) for k in range(600, -1, -1)}.values())[::-1])
    kept = History.read(str(full.thinned()))
    gap = share * (full.first - full.best)
    assert len(kept.points) <= 150 and kept.best == full.best
    assert full.work_to_reach(full.best + gap * 1.001) <= kept.work_to_reach(full.best + gap)
    assert kept.work_to_reach(full.best + gap) <= full.work_to_reach(full.best + gap / 1.16)
