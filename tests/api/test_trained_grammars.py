"""What a textbook does with a PCFG, on grammars that come from a treebank."""

import math
from itertools import islice

import nltk
import pytest

import treebank_pcfg as tp
from tests.oracles import flat

SENTENCES = [text.split() for text in ("Owls hunt at dusk .", "The zorbs glimmered near the river .")]


@pytest.fixture(scope="module", params=["plain", "parent"])
def model(request, sample):
    return tp.train(sample / "train", request.param)


def trees(*texts):
    return [nltk.Tree.fromstring(text) for text in texts]


def rule_probs(model):
    return model.rules().set_index(["lhs", "rhs"]).prob.to_dict()


def test_k_best_trees_have_their_own_probabilities(model, sample):
    forest = model.forest(SENTENCES[1])
    best = forest.k_best(20)
    assert best == list(islice(forest, 20))
    assert best[0].tree == model.parse(SENTENCES[1])
    assert len({flat(tree) for tree, _ in best}) == len(best) > 5
    for tree, log_prob in best:
        assert model.tree_log_prob(tree) == model.tree_log_prob(tree[0]) == pytest.approx(log_prob, abs=1e-4)
        assert sum(math.log(step.prob) for step in model.derivation(tree)) == pytest.approx(
            log_prob, abs=1e-4
        )
    table = forest.posteriors()
    tags = {tag for entry in tp.Treebank(sample / "train") for _, tag in entry.tree.tagged_words()}
    assert table[table.label.isin(tags)].groupby("start").posterior.sum().tolist() == pytest.approx([1] * 7)


def test_derivations_that_give_one_tree_are_listed_once():
    notes = '#%symbol ["A1", "A", ["1"], null]\n#%symbol ["A2", "A", ["2"], null]\n'
    rules = "S -> A1 [0.5] | A2 [0.3] | B [0.2]\n" + "".join(
        f"{tag} -> 'x' [1]\n" for tag in ("A1", "A2", "B")
    )
    forest = tp.Model.from_text(notes + rules).forest(["x"])
    assert forest.k_best(2) == list(forest)
    assert [flat(tree) for tree, _ in forest] == ["(S (A x))", "(S (B x))"]
    assert forest.tree_posterior(forest.best()) == pytest.approx(0.8) == forest.posterior("A", 0, 1)


def test_the_next_word_has_a_proper_distribution():
    model = tp.train(
        trees("(S (NP (N owls)) (VP (V hoot)))", "(S (NP (NP (N owls)) (N eggs)) (VP (V hatch)))")
    )
    vocabulary = model._parser.vocabulary
    unknown = {vocabulary.class_of(word): word for word in ("zzz", "ZZZ", "Zzz", "42")}
    assert len(unknown) == len(vocabulary.classes)
    bits = [model.surprisal(["owls", word])[1] for word in (*vocabulary.words, *unknown.values())]
    assert sum(2**-each for each in (*bits, model.surprisal(["owls"])[1])) == pytest.approx(1)


def test_surprisal_adds_up_to_the_sentence_probability(model):
    logs = [score.log_prob for score in model.score_all(SENTENCES)]
    assert [-sum(model.surprisal(words)) * math.log(2) for words in SENTENCES] == pytest.approx(logs)
    assert model.perplexity(SENTENCES) == pytest.approx(math.exp(-sum(logs) / 14))


def test_export_round_trips_and_nltk_loads_it(model, caplog):
    text = model.export()
    copy = tp.Model.from_text(text)
    assert not caplog.text
    assert rule_probs(copy) == rule_probs(model)
    assert len(nltk.PCFG.fromstring(text).productions()) == len(model.rules())
    for words in SENTENCES:
        assert copy.parse(words) == model.parse(words)
        assert copy.forest(words).log_prob == pytest.approx(model.forest(words).log_prob)
    assert model.to_cnf().forest(words).log_prob == pytest.approx(model.forest(words).log_prob)


def test_export_renames_what_nltk_cannot_read():
    leaves = [
        ("PRP$", "our"),
        ("PRP_x24_", "<unk>"),
        (",", ","),
        ("-LRB-", "-LRB-"),
        ("''", "5'9\""),
        ("#", "a\xa0b\\"),
    ]
    model = tp.train([nltk.Tree("NP", [nltk.Tree(tag, [word]) for tag, word in leaves])], "parent")
    assert str(nltk.PCFG.fromstring(model.export()).start()) == "TOP"
    assert rule_probs(tp.Model.from_text(model.export())) == rule_probs(model)


def test_plain_shows_the_treebanks_own_rules():
    rules = tp.train(
        trees("(S (A a) (B b) (C c))", "(S (A a) (B b) (C c) (C c))", "(S (A a) (B b) (C c))"), "plain"
    ).rules()
    assert rules[rules.lhs == "S"].values.tolist() == [["S", "A B C", 2, 2 / 3], ["S", "A B C C", 1, 1 / 3]]


@pytest.mark.parametrize("transform", [{}, {"vertical": 2, "tag_parents": True, "horizontal": 1}])
def test_empty_elements_can_be_kept(transform):
    gold = trees(
        "(S (NP (-NONE- *)) (VP (VB Stir) (NP (NN tea))) (. .))", "(S (NP (NN tea)) (VP (VB cools)) (. .))"
    )
    model = tp.train(gold, {"normalise": {"keep_empties": True}, "transform": transform})
    assert (
        flat(model.parse("Stir tea .".split()))
        == "(TOP (S (NP (-NONE-)) (VP (VB Stir) (NP (NN tea))) (. .)))"
    )
    assert tp.evaluate(gold, model=model).f1 == 100
    assert model.tree_log_prob(gold[0]) == pytest.approx(
        model.forest("Stir tea .".split()).k_best(1)[0].log_prob
    )


def test_reestimation_with_a_prior_keeps_what_the_text_lacks(model, tmp_path):
    learnt, history = model.reestimate(SENTENCES[:1], iterations=2, prior=10)
    learnt.save(tmp_path / "model")
    assert history[-1] > history[0]
    assert tp.load(tmp_path / "model").forest(SENTENCES[1])
    assert not model.reestimate(SENTENCES[:1], iterations=2).model.forest(SENTENCES[1])
