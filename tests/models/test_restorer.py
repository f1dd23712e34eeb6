"""Function tags, empty elements and their indices: learning, writing and scoring them."""

import json
import pickle

import nltk
import numpy as np
import pytest
from scipy.special import log_softmax

import treebank_pcfg as tp
from tests.oracles import tree
from treebank_pcfg.models.config import RestorerConfig
from treebank_pcfg.models.networks.classifier.model import FEATURES
from treebank_pcfg.models.networks.restorer import training
from treebank_pcfg.models.networks.restorer.examples import projected, taken_apart
from treebank_pcfg.models.networks.restorer.network import RestorerPass, shapes
from treebank_pcfg.models.networks.restorer.restorer import Restorer
from treebank_pcfg.models.networks.restorer.steps import steps_of
from treebank_pcfg.models.networks.restorer.training import _loss_gradient
from treebank_pcfg.models.networks.stack import layers_of
from treebank_pcfg.trees.normalise import Normalise

SHAPES = [
    "(TOP (S (NP-SBJ-1 (N {0})) (VP (V was) (VP (P seen) (NP (-NONE- *-1)))) (. .)))",
    "(TOP (S (NP-SBJ (N {0})) (VP (V saw) (NP (N {1})) (NP-TMP (N today))) (. .)))",
    "(TOP (NP (NP (N {0})) (SBAR (WH-1 (-NONE- 0)) (S (NP-SBJ (N {1})) (VP (V saw) (NP (-NONE- *T*-1)))))))",
]
TREES = [shape.format(a, b) for shape in SHAPES for a in ("Al", "Bo", "Cy") for b in ("Di", "Ed")]
CONFIG = {"restorer": {"epochs": 40, "width": 16}}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    model = tp.train(list(map(nltk.Tree.fromstring, TREES)), CONFIG, full=True)
    model.save(path := tmp_path_factory.mktemp("full") / "model")
    return path


def test_it_learns_all_three_from_a_treebank(saved, cli):
    text = "\n".join(" ".join(Normalise().apply(tree(each)).words()) for each in TREES)
    assert cli("parse", saved, "--full", stdin=text).out.splitlines() == TREES
    assert "-NONE-" not in cli("parse", saved, stdin=text).out


def test_python_restores_parses_text_and_any_trees(saved):
    model, wanted = pickle.loads(pickle.dumps(tp.load(saved))), nltk.Tree.fromstring(TREES[0])
    assert model.parse("Al was seen .".split(), full=True) == wanted
    assert model.parse_text("Al was seen.", full=True)[0].tree == wanted
    assert model.restore(tp.read_trees([wanted])) == tp.read_trees([wanted], full=True) == [wanted]
    assert tp.evaluate([wanted], model=model, full=True).antecedent_f1 == 100


def test_no_bracket_changes_in_any_parse(saved, sample):
    model, sentences = tp.load(saved), [[], *(each.leaves() for each in tp.read_trees(sample / "dev"))]
    for plain, whole in zip(
        *(model.parse_all(sentences, k_best=2, full=full) for full in (False, True)), strict=True
    ):
        assert (whole.light_tree and Normalise().apply(whole.light_tree)) == plain.light_tree
        assert [(Normalise().apply(tree), score) for tree, score in whole.light_parses] == list(
            plain.light_parses
        )


def test_a_model_without_a_restorer_says_so(cli, sample, tmp_path):
    cli("train", sample / "dev", "-o", tmp_path / "model")
    for argv in (["parse", tmp_path / "model"], ["evaluate", sample / "dev", "--model", tmp_path / "model"]):
        done = cli(*argv, "--full")
        assert (done.code, "train it with --full" in done.err) == (2, True)


def test_convert_keeps_them(cli):
    assert (
        cli("convert", "-", "--full", "--max-length", 4, stdin="\n".join(TREES[5:7])).out == TREES[5] + "\n"
    )


def test_the_gradient_is_that_of_finite_differences():
    rng = np.random.default_rng(0)
    own = {name: rng.normal(0, 0.3, size) for name, size in shapes(12, 3, 4, 2, 3, 3, 5).items()}
    trees = [
        steps_of(Normalise().apply(tree(each)), lambda _: rng.integers(12, size=5).tolist())
        for each in TREES[5:7]
    ]
    words = [rng.integers(12, size=(len(each.words), FEATURES)) for each in trees]
    context = [rng.normal(size=(len(each), 5)) for each in words]

    def loss(own):
        passes = (
            RestorerPass(own, layers_of(own), [each], *rest)
            for each, *rest in zip(trees, words, context, strict=True)
        )
        return -sum(log_softmax(scores, 1)[:, 1].sum() for each in passes for scores in each.scores)

    together = RestorerPass(own, layers_of(own), trees, np.vstack(words), np.vstack(context), 0.0, rng)
    rows, found = together.backward([_loss_gradient(scores, [1] * len(scores)) for scores in together.scores])
    assert rows.tolist() == list(range(12))
    for name, values in own.items():
        step = rng.normal(0, 1e-6, values.shape)
        up, down = (loss(own | {name: values + each}) for each in (step, -step))
        assert (found[name] * step).sum() == pytest.approx((up - down) / 2, rel=1e-4), name


