import numpy as np
import pytest
from benchmarks.incremental import agreeing_verb_is_likelier
from mend_masc import with_pairs_mended

import treebank_pcfg as tp
from treebank_pcfg.support.files import model_path
from treebank_pcfg.trainer.private_words import PrivateWords
from treebank_pcfg.trees.conventions.value import PENN_CONVENTIONS
from treebank_pcfg.trees.hasty import hasty
from treebank_pcfg.trees.parentheses import find_pairs, torn_pairs
from treebank_pcfg.trees.tree import Tree


@pytest.fixture(scope="module")
def english():
    return tp.load("english")


def test_it_is_small_and_accurate(english, shared):
    assert model_path("english").stat().st_size <= 17e6
    report = tp.evaluate(shared / "treebanks/masc/dev40.gold", model=english)
    assert report.f1 >= 89
    assert report.fallback == 0


def test_it_reads_hasty_text(english, shared):
    gold = map(Tree.from_nltk, tp.read_trees(shared / "treebanks/masc/dev40.gold"))
    in_haste = filter(None, (hasty(with_pairs_mended(tree), PENN_CONVENTIONS.punctuation) for tree in gold))
    assert tp.evaluate([tree.to_nltk() for tree in in_haste], model=english).f1 >= 85.8


def test_it_keeps_parentheses_together_in_science_that_it_has_not_seen(english, shared):
    lines = (shared / "treebanks/craft/dev40.txt").read_text(encoding="utf-8").splitlines()
    sentences = [tokens for tokens in map(str.split, lines) if find_pairs(tokens)]
    torn = sum(len(torn_pairs(parse.light_tree)) for parse in english.parse_all(sentences, jobs=1))
    assert torn <= 0.03 * sum(len(find_pairs(tokens)) for tokens in sentences)


def test_it_expects_the_verb_that_agrees(english):
    assert np.mean(agreeing_verb_is_likelier(english)) >= 0.9


def test_it_stores_no_address(english):
    features = (
        name[1:] for part in (english._parser.classifier, english._extras.restorer) for name in part.names
    )
    assert [word for word in (*english._parser.vocabulary.words, *features) if word in PrivateWords()] == []


def test_rounding_left_its_distributions_proper(english):
    base = english._parser.base
    for grammar in english._parser.split_grammars:
        parent = base.grammar.rules.parent[grammar.rules.rule] * 64 + grammar.rules.substates[0]
        assert np.bincount(parent, grammar.rules.prob)[np.unique(parent)] == pytest.approx(1, abs=1e-3)


def test_a_file_of_that_name_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "english").write_text("S -> 'a'")
    assert not tp.load("english").knows("the")


def test_it_splits_hyphens_as_masc_does(english):
    (sentence,) = english.parse_text("A well-known owl left.")
    assert ("-", "HYPH") in sentence.tree.pos()


def test_whole_trees_are_accurate(english, shared):
    report = tp.evaluate(shared / "treebanks/masc/dev.full", model=english, max_length=40, full=True)
    assert (report.function_f1 > 88, report.empty_f1 > 83, report.antecedent_f1 > 74.5) == (True,) * 3


def test_the_neural_model_is_small_and_opens_without_its_encoder():
    assert model_path("english-neural").stat().st_size <= 25e6
    assert tp.load("english-neural").knows("the")


def test_the_neural_model_is_accurate(pytorch, shared):
    gold = tp.read_trees(shared / "treebanks/masc/dev40.gold")[::12]
    report = tp.evaluate(gold, model=tp.load("english-neural"))
    assert report.f1 >= 92
    assert (report.fallback, report.failed) == (0, 0)


@pytest.mark.parametrize(
    ("sentence", "clause"), [("It is hard to find owls .", "S"), ("It is clear that owls hunt .", "SBAR")]
)
def test_an_expletive_is_linked_to_its_clause(sentence, clause):
    tree = tp.load("english").parse(sentence.split(), full=True)
    assert f"({clause} (-NONE- *EXP*-1))" in tree.pformat(margin=999)
    assert f"{clause}-1" in [child.label() for child in tree[0, 1]]
