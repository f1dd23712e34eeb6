"""The notebooks run in a real kernel, away from the checkout, and show what their text says."""

import re
from pathlib import Path

import pytest

nbformat, nbclient = map(pytest.importorskip, ("nbformat", "nbclient"))

NOTEBOOKS = Path(__file__).resolve().parents[2] / "docs" / "notebooks"
SHOWN = {
    "pcfgs-and-cky": ["The CKY chart of", "Span posteriors of", r"\{1: 2, 2: 5, 3: 14, 4: 42,", r"0\.6 "],
    "train-and-evaluate": ["The substates of DT", 'class="missing"', "parent minus plain", "PP attachment"],
    "surprisal": ["Surprisal in bits", "log_frequency", "<Figure size"],
}


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_runs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "saved outputs go stale: clear them"
    nbclient.NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.output_type == "error"] == []  # as from a failed display
    shown = "\n".join(output.get("text") or "\n".join(output.data.values()) for output in outputs)
    assert [pattern for pattern in SHOWN[path.stem] if not re.search(pattern, shown)] == []
