"""What is wrong in each scored sentence, in terms of its own tokens and trees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from treebank_pcfg.evaluator.counting import Side
from treebank_pcfg.evaluator.flat import FlatTrees, Mask
from treebank_pcfg.evaluator.parseval import ScoredCorpus
from treebank_pcfg.evaluator.repairs import Constituent, Phrases, Repair, find_repairs


def repairs(
    scored: ScoredCorpus, sentences: Iterable[int] | None = None
) -> Iterator[tuple[int, list[Repair]]]:
    """Yield each sentence that has a parse with wrong brackets, of all or of those given, and its repairs.

    The repairs' positions count tokens from 0, punctuation included.
    """
    reference, matching = scored.reference, scored.matching
    bounds = matching.gold.word_bounds.tolist()
    tokens = np.flatnonzero(reference.scored_tokens)

    def phrases(side: Side, matched: Mask, sentence: int, tags: list[str]) -> Phrases:
        rows, first_gap = slice(*side.bracket_bounds[sentence : sentence + 2]), bounds[sentence] + sentence
        labels = reference.labels.spell(side.labels[rows])
        edges = ((column[rows] - first_gap).tolist() for column in (side.starts, side.ends))
        return Phrases(list(map(Constituent, labels, *edges)), matched[rows].tolist(), tags)

    faulty = (~scored.counts.exact & ~scored.counts.failed).tolist()
    for sentence in range(len(faulty)) if sentences is None else sentences:
        if not faulty[sentence]:
            continue
        words = slice(*bounds[sentence : sentence + 2])
        tags = reference.labels.spell(matching.gold.tags[words])
        found = find_repairs(
            phrases(matching.gold, matching.gold_matched, sentence, tags),
            phrases(matching.predicted, matching.predicted_matched, sentence, tags),
        )
        positions = (tokens[words] - reference.trees.token_bounds[sentence]).tolist()
        yield sentence, [_over_tokens(repair, positions) for repair in found]


def _over_tokens(repair: Repair, positions: list[int]) -> Repair:
    def span(start: int, end: int) -> tuple[int, int]:
        return positions[start], positions[end - 1] + 1

    missing, extra = (
        tuple(Constituent(label, *span(start, end)) for label, start, end in brackets)
        for brackets in (repair.missing, repair.extra)
    )
    return Repair(repair.kind, span(*repair.span), missing, extra)


def wrong_nodes(scored: ScoredCorpus, sentence: int) -> tuple[set[int], set[int]]:
    """Return the wrong brackets and tags of the gold tree and of the parse, as places in ``subtrees()``."""
    reference, matching = scored.reference, scored.matching
    tokens = reference.trees.tokens(sentence)
    words = slice(*matching.gold.word_bounds[sentence : sentence + 2])
    mistagged = np.flatnonzero(reference.scored_tokens[tokens])[~matching.tags_correct[words]]

    def places(trees: FlatTrees, side: Side, matched: Mask) -> set[int]:
        brackets, rows = trees.brackets(sentence), slice(*side.bracket_bounds[sentence : sentence + 2])
        wrong = side.sources[rows][~matched[rows]] - brackets.start
        starts = trees.starts[brackets] - tokens.start
        # Before a node come the root, the tags to its left, and the brackets opened so far.
        tags = 1 + mistagged + np.searchsorted(starts, mistagged, side="right")
        return {*(1 + wrong + starts[wrong]).tolist(), *tags.tolist()}

    return (
        places(reference.trees, matching.gold, matching.gold_matched),
        places(scored.trees, matching.predicted, matching.predicted_matched),
    )
