import os
import re
import subprocess
import sys

import nbformat
from nbclient import NotebookClient

SLOW = """
import time
from treebank_pcfg.support.progress import progress
for _ in progress([1], "Waiting", "seconds"):
    time.sleep(1.1)
"""


def test_a_bar_in_a_notebook_is_not_shown_as_an_error():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SLOW)])
    outputs = NotebookClient(notebook, timeout=60).execute().cells[0].outputs
    assert {output.name for output in outputs} == {"stdout"}
    assert "Waiting: 100%" in "".join(output.text for output in outputs)


def test_compiling_shows_a_bar_that_counts_its_functions(tmp_path):
    code = """
import sys, numpy as np
sys.stderr.isatty = lambda: True
from treebank_pcfg.parser.forests.hypergraph import Hypergraph, edge_posteriors
edge_posteriors(Hypergraph(*np.array([[0], [0], [1], [0], [-1], [-1]], np.int32)), np.zeros(1))
"""
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TQDM_MININTERVAL": "0"}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, check=True)
    assert re.search(rb"Compiling inside_outside: +50%.* 1/2", done.stderr)
