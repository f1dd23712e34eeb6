"""Choosing between a tree's present brackets and those of a new parse.

A grammar often has no good derivation with a bracket that a person wants. Its best parse then bends the rest
of the sentence out of shape, and would undo brackets that were right. So that parse is not taken whole. The
brackets of both trees compete by their posteriors, and those that are unlikely are left out altogether.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from treebank_pcfg.parser.given.imposing import with_brackets
from treebank_pcfg.reader.given import Bracket
from treebank_pcfg.trees.tree import ROOT, Span, Tree

LEAST_POSTERIOR = 0.45
"""The chance of being right that a bracket needs, unless a person has decided on it."""
_DECIDED = 10.0  # outweighs the posteriors of any chain of brackets
_Chain = list[tuple[Bracket, float]]


class WeighedTree(NamedTuple):
    """A tree with the posterior of each phrase, parents first, and of each tag."""

    tree: Tree
    phrases: list[tuple[Bracket, float]]
    tags: list[float]


def blended(
    old: WeighedTree, new: WeighedTree, kept: Sequence[Bracket], forbidden: Sequence[Bracket]
) -> Tree:
    """Return a tree of the likeliest brackets that do not cross. ``old`` has every bracket that is ``kept``.

    A kept bracket with no label takes the label that the new parse gives its span.
    """
    words = zip(old.tree.tagged_words(), new.tree.tagged_words(), old.tags, new.tags, strict=True)
    tags = (first if old_chance >= new_chance else second for first, second, old_chance, new_chance in words)
    flat = Tree(ROOT, tuple(Tree(tag, (word,)) for word, tag in tags))
    best: dict[Span, _Chain] = {}
    for source in (old, new):
        for span, chain in _chains(source, kept, set(forbidden)).items():
            if span not in best or _gain(chain) > _gain(best[span]):
                best[span] = chain
    chosen: list[Bracket] = []
    for span, chain in sorted(best.items(), key=lambda item: -max(chance for _, chance in item[1])):
        if not any(each.crosses(*span) for each in chosen):
            chosen += [bracket for bracket, _ in chain]
    return with_brackets(flat, sorted(chosen, key=lambda each: (each.start, -each.end)))


def _chains(source: WeighedTree, kept: Sequence[Bracket], forbidden: set[Bracket]) -> dict[Span, _Chain]:
    """Return a tree's brackets that are decided or likely enough, by their spans."""
    chains, wanted, whole = defaultdict[Span, _Chain](list), Counter(kept), (0, len(source.tags))
    for bracket, chance in source.phrases:
        names = bracket, bracket._replace(label=None)
        if name := next((each for each in names if wanted[each]), None):
            wanted[name] -= 1
            chains[bracket[1:]].append((bracket, _DECIDED + chance))
        elif forbidden.isdisjoint(names):
            is_top = bracket[1:] == whole and whole not in chains  # a sentence keeps one phrase over it all
            if chance >= LEAST_POSTERIOR or is_top:
                chains[bracket[1:]].append((bracket, chance))
    return chains


def _gain(chain: _Chain) -> float:
    return sum(chance - LEAST_POSTERIOR for _, chance in chain)
