"""Parsing again around a person's decisions, and rating the brackets of a tree."""

import re
from functools import partial
from pathlib import Path

import pytest

import treebank_pcfg as tp
from tests.tools.test_correcting import PENN_FILE, PSD_FILE, WHAT, Annotator, edit_at_random
from treebank_pcfg.api.correcting import assistant_of
from treebank_pcfg.reader.given import Bracket
from treebank_pcfg.support.errors import InputError
from treebank_pcfg.tools.correcting.blending import WeighedTree, blended
from treebank_pcfg.tools.correcting.reparsing import reparse
from treebank_pcfg.trees.tree import Tree

SAVED = Path(__file__).parents[1] / "saved"
RIGHT = (
    "( (S (NP-SBJ (PRP She)) (VP (VBD saw) (NP (NP (DT the) (NN top)) (PP (IN of) (NP (DT the) (NN hill))))) "
    "(. .)))"
)
FLAT = "( (S (PRP She) (NN saw) (DT the) (NN top) (IN of) (DT the) (NN hill) (. .)))"


@pytest.fixture(scope="module")
def assistant():
    return assistant_of(tp.load("english"))


@pytest.fixture
def annotator(tmp_path):
    return lambda text: Annotator(tmp_path / "trees", f"{text}\n")


def parsed_again(person, assistant):
    """Each parse has a new session, so the decisions must have come from the file of marks."""
    with Annotator(person.path).session.current() as session:
        person.outcome = session.rework(0, session.version(0), partial(reparse, assistant=assistant))
    return person.text


def test_the_parser_redoes_what_nobody_decided(annotator, assistant):
    assert parsed_again(annotator(FLAT), assistant) == RIGHT.replace("-SBJ", "")


def test_a_tree_that_the_parser_agrees_with_keeps_its_bytes(annotator, assistant):
    person = annotator(RIGHT.replace("PP", "PP-ODD"))
    assert "PP-ODD" in parsed_again(person, assistant)
    assert (person.outcome.changed, person.outcome.message) == (False, "The parser agrees with this tree.")


@pytest.mark.parametrize(
    ("edit", "more", "expected"),
    [
        (["delete", "NP (DT the) (NN hill"], {}, r"\(IN of\) \(DT the\) \(NN hill\)"),
        (["relabel", "PP"], {"label": "ADJP"}, r"top\)\) \(ADJP\S* \(\w+ of"),
        (["relabel", "PP"], {"label": "NOVEL"}, r"\(NOVEL \(\w+ of"),
        (["relabel", "NN top"], {"label": "JJ"}, r"\(JJ top\)"),
        (["toggle", "PP"], {"tag": "TMP"}, r"\(PP-TMP "),
        (["toggle", "NP-SBJ"], {"tag": "SBJ"}, r"\(NP \(PRP She"),
        (["move", "PP"], {"target": "VP"}, r"saw\) \(NP \(DT the\) \(NN top\)\) \(PP"),
        (["wrap", "VBD", "NN top"], {}, r"\(VP \(VP \(VBD saw\) \(NP \(DT the\) \(NN top\)\)\)"),
        (["trace", "VBD", "NP-SBJ"], {"side": "after"}, r"SBJ-1 .*saw\) \(NP \(-NONE- \*-1\)\)"),
    ],
)
def test_a_decision_survives_a_new_parse(annotator, assistant, edit, more, expected):
    person = annotator(RIGHT)
    person(*edit, **more)
    assert re.search(expected, parsed_again(person, assistant))
    parsed_again(person, assistant)
    assert not person.outcome.changed


def test_a_decision_that_the_classifier_did_not_expect_gets_the_phrases_that_go_with_it(annotator, assistant):
    person = annotator(
        "( (S (NP (PRP He)) (VP (VBD said) (SBAR (IN that) (S (NP (PRP she)) "
        "(VP (VBD left) (PP (IN on) (NP (NNP Monday))))))) (. .)))"
    )
    person("wrap", "IN that", "VBD left", label="SBAR")
    assert "(SBAR (IN that) (S (NP (PRP she)) (VP (VBD left))))" in parsed_again(person, assistant)


def test_a_deleted_top_phrase_does_not_come_back(annotator, assistant):
    person = annotator("( (FRAG (VB Simmer) (IN for) (CD twenty) (NNS minutes) (. .)))")
    assert "FRAG" in parsed_again(person, assistant)
    person("delete", "FRAG")
    assert not re.search(r"FRAG|\(X ", parsed_again(person, assistant))


