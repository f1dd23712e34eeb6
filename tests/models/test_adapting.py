"""Adapting a trained model of any kind to a few more trees."""

import json
import math
import subprocess
import sys
from pathlib import Path

import nltk
import numpy as np
import pytest

import treebank_pcfg as tp
from treebank_pcfg.api.arguments import as_tree
from treebank_pcfg.support.storage.archive import read_archive

SAVED = Path(__file__).parents[1] / "saved"
TRAINED = sorted(path.stem for path in SAVED.glob("*.model") if path.stem != "written-1")
ADDRESS = "zorb.keeper@example.org"
GENES = ["Pax6", "Shh", "Bmp4", "Sox9", "Wnt1", "Gli3"]
# The tag GENE and the phrase CITE are new to every model, and "#" sorts before all their labels.
CITING = "(TOP (S (NP (GENE {})) (VP (VBZ binds) (NP (DT the) (NN site)) (CITE (# #) (CD {}))) (. .)))"
NEW = [nltk.Tree.fromstring(CITING.format(gene, number)) for number, gene in enumerate(GENES)]
WITH_ADDRESS = nltk.Tree.fromstring(f"(TOP (S (NP (NN {ADDRESS})) (VP (VBZ binds)) (. .)))")


def training(model):
    return model.inspect().to_dict()["training"]


def reloaded(model, folder):
    model.save(folder / "adapted.model")
    return tp.load(folder / "adapted.model")


@pytest.fixture(scope="module")
def parent(sample):
    return tp.train(sample / "train", jobs=1)


@pytest.mark.parametrize("name", TRAINED)
def test_a_saved_model_learns_new_words_and_labels_and_can_learn_again(name, request, tmp_path):
    if name.startswith("neural"):
        request.getfixturevalue("pytorch")
    base = tp.load(SAVED / f"{name}.model")
    before = base._saved_bytes()
    model = reloaded(tp.train([*NEW[:2], *[WITH_ADDRESS] * 2], base=base, jobs=1), tmp_path)
    assert base._saved_bytes() == before
    assert (model._parser.kind, model.config) == (base._parser.kind, base.config)
    assert model.knows("Pax6")
    assert model.parse(NEW[0].leaves()) == NEW[0]
    assert "zorb.k" not in json.dumps(read_archive(tmp_path / "adapted.model", 1 << 30), default=str)
    for part in ("restorer", "calibration"):
        assert (getattr(model._extras, part) is None) == (getattr(base._extras, part) is None)
    assert (model._parser.classifier is None) == (base._parser.classifier is None)

    asking = nltk.Tree.fromstring("(TOP (ASK (!WH why) (VBZ binds) (NP (GENE Shh)) (. ?)))")
    again = reloaded(tp.train([asking, NEW[2]], base=model, jobs=1), tmp_path)
    assert [again.parse(tree.leaves()) for tree in (asking, NEW[0])] == [asking, NEW[0]]
    assert [step["new_labels"] for step in training(again)["adaptations"]][1] == ["!WH", "ASK"]


@pytest.mark.parametrize(
    "config",
    [
        "plain",
        "annotated",
        "lexicalised",
        "textbook-heads",
        {"extends": "parent", "transform": {"vertical": "<=3", "horizontal": "<=2"}},
        {"extends": "parent", "normalise": {"keep_empties": True, "keep_functions": ["*"]}},
        {"extends": "latent", "latent": {"cycles": 2, "grammars": 2}, "classifier": {"epochs": 10}},
    ],
    ids=str,
)
def test_a_grammar_forgets_little_and_stays_a_distribution(config, sample):
    base = tp.train(sample / "train", config, jobs=1)
    model = tp.train(NEW[:4], base=base, jobs=1)
    before, after = (tp.evaluate(sample / "dev", model=each, jobs=1).f1 for each in (base, model))
    assert after > before - 2
    assert model.parse(NEW[0].leaves()) == NEW[0]
    if not model._parser.no_rules:
        assert model._parser.pcfg.grammar.sums() == pytest.approx(1, abs=1e-4)


