"""An argument of the wrong kind is named for what it is."""

import shutil
import zipfile
from pathlib import Path

import nltk
import pytest

import treebank_pcfg as tp

OWLS = "(S (NP (NNS Owls)) (VP (VBP hoot)))\n"
GRAMMAR = "S -> S S | 'a'"
NO_TREES = "en.model: found no trees: the file is a trained model"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gold").mkdir()
    (tmp_path / "gold" / "owls.mrg").write_text(OWLS)
    tp.train("gold").save("en.model")


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["evaluate", "gold", "en.model"], NO_TREES),
        (["evaluate", "en.model", "gold"], NO_TREES),
        (["compare", "gold", "en.model", "en.model"], NO_TREES),
        (["train", "en.model", "-o", "new.model"], NO_TREES),
        (["parse", "en.model", "en.model"], "en.model: is a trained model, not text"),
        (["parse", "gold"], "gold: is a folder, not a model file"),
        (["evaluate", "gold", "--model", "latent"], "latent: is a preset, not a model file"),
        (["parse", "en.model", "gold"], "gold: is a folder, not a file; 'convert --to tokens'"),
        (["score", "en.model", "Owls hoot"], "Owls hoot: no such file; if this is a sentence"),
    ],
)
def test_the_message_says_what_was_given(cli, argv, message):
    code, out, err = cli(*argv)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert err.startswith(f"error: {message}")


def test_a_model_among_trees_is_left_out_as_one_file():
    treebank = tp.Treebank(".")
    assert len(list(treebank)) == 1
    assert treebank.left_out == {"./en.model": "a trained model"}


def test_a_model_whose_arrays_look_like_trees_is_still_a_model(cli):
    with zipfile.ZipFile("en.model", "a") as archive:
        archive.writestr("arrays/999", OWLS)
    assert cli("inspect", "en.model").out.split()[:2] == ["Kind", "pcfg"]
    assert len(tp.read_trees(".")) == 1
    assert cli("train", "gold", "-o", "en.model").code == 0


def test_a_zip_of_trees_may_hold_a_file_called_model_json():
    with zipfile.ZipFile("trees.zip", "w") as archive:
        archive.writestr("model.json", "{}")
        archive.writestr("owls.mrg", OWLS)
    assert len(tp.read_trees("trees.zip")) == 1


def test_a_model_may_bear_a_presets_name():
    shutil.copy("en.model", "parent")
    assert tp.load("parent").knows("Owls")


@pytest.mark.parametrize(
    ("function", "argument", "message"),
    [
        (tp.load, GRAMMAR, "use Model.from_text"),
        (tp.load, nltk.CFG.fromstring(GRAMMAR), "not CFG; see Model.from_nltk"),
        (tp.Model, "en.model", "get a model from train, load"),
        (tp.Model.from_text, Path("en.model"), "load reads a file"),
        (tp.train, [OWLS], "use nltk.Tree.fromstring"),
    ],
)
def test_python_names_the_right_function(function, argument, message):
    with pytest.raises(tp.InputError, match=message):
        function(argument)
