import pytest
import spacy

import treebank_pcfg as tp


@pytest.fixture(scope="module")
def nlp():
    pipeline = spacy.blank("en")
    pipeline.add_pipe("treebank_pcfg")
    return pipeline


def test_spans_know_their_place_in_the_tree(nlp):
    doc = nlp("  Dr. Li left.\n\nThe  dog\nsaw (two) cats.\n")
    first, second = [each for each in doc.sents if each.text.strip()]
    assert first._.parse_string == "(TOP (S (NP (NNP Dr.) (NNP Li)) (VP (VBD left)) (. .)))"
    assert second._.tree.leaves() == "The dog saw -LRB- two -RRB- cats .".split()
    subject, predicate, stop = second._.children
    assert (subject.text, subject._.labels, predicate._.labels, stop._.labels) == (
        "The  dog",
        ("NP",),
        ("VP",),
        (),
    )
    assert (second._.labels, second._.parent) == (("S",), None)
    assert subject[0]._.parent == subject
    assert (doc[3]._.penn_tag, doc[3]._.labels) == ("VBD", ("VP",))
    assert [each.text for each in first._.constituents] == [
        "Dr. Li left.",
        "Dr. Li",
        "Dr.",
        "Li",
        "left",
        ".",
    ]
    assert (doc[2:4]._.tree, doc[2:4]._.labels, list(doc[2:4]._.children), doc[0]._.tree) == (
        None,
        (),
        [],
        None,
    )


def test_given_sentences_and_merged_tokens_are_kept(nlp):
    doc = spacy.tokens.Doc(
        nlp.vocab, ["New York", "sleeps", "owls", "hunt"], sent_starts=[True, False, True, False]
    )
    assert [each._.tree.leaves() for each in nlp(doc).sents] == [["New_York", "sleeps"], ["owls", "hunt"]]


def test_a_saved_doc_keeps_its_trees(nlp):
    doc = nlp("Owls hunt. Mice hide.")
    again = spacy.tokens.Doc(nlp.vocab).from_bytes(doc.to_bytes())
    assert [each._.tree for each in again.sents] == [each._.tree for each in doc.sents]
    assert [each._.tree.leaves()[0] for each in again.sents] == ["Owls", "Mice"]


def test_empty_text_has_no_sentences_and_an_unparsed_doc_says_so(nlp):
    assert len(nlp("")) == 0
    with pytest.raises(tp.InputError, match="add_pipe"):
        _ = nlp.make_doc("Owls hunt.")[:]._.tree