def test_without_smoothing_the_new_counts_are_added_at_a_weight(monkeypatch):
    monkeypatch.setattr("treebank_pcfg.trainer.mixing.FULL_SHARE_WORDS", 1)
    monkeypatch.setattr("treebank_pcfg.trainer.mixing.NEW_SHARE", 0.6)
    trees = [nltk.Tree.fromstring(f"(TOP (S (N {noun}) (V sleep)))") for noun in ["owls"] * 10 + ["cats"]]
    rules = tp.train(trees[10:], base=tp.train(trees[:10], "textbook")).export()
    assert f"'cats' [{6 / 16}]" in rules  # the one new tree counts for 0.6 of the ten old ones


def test_variable_histories_are_those_of_the_old_grammar(sample):
    base = tp.train(sample / "train", settings={"transform.vertical": "<=3", "transform.horizontal": "<=2"})
    model = tp.train(sample / "train", base=base, jobs=1)
    old, new = (each._parser.pcfg.grammar for each in (base, model))
    assert new.symbols == old.symbols
    assert new.rules.prob == pytest.approx(old.rules.prob)


def test_new_labels_leave_what_a_lexicalised_model_knew_of_the_old_ones(sample):
    base = tp.train(sample / "train", "lexicalised", jobs=1)
    strange = [nltk.Tree.fromstring(f"(TOP (M{n} (E{n} zig) (O{n} zag)))") for n in (1, 2)]
    model = tp.train(strange[1:], base=tp.train(strange[:1], base=base))
    for tree in map(as_tree, tp.read_trees(sample / "dev")[:10]):
        before, after = (each._parser.log_prob(tree) for each in (base, model))
        assert after == pytest.approx(before, abs=1)


def test_a_latent_grammar_takes_unary_cycles_and_labels_in_new_roles(tmp_path):
    trees = [
        "(TOP (NP (S (NP (NP (NN owls))) (VP (S (VP (VBP hunt)))))))",
        "(TOP (NN (NP we) (DT (VP go) (JJ on))))",
    ]
    trees = list(map(nltk.Tree.fromstring, trees))
    model = reloaded(tp.train(trees, base=SAVED / "latent-3.model", jobs=1), tmp_path)
    assert model.parse(trees[1].leaves()) == trees[1]
    assert math.isfinite(model.forest(trees[0].leaves()).log_prob)


def test_the_score_is_on_trees_that_are_learnt_only_afterwards(parent, sample, caplog):
    trees = tp.read_trees(sample / "dev")[:10]
    with caplog.at_level("INFO", "treebank_pcfg"):
        model = tp.train(trees, base=parent, jobs=1)
    held_out, rest = [trees[2], trees[7]], [*trees[:2], *trees[3:7], *trees[8:]]
    (step,) = training(model)["adaptations"]
    assert (step["trees"], step["scored_trees"], step["scored_on"]) == (10, 2, "held-out")
    assert step["f1_before"] == tp.evaluate(held_out, model=parent).f1
    assert step["f1_after"] == tp.evaluate(held_out, model=tp.train(rest, base=parent)).f1
    assert f"{step['f1_before']:.2f} before, {step['f1_after']:.2f} after" in caplog.text
    assert all(model.knows(word) for tree in held_out for word in tree.leaves())
    seen = [tree.leaves() for tree in (*held_out, tp.read_trees(sample / "train")[0])]
    assert model._extras.seen.among(seen).all()


def test_dev_trees_are_scored_and_not_learnt(parent):
    model = tp.train(NEW[:5], base=parent, dev=NEW[5:], jobs=1)
    (step,) = training(model)["adaptations"]
    assert (step["trees"], step["scored_on"], step["f1_after"]) == (5, "dev", 100)
    assert step["f1_before"] < 100
    assert not model.knows(GENES[5])
    assert model._extras.calibration is not None
    report = str(tp.evaluate(NEW[5:], model=model))
    assert "adapted to 5 trees" in report
    assert "before" not in report


def test_the_same_seed_gives_the_same_bytes():
    models = [tp.train(NEW[:3], base=SAVED / "latent-2.model", seed=seed, jobs=1) for seed in (1, 1, 2)]
    first, second, other = (model._parser.classifier.parameters["label"] for model in models)
    assert models[0]._saved_bytes() == models[1]._saved_bytes()
    assert np.array_equal(first, second)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("name", ["full-2", "parent-3"])
