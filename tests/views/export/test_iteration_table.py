"""The steps in the table of iterations, and the table as LaTeX."""

import re
from dataclasses import replace

import numpy as np
import pytest

import stepscope as ss


@pytest.mark.parametrize("name", ["gradient-descent", "bfgs", "trust-region", "trfbb", "htsa", "nelder-mead", "dfsane"])
def test_each_row_leads_to_the_next_by_its_d_and_t(name):
    trace = ss.solve(name, "rosenbrock", max_iterations=12)
    frame = trace.to_frame()
    x, g, d = (frame[[f"{symbol}1", f"{symbol}2"]].to_numpy() for symbol in "xgd")
    assert x[:-1] + frame.t.fillna(1).to_numpy()[:-1, None] * d[:-1] == pytest.approx(x[1:], rel=1e-14)
    assert np.isnan(d[-1]).all() and frame.t.notna().any() == (name in ("gradient-descent", "bfgs", "htsa", "dfsane"))
    assert name == "nelder-mead" or g == pytest.approx(np.array([*map(ss.problem("rosenbrock").grad, x)]))
    assert name != "gradient-descent" or (d[:-1] == -g[:-1]).all()


def test_the_latex_table_has_the_frames_numbers():
    trace = ss.solve("newton", "rosenbrock")
    head, *rows = [line.removesuffix(r" \\").split(" & ") for line in trace.to_latex(6).splitlines() if "&" in line]
    assert head == ["$k$", "$x$", "$y$", "$f$", r"$\|g\|$", "$d_1$", "$d_2$", "$t$"]
    read = [[float(re.sub(r" \\times 10\^\{(.*)\}", r"e\1", cell.strip("$")) or "nan") for cell in row] for row in rows]
    wanted = trace.to_frame()[["iteration", "x1", "x2", "f", "g_norm", "d1", "d2", "t"]].to_numpy()
    assert np.array(read) == pytest.approx(wanted, rel=1e-5, nan_ok=True)
    assert r"\begin{longtable}" in ss.solve("trfbb", "rosenbrock").to_latex()
    named = replace(trace, about=replace(trace.about, names=("λ2", r"\input{a}$%"))).to_latex()
    assert r"$\lambda_{2}$ & $inputa$" in named
    with pytest.raises(ss.InputError, match="digits"):
        trace.to_latex(0)
