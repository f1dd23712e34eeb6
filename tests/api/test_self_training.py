"""Training on a teacher's trees beside the gold ones."""

import pytest

import treebank_pcfg as tp


@pytest.fixture(scope="module")
def teacher(sample):
    return tp.train(sample / "train")


@pytest.fixture
def text(tmp_path):
    path = tmp_path / "text.txt"
    path.write_text(
        "The zorbs bought a house. She saw the\nquux. She saw the quux.\n\nThe dog saw a big old cat there."
    )
    return path


def test_the_student_learns_the_words_of_the_text(cli, teacher, sample, text, tmp_path):
    teacher.save(tmp_path / "teacher")
    argv = ["train", sample / "dev", "-o", tmp_path / "student", "--teacher", tmp_path / "teacher"]
    (tmp_path / "all.toml").write_text("self_training.least_sentences = 1")
    assert (
        "30 trees and 3 model-labelled ones"
        in cli(*argv, "--text", text, "--config", tmp_path / "all.toml").err
    )
    assert tp.load(tmp_path / "student").knows("zorbs")
    assert cli(*argv).err == "error: self-training needs both a teacher and text\n"


def test_settings_limit_the_text_and_weight_the_gold_trees(teacher, sample, text):
    def stops(**settings):
        config = {"extends": "plain", "self_training": settings}
        table = tp.train(sample / "dev", config, dev=sample / "dev", teacher=teacher, text=text).rules()
        return table[table.lhs == "TOP"]["count"].sum()

    assert [stops(), stops(longest=6), stops(words=1), stops(gold_weight=3)] == [33, 32, 31, 93]


def test_hasty_words_are_learned_and_rare_ones_stay_private(teacher, sample, tmp_path):
    (text := tmp_path / "text.txt").write_text("She didn't see Zorb.")

    def student(**settings):
        config = {"extends": "plain", "self_training": {"hasty": 1.0, **settings}}
        return tp.train(sample / "dev", config, dev=sample / "dev", teacher=teacher, text=text)

    words = student(least_sentences=1)._parser.vocabulary.words
    assert {"zorb", "nt", ".", ","} <= set(words)
    assert {word for word in words if word != word.lower()} <= {"-LRB-", "-RRB-"}
    assert not student().knows("zorb")


def test_only_the_classifier_learns_from_hasty_trees_without_punctuation(teacher, sample, text):
    small = {"extends": "latent", "latent": {"cycles": 1}, "classifier": {"epochs": 1, "width": 4}}
    config = small | {"self_training": {"hasty": 1.0}}
    student = tp.train(sample / "dev", config, dev=sample / "dev", teacher=teacher, text=text)
    assert student.knows(".")
    assert {"NN", "."} & set(student._parser.classifier.tags) == {"NN"}


def test_labelled_text_is_kept_for_the_same_teacher_only(teacher, sample, text, tmp_path, monkeypatch):
    def train(model):
        return tp.train(sample / "dev", teacher=model, text=[text], checkpoint=tmp_path / "stages").export()

    first = train(teacher)
    monkeypatch.delattr(tp.Model, "parse_all")
    assert train(teacher) == first
    with pytest.raises(AttributeError, match="parse_all"):
        train(tp.train(sample / "dev"))
