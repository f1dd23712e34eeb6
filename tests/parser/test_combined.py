from itertools import islice

import pytest

import treebank_pcfg as tp

QUICK = {
    "extends": "best",
    "latent": {"cycles": 2, "grammars": 2, "split_iterations": 10, "merge_iterations": 5},
}
SENTENCE = "The owl saw a mouse in the garden near the river .".split()


@pytest.fixture(scope="module")
def model(sample):
    return tp.train(sample / "train", QUICK)


def test_it_beats_the_parent_grammar_and_leaks_no_annotation(model, sample):
    ours, parent = (tp.evaluate(sample / "dev", model=each) for each in (model, tp.train(sample / "train")))
    assert ours.f1 > parent.f1
    assert not {label for label in ours.table("labels").iloc[:, 0] if not label.isalpha()}


def test_a_saved_model_gives_the_same_distinct_trees(model, tmp_path):
    model.save(tmp_path / "model")
    lists = [
        list(islice(each._parser.forest(SENTENCE).ranked(), 8))
        for each in (model, tp.load(tmp_path / "model"))
    ]
    assert lists[0] == lists[1]
    assert lists[0][0] == model._parser.best(SENTENCE)
    assert len({parse.tree for parse in lists[0]}) == 8


@pytest.mark.parametrize("span", [("NP", 3, 8), ("NP", 6, 11)])
def test_the_lexicalised_vote_counts(model, monkeypatch, span):
    """With all the weight and one bracket to vote for, it gets that bracket."""
    parser = model._parser
    ballot = type("Ballot", (), {"posteriors": lambda self: {span: 1.0}})()
    monkeypatch.setattr(parser._lexicalised, "analyse", lambda *_: ballot)
    monkeypatch.setattr(parser, "config", type(parser.config)(lexicalised_weight=1, bracket_cost=0))
    phrases = {(node.label, *node.words()) for node in parser.best(SENTENCE).tree.subtrees()}
    assert (span[0], *SENTENCE[span[1] : span[2]]) in phrases


def test_given_tags_are_kept(model):
    tags = "DT NNP VBD DT JJ IN DT NN IN DT NN .".split()
    assert [tag for _, tag in model.parse(SENTENCE, tags).pos()] == tags
