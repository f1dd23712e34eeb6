"""The parser for a latent grammar, or for a product of several (Petrov 2010)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Self

from treebank_pcfg.errors import NoParseError
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.latent.describe import describe_substates
from treebank_pcfg.grammar.latent.flatten import flatten
from treebank_pcfg.grammar.latent.grammar import Refinement, Skeleton, Words
from treebank_pcfg.grammar.lexicon import Vocabulary
from treebank_pcfg.grammar.records import Floats, Ints, Record
from treebank_pcfg.parser.base import Parser, Tags, Tokens
from treebank_pcfg.parser.derivations import Scored, TreeBuilder
from treebank_pcfg.parser.forest import BaseForest
from treebank_pcfg.parser.latent.decoding import as_hypergraph, best_nodes, max_rule_weights
from treebank_pcfg.parser.latent.search import Posteriors, Search
from treebank_pcfg.parser.viterbi import ViterbiParser
from treebank_pcfg.trees import Tree


class LatentParser(Parser):
    """Max-rule-product decoding: the tree with the greatest product of its unsplit rules' posteriors.

    Probabilities are those of the first refinement, summed over substates, with the proper lexicon.
    """

    kind = "latent"

    def __init__(self, skeleton: Skeleton, refinements: Sequence[Refinement], pruning: float = 1.0) -> None:
        self.skeleton, self.refinements, self.pruning = skeleton, refinements, float(pruning)
        self.builder = TreeBuilder(skeleton.grammar.symbols)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.skeleton.grammar.lexicon.vocabulary

    @cached_property
    def grammar(self) -> Grammar:
        return flatten(self.skeleton, self.refinements[0])

    @cached_property
    def search(self) -> Search:
        return Search(self.skeleton, self.refinements, self.pruning)

    @cached_property
    def unsplit(self) -> ViterbiParser:
        return ViterbiParser(self.skeleton.grammar)

    def best(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Scored:
        nodes, words = self._decode(tokens, tags, exact)
        return Scored(self.builder.tree(nodes, tokens), self.search.log_prob(nodes, words))

    def best_tree(self, tokens: Tokens, tags: Tags = None, *, exact: bool = False) -> Tree:
        return self.builder.tree(self._decode(tokens, tags, exact)[0], tokens)

    def _decode(self, tokens: Tokens, tags: Tags, exact: bool) -> tuple[Ints, Words]:
        words = self.skeleton.words(tokens, tags)
        found = self.search.posteriors(words, exact)
        return best_nodes(found.graph, *self.weights(found, tokens, tags, exact)), words

    def ranked(self, tokens: Tokens, tags: Tags, exact: bool) -> Iterator[Scored]:
        """Yield trees in the decoder's order."""
        words = self.skeleton.words(tokens, tags)
        found = self.search.posteriors(words, exact)
        for nodes, _ in as_hypergraph(found, *self.weights(found, tokens, tags, exact)).derivations(
            len(found.start) - 1
        ):
            yield Scored(self.builder.tree(nodes, tokens), self.search.log_prob(nodes, words))

    def weights(self, found: Posteriors, tokens: Tokens, tags: Tags, exact: bool) -> tuple[Floats, Floats]:
        """Return what the decoder adds up: a weight for each item, used at tags, and one for each edge."""
        return max_rule_weights(found)

    def forest(self, tokens: Tokens, tags: Tags = None, exact: bool = False) -> BaseForest:
        return _LatentForest(self, tokens, tags, exact)

    def fallback(self, tokens: Tokens, tags: Tags = None, *, search: bool = True) -> Tree:
        if search:
            with suppress(NoParseError):
                return self.unsplit.best(tokens, tags).tree
        return self.unsplit.fallback(tokens, tags, search=search)

    def describe(self) -> str:
        return describe_substates(self.grammar)

    def to_record(self) -> Record:
        refinements = [refinement.to_record(self.skeleton) for refinement in self.refinements]
        return {"skeleton": self.skeleton.to_record(), "refinements": refinements, "pruning": self.pruning}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        skeleton = Skeleton.from_record(records.field(record, "skeleton", dict))
        saved = records.field(record, "refinements", list)
        records.require(saved, "it has no latent grammar")
        pruning = records.field({"pruning": 1.0, **record}, "pruning", float)
        records.require(0 < pruning <= 1000, "its beam makes no sense")
        return cls(skeleton, [Refinement.from_record(refinement, skeleton) for refinement in saved], pruning)


class _LatentForest(BaseForest):
    parser: LatentParser

    def count(self) -> int | float:
        """Count the trees of the unsplit grammar, not their derivations over substates."""
        return self.parser.unsplit.forest(self.tokens, self.tags).count()

    def ranked(self) -> Iterator[Scored]:
        seen = set()
        for scored in self.parser.ranked(self.tokens, self.tags, self.exact):
            if scored.tree not in seen:
                seen.add(scored.tree)
                yield scored
