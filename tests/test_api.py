"""The package's own names."""

import subprocess
import sys

import pytest

import treebank_pcfg as tp


def test_importing_the_package_loads_no_library():
    code = "import sys, treebank_pcfg; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "treebank_pcfg" in loaded.split()
    assert not {"numpy", "numba", "pandas", "nltk", "scipy", "tqdm"} & set(loaded.split())


def test_read_trees_gives_what_convert_writes(cli):
    dev = tp.sample_treebank() / "dev"
    lines = [tree.pformat(margin=sys.maxsize) for tree in tp.read_trees(dev)]
    assert lines == cli("convert", dev).out.splitlines()
    assert len(lines) == 30


def test_compare_scores_as_evaluate_does_and_allows_missing_parses(sample, tmp_path):
    gold = tp.read_trees(sample / "dev")
    fewer = [None, *gold[1:]]
    (tmp_path / "b").write_text("".join(f"{tree.pformat(margin=sys.maxsize)}\n" for tree in gold[:-1]) + "\n")
    comparison = tp.compare(sample / "dev", fewer, tmp_path / "b", resamples=50)
    assert comparison.f1_a == tp.evaluate(gold, fewer).f1 < 100
    assert comparison.f1_b == tp.evaluate(gold, tmp_path / "b").f1 < 100
    with pytest.raises(tp.InputError, match="resamples"):
        tp.compare(gold, gold, gold, resamples=0)
