"""Tiny grammars, and brute-force answers that judge both the plain code and the kernels."""

import itertools
import math

import numpy as np

from treebank_pcfg.grammar.grammar import Grammar, Rules
from treebank_pcfg.grammar.lexicon import Lexicon, Vocabulary
from treebank_pcfg.grammar.records import group_offsets
from treebank_pcfg.transforms.symbols import Symbol
from treebank_pcfg.trees import Tree

WORDS = ("a", "b")


def random_rules(rng, symbols=3, empties=False):
    """Return a PCFG as {(lhs, rhs): prob}, with unary cycles. Symbols are numbers, 0 the start."""
    numbers = range(symbols)
    shapes = [*itertools.product(numbers, numbers), *zip(numbers), *zip(WORDS), *[()] * empties]
    rules = {}
    for lhs in numbers:
        chosen = list(dict.fromkeys([(rng.choice(WORDS),), *rng.sample(shapes, 3)]))
        weights = [rng.uniform(0.1, 1) for _ in chosen]
        rules |= {(lhs, rhs): weight / sum(weights) for rhs, weight in zip(chosen, weights, strict=True)}
    return rules


def as_grammar(rules):
    size = max(lhs for lhs, _ in rules) + 1
    is_word = {rule: bool(rule[1]) and rule[1][0] in WORDS for rule in rules}
    phrasal = sorted(((lhs, *rhs, -1, -1)[:3], p) for (lhs, rhs), p in rules.items() if not is_word[lhs, rhs])
    lexical = sorted((rhs[0], lhs, p) for (lhs, rhs), p in rules.items() if is_word[lhs, rhs])
    words, terminal = np.unique([word for word, _, _ in lexical], return_inverse=True)
    columns = np.array([row for row, _ in phrasal], dtype=np.int32).T.copy()
    return Grammar(
        tuple(Symbol(str(number)) for number in range(size)),
        np.eye(size)[0].copy(),
        Rules(*columns, np.array([p for _, p in phrasal]), np.zeros(len(phrasal))),
        Lexicon(
            Vocabulary(tuple(words.tolist())),
            group_offsets(terminal, len(words)),
            np.array([tag for _, tag, _ in lexical], dtype=np.int32),
            np.array([p for _, _, p in lexical]),
            np.zeros(len(lexical)),
        ),
    )


def every_tree(rules, words, symbol=0, above=()):
    """Yield (tree, probability) for each tree in which no symbol recurs over the same words."""
    if (symbol, len(words)) in above:
        return
    above = (*above, (symbol, len(words)))
    for (lhs, rhs), prob in rules.items():
        if lhs != symbol:
            continue
        if not rhs or rhs[0] in WORDS:
            if rhs == tuple(words):
                yield Tree(str(lhs), rhs), prob
            continue
        splits = [(words,)] if len(rhs) == 1 else [(words[:m], words[m:]) for m in range(len(words) + 1)]
        for parts in splits:
            if any(not part and not can_vanish(rules, child) for child, part in zip(rhs, parts, strict=True)):
                continue
            options = [
                list(every_tree(rules, part, child, above)) for child, part in zip(rhs, parts, strict=True)
            ]
            for children in itertools.product(*options):
                yield Tree(str(lhs), tuple(t for t, _ in children)), prob * math.prod(p for _, p in children)


def can_vanish(rules, symbol):
    vanishing = set()
    for _ in rules:
        vanishing |= {lhs for lhs, rhs in rules if vanishing.issuperset(rhs)}
    return symbol in vanishing


def tree_prob(rules, tree):
    return math.prod(
        rules[int(node.label), tuple(c if isinstance(c, str) else int(c.label) for c in node.children)]
        for node in tree.subtrees()
    )


def tree(text):
    """Read one bracketed tree just as it stands."""
    import nltk

    return Tree.from_nltk(nltk.Tree.fromstring(text))