def test_one_of_two_like_brackets_stays_single(annotator, assistant):
    person = annotator(RIGHT.replace("(NP (DT the) (NN hill))", "(NP (NP (DT the) (NN hill)))"))
    person("delete", "NP (NP (DT the) (NN hill")
    assert parsed_again(person, assistant) == RIGHT


def test_unlikely_brackets_of_a_new_parse_are_left_out():
    def weighed(*phrases):
        flat = Tree("TOP", tuple(Tree("N", (word,)) for word in "abcd"))
        return WeighedTree(flat, [(Bracket(*each[:3]), each[3]) for each in phrases], [1.0] * 4)

    old = weighed(("S", 0, 4, 0.1), ("KEPT", 0, 2, 0.0), ("LIKELY", 2, 4, 0.6))
    new = weighed(
        ("S", 0, 4, 0.1), ("RIVAL", 0, 3, 0.5), ("KEPT", 0, 2, 0.0), ("ODD", 3, 4, 0.2), ("NEW", 0, 1, 0.9)
    )
    tree = blended(old, new, [Bracket("KEPT", 0, 2)], [])
    assert str(tree) == "(TOP (S (KEPT (NEW (N a)) (N b)) (LIKELY (N c) (N d))))"


def test_a_written_grammar_cannot_help():
    with pytest.raises(InputError, match="trained on a treebank"):
        assistant_of(tp.load(SAVED / "written-1.model"))


@pytest.mark.parametrize("kind", ["parent", "latent", "lexicalised", "neural", "best"])
def test_every_kind_of_model_can_help(annotator, kind, request):
    if kind == "neural":
        request.getfixturevalue("pytorch")
    model = tp.load(SAVED / f"{kind}-3.model")
    person = annotator(RIGHT)
    person("delete", "NP (DT the) (NN top")
    person("confirm", "PP")
    assert re.search(r"\(PP\S* \(\w+ of", parsed_again(person, assistant_of(model)))
    assert not re.search(r"\(\w+ \(\w+ the\) \(\w+ top\)\)", person.text)


def test_a_deleted_trace_does_not_come_back(annotator, assistant):
    words = "(PRP I) (VBP know) (WP what) (NNS owls) (VBP eat) (. .)"
    person = annotator(f"( (S {words}))\n{WHAT}")
    assert re.search(r"WHNP-1 .*\*T\*-1", parsed_again(person, assistant).partition("(. .)")[0])
    person("delete", "-NONE-")
    person("confirm", "VP (VBP eat")
    assert not re.search(r"-NONE-|-\d", parsed_again(person, assistant).partition("(. .)")[0])


def test_ids_lemmas_and_notes_stay(annotator, assistant):
    leaves = [
        "(CODE <p>)",
        "(PRP She-she)",
        "(VBD saw-see)",
        "(CODE {COM:sic})",
        "(NNS owls-owl)",
        "(ID A,.1)",
    ]
    text = parsed_again(annotator(f"( (IP-MAT {' '.join(leaves[:-1])}) {leaves[-1]})"), assistant)
    assert re.findall(r"\([^()]+\)", text) == leaves
    assert "(VP (VBD" in text


def test_a_wrong_bracket_is_doubted_until_it_is_confirmed(annotator, assistant):
    person = annotator(RIGHT.replace("(PP", "(ADVP"))

    def posteriors():
        draft = person.session.draft(person.session.state(0), 0)
        return {node.label: value for node, value in assistant.doubt(draft).posteriors.items()}

    assert posteriors()["ADVP"] < 0.2 < 0.9 < posteriors()["NP-SBJ"]
    person("confirm", "ADVP")
    assert posteriors()["ADVP"] == 1


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("text", [PENN_FILE, PSD_FILE], ids=["penn", "psd"])
def test_no_decision_is_lost_in_random_edits_and_parses(tmp_path, assistant, text, seed):
    def parse_again(session, index):
        key, before = session.file.keys[index], session.draft(session.state(index), index)
        session.rework(key, session.version(key), partial(reparse, assistant=assistant))
        after = session.draft(session.state(index), index)
        kept = [before.roles.bracket(each) for each in before.roles.phrases if each in before.kept]
        brackets = after.roles.brackets()
        assert all(each in brackets for each in kept if each.label != "XP")
        assert all(each in kept for each in before.forbidden if each in brackets)
        assert {
            before.roles.tokens[at].tag.rstrip("-=0123456789")
            for at, token in enumerate(before.roles.tokens)
            if token.leaf in before.kept
        } <= {token.tag.rstrip("-=0123456789") for token in after.roles.tokens}

    (path := tmp_path / "trees").write_bytes(text.encode())
    assert len(edit_at_random(path, seed, 60, parse_again)) >= 8
