from itertools import islice

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.runner import NO_LIMITS
from stepscope.solvers.options import describe
from stepscope.studies.comparing.basins import basins_of, nearest_start, outcomes
from stepscope.studies.comparing.sweep import usual_values, values_of

OPTIONS = describe(registry.solver("trust-region").options)


def test_lists_and_ranges():
    assert values_of(OPTIONS["memory"], "0..4") == [0, 1, 2, 3, 4]
    assert values_of(OPTIONS["memory"], "5; 1, 2 2") == [1, 2, 5]
    assert values_of(OPTIONS["radius"], "1e-2..100")[::5] == [0.01, 0.1, 1, 10, 100]
    assert values_of(OPTIONS["accept_ratio"], "0.1...0.5")[:3] == [0.1, 0.12, 0.14]
    assert values_of(OPTIONS["subproblem"], "dogleg, Exact") == ["dogleg", "exact"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1, many", "many"),
        ("-1..5", "-1"),
        ("3", "two values"),
        ("1.5, 2", "whole"),
        ("1..", "''"),
        ("1," * 61, "at most 60"),
    ],
)
def test_bad_values_are_named(text, cause):
    with pytest.raises(ss.InputError, match=cause):
        values_of(OPTIONS["memory"], text)


def test_every_option_of_every_solver_has_values_to_sweep():
    for solver in registry.solvers():
        for option in describe(solver.options).values():
            assert 2 <= len(values_of(option, usual_values(option, option.default))) <= 60


def mapped(experiment, window, side):
    return basins_of(window, list(islice(outcomes(experiment, window, 0, NO_LIMITS), side**2)))


def test_newtons_basins_on_two_double_wells_are_the_quadrants():
    # Beyond 1/√3 both wells curve up, and Newton's map 2x³/(3x² - 1) keeps the sign of x.
    basins = mapped(Experiment("newton", formula="(x^2 - 1)^2 + (y^2 - 1)^2"), (-2.25, 3.75, -3.75, 2.25), 5)
    xs, ys = np.meshgrid(np.linspace(-2.25, 3.75, 5), np.linspace(-3.75, 2.25, 5))
    ends = np.array([basins.ends[number].x for number in basins.reached])
    assert ends == pytest.approx(np.sign([xs.ravel(), ys.ravel()]).T, abs=1e-6)
    assert [end.x.round().tolist() for end in basins.ends] == [[-1, -1], [-1, 1], [1, -1], [1, 1]]


def test_starts_on_the_ridge_end_at_the_saddle_and_undefined_ones_nowhere():
    experiment = Experiment("gradient-descent", formula="x^2 - y^2 + y^4 + 0 log(x + 1.5)", x0=(1, 1))
    basins = mapped(experiment, (-2, 2, -1, 1), 5)
    statuses = np.reshape([basins.ends[k].status if k >= 0 else "none" for k in basins.reached], (5, 5))
    assert set(statuses[:, 0]) == {"none"}
    assert set(statuses[2, 1:]) == {"saddle"}


def test_a_click_gives_the_very_run_that_coloured_its_cell():
    experiment, window = Experiment("bfgs", "himmelblau"), (-5.3, 5.1, -4.7, 4.9)
    basins = mapped(experiment, window, 9)
    run = ss.solve("bfgs", "himmelblau", x0=nearest_start(window, 9, 2.2, -3.3))  # column 6, row 1
    assert np.array_equal(run.x, basins.outcomes[15].x)
    assert run.f_evals == basins.outcomes[15].f_evals


def test_work_in_pieces_gives_the_finest_complete_grid():
    experiment, window = Experiment("newton", "himmelblau"), (-5, 5, -5, 5)
    taken = [
        *islice(outcomes(experiment, window, 0, NO_LIMITS), 13),
        *islice(outcomes(experiment, window, 13, NO_LIMITS), 30),
    ]
    assert np.array_equal(basins_of(window, taken).reached, mapped(experiment, window, 5).reached)
