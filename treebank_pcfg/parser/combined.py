"""Several parsers that vote on brackets with their posteriors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

import numpy as np

from treebank_pcfg.config.latent import CombinedConfig
from treebank_pcfg.errors import NoParseError
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.records import Floats, Record
from treebank_pcfg.parser.base import Tags, Tokens
from treebank_pcfg.parser.latent.decoding import max_rule_weights
from treebank_pcfg.parser.latent.parser import LatentParser
from treebank_pcfg.parser.latent.search import Posteriors
from treebank_pcfg.parser.lexicalised.analysis import Span
from treebank_pcfg.parser.lexicalised.parser import LexicalisedParser

RULE_WEIGHT = 0.01
"""The weight of the max-rule score beside the votes: enough to keep a tree to likely rules."""


class CombinedParser(LatentParser):
    """Finds, in the first latent parser's forest, the tree with the most expected correct brackets and tags.

    The expectation is a weighted mean over latent grammars with different binarizations and a lexicalised
    model. Their errors differ, and brackets are what all of them have in common.
    """

    kind = "combined"

    def __init__(
        self, latent: Sequence[LatentParser], lexicalised: LexicalisedParser, config: CombinedConfig
    ) -> None:
        super().__init__(latent[0].skeleton, latent[0].refinements, latent[0].pruning)
        self._others, self._lexicalised, self.config = latent[1:], lexicalised, config

    def weights(self, found: Posteriors, tokens: Tokens, tags: Tags, exact: bool) -> tuple[Floats, Floats]:
        spans, own = _spans(self, found), found.items.mean(0, dtype=np.float64)
        latent_share = (1 - self.config.lexicalised_weight) / (1 + len(self._others))
        ballots = [(latent_share + 1e-9, _by_span(spans, own))]
        for other in self._others:
            with suppress(NoParseError):
                theirs = other.search.posteriors(other.skeleton.words(tokens, tags), exact)
                ballots.append((latent_share, _by_span(_spans(other, theirs), theirs.items.mean(0))))
        with suppress(NoParseError):  # it abstains where its search is too large, so it is always pruned
            head_driven = self._lexicalised.analyse(tokens, tags).posteriors()
            ballots.append((self.config.lexicalised_weight, head_driven))

        votes = np.array([[ballot.get(span, 0.0) for span in spans] for _, ballot in ballots])
        mean = np.average(votes, axis=0, weights=[weight for weight, _ in ballots])
        gain = mean * (own + 1e-30) / (votes[0] + 1e-30)  # items that show as one bracket share its votes
        graph = found.graph
        shown = np.array([not symbol.hidden for symbol in self.skeleton.grammar.symbols])[graph.symbol]
        on_edges = ((gain - self.config.bracket_cost) * shown).repeat(np.diff(graph.first_edge))
        by_tags, by_rules = max_rule_weights(found)
        scale = RULE_WEIGHT / len(found.items)
        return gain + scale * by_tags, on_edges + scale * by_rules

    def describe(self) -> str:
        count = sum(len(parser.refinements) for parser in (self, *self._others))
        return f"{count} latent grammars and a lexicalised model. The first:\n{super().describe()}"

    def to_record(self) -> Record:
        return {
            "latent": [super().to_record(), *(other.to_record() for other in self._others)],
            "lexicalised": self._lexicalised.to_record(),
            "voting": np.array([self.config.lexicalised_weight, self.config.bracket_cost], dtype=np.float64),
        }

    @classmethod
    def from_record(cls, record: Record) -> Self:
        latent = [LatentParser.from_record(each) for each in records.field(record, "latent", list)]
        weight, cost = records.weights(record, "voting", 2).tolist()
        records.require(latent and max(weight, cost) <= 1, "its members cannot vote")
        lexicalised = LexicalisedParser.from_record(records.field(record, "lexicalised", dict))
        return cls(latent, lexicalised, CombinedConfig(lexicalised_weight=weight, bracket_cost=cost))


def _spans(parser: LatentParser, found: Posteriors) -> list[Span]:
    """Name each item by its bracket. Hidden items get the empty category."""
    names = ["" if symbol.hidden else symbol.category for symbol in parser.skeleton.grammar.symbols]
    categories = [names[symbol] for symbol in found.graph.symbol.tolist()]
    return list(zip(categories, found.start.tolist(), found.end.tolist(), strict=True))


def _by_span(spans: Sequence[Span], posteriors: np.ndarray) -> dict[Span, float]:
    totals: dict[Span, float] = defaultdict(float)
    for span, posterior in zip(spans, posteriors.tolist(), strict=True):
        totals[span] += posterior
    return totals
