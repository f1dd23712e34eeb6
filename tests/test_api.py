"""The package's own names."""

import subprocess
import sys

import nltk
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


def test_find_heads_takes_an_nltk_tree():  # K24
    clause = tp.find_heads(nltk.Tree.fromstring("(S (NP (NNS Owls)) (VP (VBP hoot)))"), "collins")
    assert (clause.head_child.label, clause.head_index) == ("VP", 1)
    assert (clause.head_tag, clause.head_word, clause.head_position) == ("VBP", "hoot", 1)


def test_a_path_is_not_taken_for_a_model(sample):
    with pytest.raises(tp.InputError, match="open a file with load"):
        tp.evaluate(sample / "dev", model="en.model")


def test_a_models_path_may_start_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    tp.Model.from_text("S -> 'a' [1.0]").save("~/a.model")
    assert (tmp_path / "a.model").exists()
    assert tp.load("~/a.model").knows("a")
