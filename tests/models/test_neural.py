"""The neural model, on the smallest encoder that will do."""

import json
import shutil
import subprocess
import sys

import nltk
import numpy as np
import pytest

import treebank_pcfg as tp
from treebank_pcfg.models.neural import parser as neural

OWLS = "The owls bought a house .".split()
ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
SMALL = {"encoder": ENCODER, "layers": 2, "rank": 2, "width": 32, "epochs": 8, "head_rate": 0.01}

pytestmark = pytest.mark.usefixtures("pytorch")


def config(**changes):
    return {"extends": "neural", "neural": SMALL | changes}


@pytest.fixture(scope="module")
def saved(sample, tmp_path_factory):
    tp.train(sample / "train", config(), jobs=1).save(path := tmp_path_factory.mktemp("neural") / "model")
    return path


@pytest.fixture(scope="module")
def model(saved):
    return tp.load(saved)


@pytest.fixture
def folder(model, tmp_path):
    from treebank_pcfg.models.neural.encoder_files import named_by_user

    return shutil.copytree(named_by_user(ENCODER).folder, tmp_path / "encoder")


@pytest.mark.parametrize("precision", ["auto", "float32", "bfloat16"])
def test_it_learns_the_sample_in_any_precision(saved, sample, precision):
    report = tp.evaluate(sample / "dev", model=tp.load(saved, precision=precision))
    assert min(report.f1, report.tagging_accuracy) > 85


def test_a_tree_does_not_depend_on_its_batch(saved, sample):
    model, sentences = (
        tp.load(saved, precision="float32"),
        [t.leaves() for t in tp.read_trees(sample / "dev")],
    )
    for tokens, parse in zip(sentences, model.parse_all(sentences), strict=True):
        (alone,) = model.parse_all([tokens])
        assert (alone.tree, alone.log_prob) == (parse.tree, pytest.approx(parse.log_prob, abs=1e-3))


@pytest.fixture
def eight_bits():
    import torch

    from treebank_pcfg.models.neural.precision import choose_precision

    if choose_precision("auto", torch.device("cpu"), training=False) != "int8":
        pytest.skip("this processor has no 8-bit products")


@pytest.mark.usefixtures("eight_bits")
def test_eight_bits_stay_close_to_single_precision_both_ways():
    import torch

    from treebank_pcfg.models.neural.precision import Int8Linear

    torch.manual_seed(0)
    linear, inputs = torch.nn.Linear(96, 40), torch.randn(3, 7, 96)
    inputs[..., 5] += 30
    narrow = Int8Linear(linear, inputs[0])
    exact, rough = (each(inputs.requires_grad_()) for each in (linear, narrow))
    slopes = [torch.autograd.grad(each, inputs, exact.detach())[0] for each in (exact, rough)]
    assert 0 < (exact - rough).norm() < 0.02 * exact.norm()
    assert 0 < (slopes[0] - slopes[1]).norm() < 0.02 * slopes[0].norm()
    assert torch.equal(narrow(inputs[1:2]), rough[1:2])


@pytest.mark.usefixtures("eight_bits")
@pytest.mark.parametrize("oddity", ["an offset", "large weights", "no weights"])
def test_one_odd_input_does_not_blur_the_others_in_eight_bits(oddity):
    import torch

    from treebank_pcfg.models.neural.precision import Int8Linear

    torch.manual_seed(0)
    linear, inputs = torch.nn.Linear(96, 40, bias=False), torch.randn(80, 96)
    with torch.no_grad():
        if oddity == "an offset":
            inputs[:, 5] += 1000
        else:
            linear.weight[:, 5] *= 30 if oddity == "large weights" else 0
            inputs[:, 5] /= 30
        exact, rough = linear(inputs[40:]), Int8Linear(linear, inputs[:40])(inputs[40:])
    assert (exact - rough).norm() < 0.04 * (exact - exact.mean(0)).norm()


def test_long_and_odd_sentences_keep_their_tokens(model):
    odd = ["[SEP]", "\u200b", "x" * 5000, "\U0001f989", "n't"]
    for tokens, parse in zip(both := [OWLS * 167, odd], model.parse_all(both), strict=True):
        assert (parse.status, parse.tree.leaves()) == ("parsed", tokens)


def test_a_sentence_over_the_limit_is_parsed_in_pieces(cli, saved):
    out = cli("parse", saved, "--max-tokens", 3, stdin="She bought a house").out
    tree = nltk.Tree.fromstring(out)
    assert tree.pos() == [("She", "PRP"), ("bought", "VBD"), ("a", "DT"), ("house", "NN")]
    assert "(NP (PRP She))" in out


def test_given_tags_are_kept(model):
    assert model.parse(["Owls", "hunt"], ["NNS", "NEW"]).pos() == [("Owls", "NNS"), ("hunt", "NEW")]


def test_pruning_loses_little(model):
    pruned, exact = (model.forest(OWLS, exact=each).k_best(2) for each in (False, True))
    assert [each.tree for each in pruned] == [each.tree for each in exact]
    assert 0 < pruned[0].log_prob - exact[0].log_prob < 0.02


@pytest.mark.parametrize("command", ["surprisal", "score", "export", "sample"])
def test_what_needs_rules_says_so(cli, saved, command):
    code, _, err = cli(command, saved, stdin="Owls hunt .")
    assert (code, "has no rules" in err) == (2, True)


