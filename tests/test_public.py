"""The public surface is a promise. A change here must be meant."""

import re
import subprocess
import sys
from pathlib import Path

import stepscope as ss

FUNCTIONS = "benchmark check_solver compare events formula load option problem profile scipy_method solve solver"
CLASSES = """Comparison Constrained ConstrainedLeastSquares InputError LeastSquares Objective Reason Status Symbol
System Trace"""
EVENTS = "Event FilterChange Iteration Model ParameterChange Reference Region Safeguard Start Stop Test Trial Verdict"
TRACE = "events f f_evals figures g_evals iterations message n player save status success to_frame to_html x"
TRACE += " to_latex variables"


def test_the_names():
    assert sorted(ss.__all__) == sorted(f"{FUNCTIONS} {CLASSES} {EVENTS}".split())
    trace = ss.solve("newton", "bowl")
    assert all(hasattr(trace, name) for name in TRACE.split())


def test_no_subpackage_hides_a_public_name():
    assert not {path.stem for path in Path(ss.__file__).parent.iterdir()} & set(ss.__all__)
    assert all(callable(getattr(ss, name)) for name in ss.__all__)


def test_every_name_is_in_the_docs():
    docs = Path(ss.__file__).parent / "docs"
    text = "".join((docs / name).read_text(encoding="utf-8") for name in ("python.md", "own-solver.md"))
    assert [name for name in (*ss.__all__, *TRACE.split()) if not re.search(rf"[`.]{name}\b", text)] == []


def test_importing_loads_nothing_heavy(tmp_path):
    heavy = {"streamlit", "plotly", "pandas", "sympy", "scipy", "anywidget"}
    code = f"import sys, stepscope; print(sys.modules.keys() & {heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "set()"
