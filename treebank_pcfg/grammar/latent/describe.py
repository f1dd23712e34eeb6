"""What each substate has learned."""

from __future__ import annotations

import numpy as np

from treebank_pcfg.grammar.grammar import Grammar
from treebank_pcfg.grammar.records import Floats, Ints, group_offsets

_WORDS, _RULES = 5, 3


def describe_substates(flat: Grammar) -> str:
    """Return a line for each symbol of a flattened grammar: its count, and its likeliest words or rules."""
    rules, lexicon, size = flat.rules, flat.lexicon, len(flat.symbols)
    names = [*map(str, flat.symbols), ""]
    terminals = lexicon.vocabulary.words + lexicon.vocabulary.classes
    counts = np.bincount(rules.parent, rules.count, size) + np.bincount(lexicon.tag, lexicon.count, size)
    words, expansions = (
        _top(lexicon.tag, lexicon.prob, size, _WORDS),
        _top(rules.parent, rules.prob, size, _RULES),
    )
    lines = ["Substates, with their expected counts and likeliest words or rules"]
    for symbol in sorted(
        range(size), key=lambda number: (flat.symbols[number].hidden, flat.symbols[number].category)
    ):
        examples = [
            f"{terminals[lexicon.terminal[entry]]} {lexicon.prob[entry]:.2f}" for entry in words[symbol]
        ]
        examples += [
            f"{names[rules.left[rule]]} {names[rules.right[rule]]}".rstrip() + f" {rules.prob[rule]:.2f}"
            for rule in expansions[symbol]
        ]
        lines.append(f"  {names[symbol]:<12} {counts[symbol]:>9,.0f}  {' | '.join(examples)}")
    return "\n".join(lines)


def _top(owner: Ints, prob: Floats, owners: int, most: int) -> list[np.ndarray]:
    order = np.lexsort((-prob, owner))
    return [run[:most] for run in np.split(order, group_offsets(owner, owners)[1:-1])]
