"""Pair parses with gold sentences, or say where the two first part."""

from __future__ import annotations

from itertools import compress

import numpy as np

from treebank_pcfg.errors import InputError
from treebank_pcfg.evaluator.flat import FlatTrees
from treebank_pcfg.evaluator.reference import Place, Reference
from treebank_pcfg.trees import escape


def line_up(reference: Reference, parses: FlatTrees, places: list[Place]) -> tuple[FlatTrees, list[Place]]:
    """Return the parse of each sentence that is to be scored, and its place.

    There may be a parse for every sentence of the treebank, or for just those that are to be scored.
    Surplus blank lines at the end do no harm.
    """
    given, wanted, total = len(parses), len(reference.trees), len(reference.chosen)
    before_blanks = int(np.searchsorted(parses.token_bounds, parses.token_bounds[-1]))
    fitting = [size for size in (total, wanted) if before_blanks <= size <= given]
    expected = min(fitting or (total, wanted), key=lambda size: abs(size - given))
    chosen = np.zeros(given, dtype=bool)
    chosen[:expected] = reference.chosen[:given] if expected == total else True
    parses, kept = parses.select(chosen), list(compress(places, chosen))

    tally = f"there are {given:,} predicted sentences and {total:,} gold ones"
    if wanted < total:
        tally += f", {wanted:,} of them within the length limit"
    for sentence, place in enumerate(kept):
        if cause := _difference(reference, parses, sentence):
            raise InputError(cause if fitting else f"{cause}; {tally}", place.path, place.line)
    if fitting:
        return parses, kept
    if given > expected:
        raise InputError(f"sentence {expected + 1} has no gold tree; {tally}", *places[expected][1:])
    if len(kept) < wanted:
        gold, first = reference.places[len(kept)], reference.tokens(len(kept))[0]
        tally = f"ends before sentence {gold.number} ({gold}), which starts with {first!r}; {tally}"
    raise InputError(tally, places[-1].path if places else None)


def _difference(reference: Reference, parses: FlatTrees, sentence: int) -> str | None:
    """Describe the first token at which a parse is not of its gold sentence."""
    gold, predicted = (trees.words[trees.tokens(sentence)] for trees in (reference.trees, parses))
    if not len(predicted) or gold.tobytes() == predicted.tobytes():
        return None
    spelled = ([*reference.words.spell(words), ""] for words in (gold, predicted))
    for position, pair in enumerate(zip(*spelled, strict=False), 1):
        if escape(pair[0]) != escape(pair[1]) and pair not in reference.conventions.equal_words:
            place = reference.places[sentence]
            wanted, found = (repr(word) if word else "no more tokens" for word in pair)
            return (
                f"sentence {place.number} differs at token {position}: "
                f"the parse has {found} where the gold ({place}) has {wanted}"
            )
    return None
