import numpy as np
import pytest

from stepscope.solvers.parts.arithmetic import Point
from stepscope.solvers.parts.filter import Filter, FilterOptions


def offer(kept, v, f=0.0):
    """The change that v makes, or None."""
    steps = kept.consider("line", Point(v, f, v))
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value and kept.admit("line", end.value)


@pytest.mark.parametrize("n", [1, 2, 5, 100])
def test_the_filter_follows_its_definition(n):
    def level(v, theta):
        return np.abs(v) ** 0.75 + theta / np.sqrt(n) * np.linalg.norm(v) ** 0.25

    rng, kept, entries, refused = np.random.default_rng(n), Filter(FilterOptions(filter_capacity=1000), n, 1.0), {}, 0
    for _ in range(300):
        v = rng.uniform(0.3, 1, size=n) * 10 ** rng.uniform(-3, 1) * rng.choice([-1, 1], size=n)
        acceptable = all((level(v, 0.01) <= level(w, 0.005)).any() for w in entries.values())
        change = offer(kept, v)
        assert (change is not None) == acceptable
        refused += not acceptable
        if change:
            assert set(change.removed) == {k for k, w in entries.items() if (level(v, 0.01) <= level(w, 0.005)).all()}
            entries = {k: w for k, w in entries.items() if k not in change.removed} | {change.entry: v}
    assert 0 < refused < 300


def test_a_full_filter_admits_only_what_removes_an_entry():
    kept = Filter(FilterOptions(filter_capacity=2), 2, 1.0)
    assert offer(kept, np.array([1.0, 9.0])) and offer(kept, np.array([9.0, 1.0]))
    assert offer(kept, np.array([4.0, 4.0])) is None
    assert offer(kept, np.array([0.5, 4.0])).removed == (1,)


def test_a_point_above_the_ceiling_is_not_offered():
    kept = Filter(FilterOptions(), 2, 5.0)
    assert offer(kept, np.ones(2), f=1005.1) is None
    assert offer(kept, np.ones(2), f=1005.0)
