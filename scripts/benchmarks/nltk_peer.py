"""NLTK as a peer: our grammar in its classes, and its own way of training."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from pathlib import Path

import nltk
from nltk.grammar import Nonterminal, ProbabilisticProduction

from treebank_pcfg.grammar.grammar import Grammar


def as_nltk(grammar: Grammar, terminals: Collection[int]) -> nltk.CFG:
    """Return the same rules with the same probabilities, over terminal numbers.

    Only the lexical rules for ``terminals`` are kept, which spares NLTK from trying the rest on every span.
    """
    rules, lexicon = grammar.rules, grammar.lexicon
    names = [Nonterminal(f"{symbol}#{number}") for number, symbol in enumerate(grammar.symbols)]
    productions = [
        ProbabilisticProduction(names[parent], [names[child] for child in children if child >= 0], prob=prob)
        for prob, parent, *children in zip(
            rules.prob.tolist(), rules.parent, rules.left, rules.right, strict=True
        )
    ]
    productions += [
        ProbabilisticProduction(names[lexicon.tag[entry]], [terminal], prob=float(lexicon.prob[entry]))
        for terminal in sorted(set(terminals))
        for entry in range(lexicon.first[terminal], lexicon.first[terminal + 1])
    ]
    return nltk.CFG(names[grammar.start.argmax()], productions, calculate_leftcorners=False)


def read(normalised: Path) -> Iterator[nltk.Tree]:
    lines = normalised.read_text(encoding="utf-8").split("\n")[:-1]
    return (nltk.Tree.fromstring(line, leaf_pattern=r"[^ ()]+") for line in lines)


def train(trees: Iterator[nltk.Tree]) -> nltk.PCFG:
    """Annotate parents, binarize with one sibling of history, and induce a PCFG."""
    productions = []
    for tree in trees:
        tree.chomsky_normal_form(factor="left", horzMarkov=1, vertMarkov=1)
        productions += tree.productions()
    return nltk.induce_pcfg(Nonterminal("TOP"), productions)
