import subprocess
import sys
from dataclasses import replace

import nltk
import pytest

import treebank_pcfg as tp
from tests.oracles import tree
from treebank_pcfg.models.presets import load_config
from treebank_pcfg.trainer.corpus import Corpus
from treebank_pcfg.trainer.pipeline import pipeline
from treebank_pcfg.trees import annotations
from treebank_pcfg.trees.annotations import Annotate, annotation
from treebank_pcfg.trees.binarize import HeadBinarize
from treebank_pcfg.trees.heads import HeadTable
from treebank_pcfg.trees.normalise import Normalise
from treebank_pcfg.trees.pipeline import Pipeline

HEADS = HeadTable.load()
LONG = """(TOP (S (NP-SBJ (NP (NP (NNP Ann) (POS 's)) (NN share)) (PP (IN of) (NP (DT that))))
  (VP (VBZ has) (VP (VBN been) (NP (CD 5) (NN %)) (CC but) (ADVP (RB only)) (NP-TMP (DT this) (NN year))
    (SBAR-TMP (IN since) (S (VP (VBG rising))))))))"""


@pytest.mark.parametrize(
    ("name", "marked"),
    [
        ("unary-internal", "S~U:rising"),
        ("unary-dt", "DT~U:that"),
        ("unary-rb", "RB~U:only"),
        ("split-in", "IN~N:of IN~T:since"),
        ("split-aux", "VBZ~HAVE:has VBN~BE:been"),
        ("split-cc", "CC~BUT:but"),
        ("split-percent", "NN~%:%"),
        ("split-of", "PP~OF:of IN~OF:of"),
        ("tmp-np", "NP~TMP:this NN~TMP:year"),
        ("gapped-s", "S~G:rising"),
        ("poss-np", "NP~POS:Ann"),
        ("split-vp", "VP~VBF:has VP~VBN:been VP~VBG:rising"),
        ("base-np", "NP~B:Ann NP~B:that NP~B:5 NP~B:this"),
        ("core-np", "NP~NPB:Ann NP~NPB:Ann NP~NPB:that NP~NPB:5 NP~NPB:this"),
        ("dominates-v", "TOP~V:Ann S~V:Ann VP~V:has VP~V:been SBAR~V:since S~V:rising VP~V:rising"),
        ("right-rec-np", "NP~R:Ann"),
        ("coordination", "VP~CC:been"),
        ("complement", "NP~C:Ann VP~C:been NP~C:5 S~C:rising"),
    ],
)
def test_what_each_annotation_marks(name, marked):
    result = Pipeline(Annotate([name], HEADS, hide_functions=True)).apply(tree(LONG))
    assert [f"{n.label}:{n.words()[0]}" for n in result.subtrees() if n.label.marks] == marked.split()


@pytest.mark.parametrize(
    ("clause", "marked"),
    [
        ("(NP (PRP They)) (ADVP (RB too)) (VP (VBD were) (VP (VBN fed)))", "NP~PL PRP~PL VP~PL VBD~PL"),
        ("(NP (NP (NN age)) (PP (IN of) (NP (PRP them)))) (VP (VBZ is) (NP (PRP it)))", "NP~SG NP~SG VP~SG"),
        ("(NP (NP (PRP he)) (CC and) (NP (PRP she))) (VP (VBP hunt))", "NP~PL VP~PL"),
        (
            "(NP (NN Today)) (NP (NNS owls)) (VP (VP (VBP hunt)) (CC and) (VP (VBP eat)))",
            "NP~PL" + 3 * " VP~PL",
        ),
        ("(NP (PRP They)) (VP (VBD left))", ""),
        ("(NP (PRP He)) (VP (MD may) (VP (VB go)))", ""),
    ],
)
def test_agreement_marks_a_verb_and_its_subject(clause, marked):
    result = Pipeline(Annotate(["agreement"], HEADS)).apply(tree(f"(TOP (S {clause}))"))
    assert [str(node.label) for node in result.subtrees() if node.label.marks] == marked.split()


@pytest.mark.parametrize(
    ("settings", "inner"),
    [
        ((None, False), "(@VP[<RB] (@VP[<RB_>PP] (@VP[<RB_>PP_>NP] (VBD b)) (NP c)) (PP d))"),
        ((1, True), "(@VP[VBD_<RB] (@VP[VBD_>PP] (@VP[VBD_>NP] (VBD b)) (NP c)) (PP d))"),
        ((0, False), "(@VP[<] (@VP[>] (@VP[>] (VBD b)) (NP c)) (PP d))"),
    ],
)
def test_binarization_goes_outwards_from_the_head(settings, inner):
    result = Pipeline(HeadBinarize(HEADS, *settings)).apply(tree("(TOP (VP (RB a) (VBD b) (NP c) (PP d)))"))
    assert str(result) == f"(TOP (VP (RB a) {inner}))"


@pytest.mark.parametrize("preset", ["annotated", "lexicalised"])
def test_every_step_is_undone(sample, preset):
    steps = pipeline(replace(load_config(preset).transform, hide_functions=False))
    for gold in Corpus(tp.Treebank(sample / "train"), Normalise(("*",))):
        assert steps.undo(steps.apply(gold)) == gold


@pytest.mark.parametrize("preset", ["annotated", "lexicalised"])
def test_a_model_outlives_a_users_annotation_and_head_table(sample, tmp_path, monkeypatch, preset):
    monkeypatch.setattr(annotations, "_ANNOTATIONS", {})
    annotation("plural")(lambda node: node.category == "NP" and node.head_tag == "NNS")
    (tmp_path / "mine.heads").write_text("%default right\nS left VP")
    transform = {"annotations": ["plural"], "heads": str(tmp_path / "mine.heads")}
    model = tp.train(sample / "train", {"extends": preset, "transform": transform})
    model.save(tmp_path / "mine.model")
    (tmp_path / "mine.heads").unlink()
    text = "The owls hunt mice ."
    command = [sys.executable, "-m", "treebank_pcfg", "parse", tmp_path / "mine.model"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == next(model.parse_all([text.split()])).bracketed
    assert "~" not in done.stdout
    saved = tp.load(tmp_path / "mine.model")._parser
    grammar = saved.model.alphabet.coarse if preset == "lexicalised" else saved.pcfg.grammar
    assert "NP~plural^S" in set(map(str, grammar.symbols))


def test_an_unknown_annotation_gets_a_suggestion(sample):
    with pytest.raises(tp.InputError, match="did you mean 'split-vp'"):
        tp.train(sample / "dev", {"transform": {"annotations": ["splitvp"]}})


def test_tmp_np_needs_no_other_setting():
    tree = nltk.Tree.fromstring("(S (NP-SBJ (NNS Owls)) (VP (VBD left) (NP-TMP (NN today))))")
    model = tp.train([tree], "plain", settings={"transform.annotations": ["tmp-np"]})
    assert "NP~TMP" in set(model.rules().lhs)
    assert str(model.parse("Owls left today")) == "(TOP (S (NP (NNS Owls)) (VP (VBD left) (NP (NN today)))))"