def test_with_full_a_model_learns_new_function_tags(name, tmp_path):
    pattern = CITING.replace("(CITE", "(CITE-REF")
    whole = [nltk.Tree.fromstring(pattern.format(GENES[number % 6], number)) for number in range(60)]
    model = reloaded(tp.train(whole, base=SAVED / f"{name}.model", dev=NEW[5:], full=True, jobs=1), tmp_path)
    assert "CITE-REF" in str(model.parse(whole[0].leaves(), full=True))
    if old := tp.load(SAVED / f"{name}.model")._extras.restorer:
        assert model._extras.restorer.fillings == old.fillings


def test_trees_without_function_tags_do_not_make_a_restorer_forget_them(caplog):
    base = tp.load(SAVED / "full-2.model")
    model = tp.train(NEW[:2], base=base, full=True, jobs=1)
    assert model._extras.restorer.parameters is base._extras.restorer.parameters
    assert "keeps its own" in caplog.text


def test_the_command_adapts_and_records_no_path(cli, sample, tmp_path):
    base, output = tmp_path / "secret-project.model", tmp_path / "new.model"
    base.write_bytes((SAVED / "parent-3.model").read_bytes())
    done = cli("train", sample / "dev", "--from", base, "-o", output, "--jobs", 1)
    assert done.code == 0
    assert "F1 on 6 held-out trees" in done.err
    shown = cli("inspect", output).out
    assert "to 30 trees" in shown
    assert "on 6 held-out trees" in shown
    assert "secret" not in json.dumps(read_archive(output, 1 << 30), default=str)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--config", "parent"], "keeps the settings"),
        (["--set", "transform.vertical=3"], "keeps the settings"),
        (["--teacher", "english"], "no teacher"),
        (["--from", SAVED / "written-1.model"], "written-1.model: a written grammar cannot be adapted"),
        (["--device", "cpu"], "only a neural model"),
    ],
)
def test_what_cannot_be_adapted_is_refused(cli, sample, tmp_path, options, cause):
    done = cli(
        "train", sample / "dev", "--from", SAVED / "parent-3.model", *options, "-o", tmp_path / "a.model"
    )
    assert done.code
    assert cause in done.err
    assert list(tmp_path.iterdir()) == []


def test_the_base_is_never_replaced(cli, sample, tmp_path):
    (base := tmp_path / "base.model").write_bytes(saved := (SAVED / "parent-3.model").read_bytes())
    done = cli("train", sample / "dev", "--from", base, "-o", base, "--overwrite")
    assert done.code
    assert "is also an input" in done.err
    assert base.read_bytes() == saved


def test_an_edited_model_is_refused(parent):
    edited = parent.reestimate([["The", "cat", "sleeps", "."]], iterations=1).model
    with pytest.raises(tp.InputError, match="edited or re-estimated"):
        tp.train(NEW, base=edited)


def test_english_adapts_without_pytorch_and_keeps_what_it_could_do(tmp_path):
    (trees := tmp_path / "new.mrg").write_text("\n".join(map(str, NEW[:4])))
    code = "import sys, treebank_pcfg as tp; tp.train(sys.argv[1], base='english', jobs=1).save(sys.argv[2])"
    command = [
        sys.executable,
        "-c",
        f"{code}; assert 'torch' not in sys.modules",
        trees,
        tmp_path / "a.model",
    ]
    subprocess.run(command, check=True)
    model, english = tp.load(tmp_path / "a.model"), tp.load("english")
    assert model._provenance.adaptations[0].base == "english"
    assert model.parse(NEW[0].leaves()) == NEW[0]
    text = ["The old man was seen by Mary."]
    (old,), (new,) = (each.parse_all(text, full=True, confidence=True, jobs=1) for each in (english, model))
    assert new.bracketed == old.bracketed
    assert "-SBJ" in new.bracketed
    assert new.confidence == pytest.approx(old.confidence, abs=0.1)
