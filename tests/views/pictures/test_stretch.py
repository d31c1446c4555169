import pytest

import stepscope as ss
from stepscope.views.families import scene_of


@pytest.mark.parametrize(
    ("text", "x0", "stretch"),
    [
        ("(x/100 - 1)^2 + (2y - 1)^2", [80, 0.3], 200),
        ("(1e6 x - 1)^2 + (y - 3)^2", [2e-6, 1], 2e-6 / 3),
        ("x^2 + y^2", [100, 0.001], 1),  # y is small by chance
        ("x^2 + 1000 y^2", [1, 1], 1),
        ("(x/100 - 1)^2 + (2y - 1)^2 s.t. y >= 0", [80, 0.3], 1),
    ],
)
def test_variables_of_unlike_size_get_their_own_scales(text, x0, stretch, tmp_path):
    trace = ss.solve("filter-sqp" if "s.t." in text else "newton", ss.formula(text, x0=x0))
    trace.save(tmp_path / "run.json")
    for run in trace, ss.load(tmp_path / "run.json"):
        panels = scene_of(run).panels
        assert panels["map"].stretch == pytest.approx(stretch) and panels["closeup"].stretch == 1
        left, right, bottom, top = panels["map"].views[0][1]
        assert all(left < x < right and bottom < y < top for x, y in (run.x0, run.x))
        assert 0.2 < stretch * (top - bottom) / (right - left) < 5
        assert run.figures()["map"].layout.yaxis.scaleratio == pytest.approx(stretch)