def test_a_killed_run_resumes_to_the_same_model(sample, tmp_path, monkeypatch, caplog):
    from treebank_pcfg.models.neural import fitting

    def arrays(**options):
        return tp.train(sample / "dev", config(epochs=3, layers=1), jobs=1, **options)._parser.weights.arrays

    def dying(run, examples, number, steps):
        if number == 3:
            raise KeyboardInterrupt
        step(run, examples, number, steps)

    whole, step = arrays(), fitting.Run._step
    with monkeypatch.context() as patch:
        patch.setattr(fitting, "CHECKPOINT_SECONDS", 0)
        patch.setattr(fitting.Run, "_step", dying)
        with pytest.raises(KeyboardInterrupt):
            arrays(checkpoint=tmp_path)
    with caplog.at_level("INFO", "treebank_pcfg"):
        np.testing.assert_equal(arrays(checkpoint=tmp_path), whole)
    assert "Resuming after batch 2." in caplog.text


def test_a_second_round_goes_on_from_the_first_and_resumes(sample, tmp_path, monkeypatch):
    from treebank_pcfg.models.neural import fitting

    def arrays(rounds, **options):
        settings = config(epochs=1, layers=1, rounds=rounds)
        return tp.train(sample / "dev", settings, jobs=1, **options)._parser.weights.arrays

    def dying(run, start):
        np.testing.assert_equal(start, first)
        raise KeyboardInterrupt

    first, both = arrays(1), arrays(2)
    assert all((first[name] != both[name]).any() for name in first if name.endswith(".up"))
    with monkeypatch.context() as patch:
        patch.setattr(fitting.Run, "start_from", dying)
        with pytest.raises(KeyboardInterrupt):
            arrays(2, checkpoint=tmp_path)
    assert [path.name[9:] for path in tmp_path.iterdir()] == ["round-1.stage"]
    np.testing.assert_equal(arrays(2, checkpoint=tmp_path), both)


def test_function_tags_are_found_by_the_spoken_words():
    from treebank_pcfg.models.neural.functions import FunctionTargets
    from treebank_pcfg.trees.tree import Tree

    whole = "(S (NP-SBJ (-NONE- *)) (VP (VB Come) (PP-LOC-CLR-2 (IN to) (NP (NN town))) (NP-TMP (NN today))))"
    targets = FunctionTargets([Tree.from_nltk(nltk.Tree.fromstring(whole))])
    assert targets.names == ["CLR", "LOC", "TMP"]
    found = targets.of("Come to town today".split(), [(0, 4), (1, 3), (3, 4)])
    assert found.tolist() == [[0, 0, 0], [1, 1, 0], [0, 0, 1]]


def test_a_loss_on_function_tags_changes_the_encoder_and_is_not_saved():
    trees = [nltk.Tree.fromstring("(TOP (S (NP-SBJ (NNS Owls)) (VP (VBP hunt) (ADVP-TMP (RB late)))))")] * 4

    def arrays(weight):
        settings = config(epochs=2, layers=1, function_weight=weight) | {"restorer": {"epochs": 1}}
        return tp.train(trees, settings, full=True, jobs=1)._parser.weights.arrays

    without, taught = arrays(0), arrays(1)
    assert without.keys() == taught.keys()
    assert any((without[name] != taught[name]).any() for name in without if name.startswith("layers"))


def test_the_encoder_may_be_a_folder_but_must_be_the_same(cli, saved, model, folder):
    from safetensors.numpy import load_file, save_file

    assert tp.load(saved, encoder=folder).parse(OWLS) == model.parse(OWLS)
    weights = load_file(path := folder / "model.safetensors")
    changed = {
        name: values + values.dtype.type(name.endswith("0.output.dense.bias"))
        for name, values in weights.items()
    }
    path.unlink()
    code, _, err = cli("parse", saved, "--encoder", folder, stdin="Owls")
    assert (code, "holds no model.safetensors" in err) == (2, True)
    save_file(changed, path)
    code, out, err = cli("parse", saved, "--encoder", folder, stdin="Owls")
    assert (code, out, "is not the encoder that this model was trained on" in err) == (2, "", True)


def test_an_encoders_own_code_is_never_run(saved, folder):
    (folder / "own.py").write_text(f"open({str(folder / 'ran')!r}, 'w')")
    settings = {"model_type": "own", "auto_map": {"AutoConfig": "own.Config", "AutoModel": "own.Model"}}
    (folder / "config.json").write_text(json.dumps(settings))
    with pytest.raises(tp.InputError, match="cannot be loaded as an encoder"):
        tp.load(saved, encoder=folder).parse(OWLS)
    assert not (folder / "ran").exists()


def test_it_votes_with_a_grammar(sample):
    both = config(epochs=4) | {"model": "combined", "combined": {"members": ["neural", "parent"]}}
    model = tp.train(sample / "train", both, jobs=1)
    assert [member.kind for member in model._parser.members] == ["neural", "pcfg"]
    assert tp.evaluate(sample / "dev", model=model).f1 > 85


def test_without_the_extra_one_message_gives_the_command(cli, saved, sample, tmp_path, monkeypatch):
    monkeypatch.setattr(neural, "find_spec", lambda _: None)
    for argv in (["parse", saved], ["train", sample / "dev", "--config", "neural", "-o", tmp_path / "new"]):
        code, _, err = cli(*argv, stdin="Owls")
        assert (code, err.count('pip install "treebank-pcfg[neural]"')) == (2, 1)


def test_other_work_imports_no_pytorch(saved, sample):
    code = f"""
import sys, treebank_pcfg as tp
tp.load({str(saved)!r}).inspect()
tp.evaluate({str(sample / "dev")!r}, model=tp.train({str(sample / "dev")!r}))
tp.load("english").parse_text("Owls hunt.")
assert not {{"torch", "transformers"}} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)
