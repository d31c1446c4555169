"""What Python packs is what the player unpacks."""

import numpy as np
import pytest

from stepscope.views.export import bundle
from stepscope.views.scene import Scene, Style

READ = """async (packed) => {
  SCRIPT
  const [grids, curves] = (await unpackScene(packed)).panels[0].layers;
  const values = (i) => {
    const [rows, columns, base, scale, at] = grids.numbers.subarray(grids.offsets[i] + 4);
    return Array.from(grids.grids.subarray(at, at + rows * columns), (value) => base + scale * value);
  };
  return { grids: Array.from(grids.starts, (_, i) => values(i)), curve: [...curves.numbers], ends: [...curves.ends] };
}"""


def test_samples_keep_the_digits_that_a_picture_needs(page):
    x, y = np.meshgrid(*[np.linspace(-1, 1.1, 30)] * 2)
    smooth, pole = 1e9 + x**2 + np.sin(y), np.where((x == -1) & (y == -1), -1e4, x + y)
    wild = np.where(x > 1, np.inf, np.exp(200 * x))
    scene = Scene("")
    scene.advance(0)
    panel, t = scene.panel("map"), np.linspace(0, 1e-200, 40)
    for values in smooth, pole, wild:
        panel.grid((0, 1, 0, 1), values, Style())
    panel.curve(t, 7 + np.cos(t * 1e200), Style(), 0, 2**31 - 1)
    read = page.evaluate(READ.replace("SCRIPT", bundle.script("scene.js")), scene.pack())
    grids = [np.array(values, float).reshape(x.shape) for values in read["grids"]]
    assert grids[0] - 1e9 == pytest.approx(smooth - 1e9, abs=2e-4)
    assert grids[1] == pytest.approx(pole, abs=2e-3)
    assert np.isnan(grids[2][x > 1]).all() and grids[2][abs(x) < 0.1] == pytest.approx(wild[abs(x) < 0.1], rel=1e-4)
    assert read["curve"][::2] == pytest.approx(t, rel=1e-4, abs=0) and read["ends"] == [2**31 - 1]
    assert read["curve"][1::2] == pytest.approx(7 + np.cos(t * 1e200), abs=1e-4)