GOLD = "(S (NP-SBJ-1 (N Al)) (, ,) (VP (V try) (S-CLR (NP-SBJ (-NONE- *-1)) (VP (V go) (NP-TMP-ADV (N n))))))"


@pytest.mark.parametrize(
    ("old", "new", "scores"),
    [
        ("-1", "-7", (100, 100, 100)),
        ("NP-SBJ-1", "NP-OBJ-1", (75, 100, 100)),
        ("(NP-SBJ (", "(NP (", (100, 100, 100)),  # a phrase with no spoken token has no function to score
        ("NP-TMP-ADV", "ADVP", (100, 100, 100)),  # nor has one that is not in both trees
        ("-TMP-ADV", "-TMP", (200 * 3 / 7, 100, 100)),
        ("*-1", "*", (100, 100, 0)),
        ("NP-SBJ-1", "NP-SBJ=1", (100, 100, 0)),
        ("*-1", "*T*-1", (100, 0, 0)),
        ("(NP-SBJ (", "(PP (", (100, 0, 0)),
        ("(V go)", "(V go) (NP (-NONE- *))", (100, 200 / 3, 200 / 3)),
    ],
)
def test_the_three_scores(cli, tmp_path, old, new, scores):
    (tmp_path / "gold").write_text(GOLD)
    report = json.loads(
        cli(
            "evaluate", tmp_path / "gold", "-", "--full", "--format", "json", stdin=GOLD.replace(old, new)
        ).out
    )
    assert [report[f"{name}_f1"] for name in ("function", "empty", "antecedent")] == pytest.approx(
        scores, abs=0.01
    )


def test_the_report_has_tables_and_counts_a_missing_parse():
    gold = [nltk.Tree.fromstring(GOLD)] * 2
    report = tp.evaluate(gold, [gold[0], None], full=True)
    assert report.table("empties").iloc[0].tolist()[:4] == ["*", 2, 1, 1]
    assert all("By function tag" in text for text in (report.to_text(), report.to_html()))
    assert "empty_f1" not in tp.evaluate(gold, gold).to_dict()


def test_a_wrong_parse_learns_only_where_it_agrees_with_the_right_tree():
    gold = taken_apart(
        tree("(TOP (S (NP-SBJ (N Al)) (VP (V saw) (NP (-NONE- *)) (NP-TMP (D that) (N day)))))")
    )
    parse = tree("(TOP (S (NP (N Al)) (VP (V saw) (ADVP (D that)) (NP (N day)))))")
    assert projected(gold, gold.tree) == gold
    _, functions, fillings = projected(gold, parse)
    assert functions == ["-SBJ", None, None, "", ""]
    assert [at for at, each in enumerate(fillings) if each] == [6]  # in the VP, after its verb


@pytest.mark.parametrize(
    ("trace", "warns"),
    [("(NP (-NONE- *))", True), ("(NP-1 (-NONE- *))", False), ("(NP (-NONE- *-1))", False)],
)
def test_training_says_when_it_can_learn_no_indices(tmp_path, caplog, trace, warns):
    (tmp_path / "trees").write_text(f"(S (NP-SBJ-1 (NNS mice)) (VP (VBN fed) {trace}))\n" * 3)
    tp.train(tmp_path / "trees", {"restorer": {"epochs": 1}}, full=True)
    assert ("will add no indices" in caplog.text) == warns


def test_a_student_restorer_ends_with_one_pass_over_the_treebank(monkeypatch):
    def noting(sizes, batches, *rest):
        seen.extend(number for batch in batches for number in batch)
        return descend(sizes, batches, *rest)

    seen, descend = [], training.descend
    monkeypatch.setattr(training, "descend", noting)
    whole = tree("(TOP (S (NP-SBJ (NNS Owls)) (VP (VBP hunt))))")
    config, no_parses = RestorerConfig(epochs=2, width=8), lambda trees: [(None, None)] * len(trees)
    training.train_restorer([whole] * 3, config, 0, no_parses, labelled=[whole] * 5)
    assert sorted(seen[:-3]) == sorted(2 * list(range(8)))
    assert sorted(seen[-3:]) == [0, 1, 2]


@pytest.mark.parametrize(
    ("probs", "chosen"),
    [
        ([0.4, 0.2, 0.25, 0.15, 1e-9], "-LOC"),
        ([0.2, 0.4, 0.05, 1e-9, 0.35], ""),
        ([0.1, 0.2, 0.6, 0.05, 0.05], "-LOC-CLR"),
    ],
)
def test_a_function_tag_is_given_if_it_is_more_likely_right_than_wrong(probs, chosen):
    functions = ("", "-LOC", "-LOC-CLR", "-LOC-PRD", "-TMP")
    (number,) = Restorer((), functions, (), {}, None)._safest(np.log([probs]))
    assert functions[number] == chosen
