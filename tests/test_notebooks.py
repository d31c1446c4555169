"""The notebooks run from top to bottom, and are stored without outputs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parent.parent
WIDGET, FIGURE = "application/vnd.jupyter.widget-view+json", "application/vnd.plotly.v1+json"
SAYS = {"1-first-run": "Converged", "2-comparing-solvers": "htsa", "3-your-own-solver": "passes every check"}


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code for output in cell.outputs]
    # A display that fails is only an output to Jupyter, so it would not stop the run.
    assert [each for each in outputs if each.output_type == "error" or each.get("name") == "stderr"] == []
    assert {WIDGET, FIGURE} <= {kind for each in outputs for kind in each.get("data", ())}
    assert any(SAYS[path.stem] in each.get("text", each.get("data", {}).get("text/plain", "")) for each in outputs)


def test_the_example_solver_is_the_same_wherever_it_is_shown():
    source = (ROOT / "notebooks" / "my_solvers.py").read_text(encoding="utf-8").split("\n\n", 1)[1].strip()
    assert source in [cell.source for cell in nbformat.read(ROOT / "notebooks" / "3-your-own-solver.ipynb", 4).cells]
    assert source in (ROOT / "docs" / "own-solver.md").read_text(encoding="utf-8")
