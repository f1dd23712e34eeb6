import nbformat
from nbclient import NotebookClient

SLOW = """
import time
from treebank_pcfg.progress import progress
for _ in progress([1], "Waiting", "seconds"):
    time.sleep(1.1)
"""


def test_a_bar_in_a_notebook_is_not_shown_as_an_error():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SLOW)])
    outputs = NotebookClient(notebook, timeout=60).execute().cells[0].outputs
    assert {output.name for output in outputs} == {"stdout"}
    assert "Waiting: 100%" in "".join(output.text for output in outputs)
