"""The linear algebra of the exact penalty method, and its kinked line model."""

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers.events import Model
from stepscope.solvers.penalty.active_set import ActiveSet
from stepscope.solvers.penalty.curvature import Curvature, damped_bfgs, repair
from stepscope.solvers.penalty.kinked import KinkedModel
from stepscope.solvers.penalty.merit import Iterate
from stepscope.solvers.penalty.options import PenaltyOptions


@pytest.mark.parametrize("dependent", [False, True])
@pytest.mark.parametrize("count", [0, 2, 5, 7])
def test_the_horizontal_step_descends_along_the_active_constraints(count, dependent):
    random = np.random.default_rng(count)
    J, G = random.normal(size=(count, 5)), random.normal(size=(2, 5))
    J = np.vstack([J, 2 * J[:1]]) if dependent else J
    here = Iterate(random.normal(size=5), 1.0, np.zeros(len(J)), 0.0, random.normal(size=5), J)
    sets = ActiveSet(here, equalities=1, mu=0.5, epsilon=0.1)
    h = Curvature(G, 5, PenaltyOptions()).horizontal(sets, None, False, 0).h
    assert sets.Z.shape == (5, max(5 - count, 0))
    assert np.allclose(sets.Z.T @ sets.Z, np.eye(sets.Z.shape[1]))
    assert np.allclose(J @ sets.Z, 0) and np.allclose(J @ h, 0)
    assert sets.g @ h <= 0 and np.linalg.norm(h) <= sets.reach * (1 + 1e-12)
    assert sets.multipliers == pytest.approx(np.linalg.lstsq(J.T, sets.g)[0])


def test_dependent_gradients_get_multipliers_in_range_when_some_exist():
    J = np.array([[1.0, 0], [-1, 0]])  # x ≥ 0 and x ≤ 0: the shortest multipliers are (0.25, -0.25)
    sets = ActiveSet(Iterate(np.zeros(2), 1.0, np.zeros(2), 0.0, np.array([0.5, 0]), J), 0, 1.0, 0.1)
    assert sets.excess.any() and (sets.bounded >= 0).all()
    assert J.T @ sets.bounded == pytest.approx([0.5, 0])


@pytest.mark.parametrize("name", ["dropping", "hs52", "hs65"])
def test_a_dropping_direction_has_the_slope_of_its_multiplier(name):
    problem, events = ss.problem(name), ss.solve("exact-penalty", name).events
    drops = 0
    for event in events:
        if isinstance(event, Model) and event.kind == "active-set":
            sets = event
        elif event.facts.get("multiplier") is not None:
            test = event
        elif isinstance(event, Model) and event.facts.get("step") == "dropping":
            d, multiplier = event.array("direction"), test.number("multiplier")
            expected = -np.sign(multiplier) * np.eye(sets.array("active").size)[test.facts["constraint"]]
            assert sets.gradient @ d == pytest.approx(-abs(multiplier))
            assert sets.array("active") * (problem.jac(event.centre) @ d) == pytest.approx(expected)
            drops += 1
    assert drops


@pytest.mark.parametrize("sign", [1, -1])
def test_the_update_is_the_papers_formula_19_and_stays_positive_definite(sign):
    random = np.random.default_rng(1)
    root, s = random.normal(size=(4, 4)), random.normal(size=4)
    B = root @ root.T + np.eye(4)
    y = sign * B @ s + 0.1 * random.normal(size=4)
    updated, damped = damped_bfgs(B, s, y)
    assert damped == (sign < 0) and np.linalg.eigvalsh(updated)[0] > 0
    if damped:
        y = updated @ s
        assert y @ s == pytest.approx(0.2 * s @ B @ s)
    e, v = y - B @ s, y + np.sqrt(y @ s / (s @ B @ s)) * B @ s
    assert updated @ s == pytest.approx(y)
    assert np.allclose(updated, B + (np.outer(e, v) + np.outer(v, e)) / (v @ s) - e @ s * np.outer(v, v) / (v @ s) ** 2)


def test_repair_flips_and_raises_eigenvalues_and_leaves_good_ones():
    repaired = repair(np.diag([-2.0, 0, 3]), 0.5)
    assert repaired.changed and np.allclose(repaired.matrix, np.diag([2, 0.5, 3]))
    assert not repair(np.diag([1.0, 3]), 0.5).changed


def test_structure_solves_linear_equalities_in_one_step_from_a_feasible_start():
    assert ss.solve("exact-penalty", "hs51").iterations == 1
    assert ss.solve("exact-penalty", "hs51", structured=False).iterations > 1


def test_no_point_of_a_fine_grid_beats_the_kinked_minimiser():
    random = np.random.default_rng(2)
    for _ in range(300):
        count = random.integers(0, 6)
        c, a, z = random.normal(size=(3, count)) * (random.random((3, count)) < 0.7)
        model = KinkedModel(3 * random.normal(), random.choice([0, 1.5]), c, a, z, random.integers(0, 4), 3.0)
        t = np.append(model.minimiser(), np.linspace(0, 3, 601))[:, None]
        values = c + a * t + z * t**2
        broken = np.abs(values[:, : model.equalities]).sum(1) + np.maximum(-values[:, model.equalities :], 0).sum(1)
        m = model.slope * t[:, 0] + model.bend * t[:, 0] ** 2 / 2 + broken
        assert 0 <= t[0, 0] <= 3 and m[0] <= m.min() + 1e-12
        assert model.change(t[:, 0]) == pytest.approx(m - m[1], abs=1e-12)
