"""Grammars convert to and from NLTK's, and the adapter agrees with NLTK's own parsers."""

import itertools
import math
import random

import nltk
import pytest
from nltk import Nonterminal, ProbabilisticProduction, Production

import treebank_pcfg as tp
from tests.oracles import WORDS, random_rules

S = Nonterminal("S")
SUMS = nltk.CFG.fromstring("S -> S '+' S | 'x'")


def rules_of(grammar):
    return {(rule.lhs(), rule.rhs()): getattr(rule, "prob", lambda: None)() for rule in grammar.productions()}


def random_pcfg(seed, empties=False):
    def part(item):
        return item if isinstance(item, str) else Nonterminal(f"N{item}")

    rules = random_rules(random.Random(seed), empties=empties).items()
    return nltk.PCFG(
        part(0), [ProbabilisticProduction(part(a), [*map(part, b)], prob=p) for (a, b), p in rules]
    )


@pytest.mark.parametrize("grammar", [SUMS, *(random_pcfg(seed, empties=True) for seed in range(5))])
def test_a_grammar_comes_back_as_it_was(grammar):
    back = tp.Model.from_nltk(grammar).to_nltk()
    assert (type(back), back.start(), rules_of(back)) == (type(grammar), grammar.start(), rules_of(grammar))


def test_names_that_grammar_text_cannot_hold_survive_even_saving(tmp_path):
    words = {"PRP$": "it's", ",": "'\"", "S|<A-B>": "(", "#": "<unk>"}
    rules = [Production(Nonterminal(tag), [word]) for tag, word in words.items()]
    grammar = nltk.CFG(S, [*rules, Production(S, [*map(Nonterminal, words)])])
    tp.Model.from_nltk(grammar).save(tmp_path / "model")
    model = tp.load(tmp_path / "model")
    assert (model.to_nltk().start(), rules_of(model.to_nltk())) == (S, rules_of(grammar))
    assert [tag for _, tag in model.parse(list(words.values())).pos()] == list(words)


def test_several_starts_get_one_symbol_above_them():
    text = "%start A [0.25] | START [0.75]\nA -> 'a' [1.0]\nSTART -> 'b' [1.0]"
    (tree,) = nltk.ViterbiParser(tp.Model.from_text(text).to_nltk()).parse(["a"])
    assert (tree.label(), tree.prob()) == ("START_2", 0.25)


def test_nltk_gives_a_trained_grammars_parse_the_same_probability(sample):
    model, tokens = tp.train(sample / "dev", "plain"), "Foxes sleep .".split()
    (theirs,) = nltk.ViterbiParser(model.to_nltk()).parse(tokens)
    (ours,) = tp.NltkParser(model).parse(tokens)
    assert ours.logprob() == pytest.approx(theirs.logprob())
    assert nltk.Tree.convert(ours) == nltk.Tree.convert(theirs)


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        ("S -> 'a'", "not str"),
        (nltk.grammar.FeatureGrammar.fromstring("S[NUM=sg] -> 'a'"), "symbol should be a string"),
        (nltk.CFG(S, [Production(S, [1])]), "word should be a string"),
        (nltk.CFG(S, [Production(S, [""])]), "cannot be empty"),
        (nltk.CFG(S, [Production(S, ["a\nS -> 'b'"])]), "white space"),
        (nltk.CFG(Nonterminal("T"), [Production(S, ["a"])]), "^the start symbol T has no rules"),
        (
            nltk.PCFG(S, [ProbabilisticProduction(S, [w], prob=p) for w, p in (("a", 2), ("b", -1))]),
            "negative",
        ),
    ],
)
def test_what_cannot_be_converted_is_refused(grammar, message):
    with pytest.raises(tp.InputError, match=message):
        tp.Model.from_nltk(grammar)


def test_weights_that_nltk_refuses_are_explained():
    with pytest.raises(tp.InputError, match="normalise=True"):
        tp.Model.from_text("S -> 'a' [0.5]").to_nltk()


@pytest.mark.parametrize("seed", range(6))
def test_the_adapter_stands_in_for_the_viterbi_parser(seed):
    grammar = random_pcfg(seed)
    ours, theirs = tp.NltkParser(grammar), nltk.ViterbiParser(grammar)
    assert isinstance(ours, nltk.ParserI)
    assert ours.grammar() is grammar
    known = [word for word in WORDS if grammar.productions(rhs=word)]
    sentences = [list(words) for length in (1, 2, 3) for words in itertools.product(known, repeat=length)]
    for words, trees in zip(sentences, ours.parse_sents(sentences), strict=True):
        assert [tree.prob() for tree in trees] == pytest.approx([tree.prob() for tree in theirs.parse(words)])


def test_the_adapter_stands_in_for_a_chart_parser():
    parser, tokens = tp.NltkParser(SUMS, k_best=None), list("x+x+x+x")
    assert sorted(parser.parse(iter(tokens))) == sorted(nltk.ChartParser(SUMS).parse(tokens))
    assert len(tp.NltkParser(SUMS, k_best=3).parse_all(tokens)) == 3
    assert parser.parse_one(["x", "x"]) is None
    with pytest.raises(ValueError, match="does not cover 'y'"):
        parser.parse(["x", "+", "y"])


def test_endless_parses_come_lazily():
    parser = tp.NltkParser(tp.Model.from_text("S -> S [0.5] | 'a' [0.5]"), k_best=None)
    assert [tree.logprob() for tree in itertools.islice(parser.parse(["a"]), 3)] == pytest.approx(
        [-1, -2, -3]
    )
    assert math.isclose(sum(rules_of(parser.grammar()).values()), 1)
