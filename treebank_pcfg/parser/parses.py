"""Parse a batch of sentences. Each gets a ``Parse``, so that one failure ends nothing."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, islice
from typing import Protocol

import numpy as np

from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.confidence import Calibration, evidence
from treebank_pcfg.parser.forests.derivations import Scored
from treebank_pcfg.parser.forests.forest import BaseForest
from treebank_pcfg.parser.given.imposing import spare_label, with_brackets, with_tags, without_brackets
from treebank_pcfg.parser.given.labels import as_categories, with_given_labels
from treebank_pcfg.parser.parse import Parse
from treebank_pcfg.parser.request import Request
from treebank_pcfg.reader.given import Bracket
from treebank_pcfg.reader.sentence import Sentence
from treebank_pcfg.support.errors import NoDerivationError, NoParseError
from treebank_pcfg.support.storage.records import Array
from treebank_pcfg.trees.tree import ROOT, Tree, collector_paused, escape

_ENORMOUS = 20_000  # tokens; such a line is not even parsed in pieces


class TreeRestorer(Protocol):
    """Adds function tags and empty elements to parses, given any vectors that an encoder gave their words."""

    def restore(self, trees: Sequence[Tree], vectors: Sequence[Array | None]) -> list[Tree]: ...


def obstacle(sentence: Sentence, max_tokens: int) -> str | None:
    """Say why a sentence is declined before any chart is allocated, if it is."""
    if sentence.problem:
        return sentence.problem
    if len(sentence.tokens) > max_tokens:
        return f"its {len(sentence.tokens):,} tokens are over the limit of {max_tokens:,} (see --max-tokens)"
    return None if sentence.tokens else "the sentence is empty"


def out_of_memory(sentence: Sentence) -> str:
    return f"there is not enough memory for its {len(sentence.tokens):,} tokens"


def parse_sentences(
    parser: Parser,
    sentences: Sequence[Sentence],
    *,
    fall_back: bool,
    exact: bool = False,
    max_tokens: int = Parser.max_tokens,
    k_best: int = 0,
    scored: bool = True,
    calibration: Calibration | None = None,
    restorer: TreeRestorer | None = None,
) -> list[Parse]:
    """Parse a batch. A failure is a result, so that it ends nothing.

    Args:
        parser: The model's parser.
        sentences: The batch.
        fall_back: Whether a sentence with no parse gets a makeshift tree. If so, a line that holds several
            sentences or too many tokens is parsed in pieces, which stand side by side under the root.
        exact: Whether to turn all pruning off.
        max_tokens: The length of the longest sentence that is parsed whole.
        k_best: How many trees to list, or 0 for no list.
        scored: Whether the best tree needs its log probability.
        calibration: If given, it rates each tree's confidence.
        restorer: If given, it adds function tags and empty elements.
    """
    plans = [_in_pieces(each, max_tokens) if fall_back else ([each], None) for each in sentences]
    pieces = [piece for line_pieces, _ in plans for piece in line_pieces]
    with collector_paused():
        results = iter(_parse_each(parser, pieces, fall_back, exact, max_tokens, k_best, scored, calibration))
    found = [
        _joined(line, list(islice(results, len(line_pieces))), why_cut, k_best)
        for line, (line_pieces, why_cut) in zip(sentences, plans, strict=True)
    ]
    parses = _restored(restorer, found) if restorer else [parse for parse, _ in found]
    return list(map(_relabelled, parses))


def _in_pieces(line: Sentence, max_tokens: int) -> tuple[list[Sentence], str | None]:
    """Return the pieces of a line, and if a sentence had to be cut, the reason."""
    if line.problem or (len(line.tokens) >= _ENORMOUS and not line.breaks):
        return [line], None
    if len(line.tokens) <= max_tokens:
        return line.pieces(), None
    from treebank_pcfg.parser.pieces import forced_cuts, sentence_breaks

    breaks = sentence_breaks(line)
    cuts = forced_cuts(line, breaks, max_tokens)
    why_cut = f"{obstacle(line, max_tokens)}, so it was parsed in pieces" if cuts else None
    return replace(line, breaks=tuple(sorted(breaks + cuts))).pieces() if breaks or cuts else [line], why_cut


def _joined(
    line: Sentence, pieces: list[tuple[Parse, Array | None]], why_cut: str | None, k_best: int
) -> tuple[Parse, Array | None]:
    """Make one parse of a line's pieces. Its probability is the product of theirs."""
    if len(pieces) == 1:
        return pieces[0]
    parses = [parse for parse, _ in pieces]
    trees = [parse.light_tree for parse in parses if parse.light_tree]
    vectors = [each for _, each in pieces if each is not None]
    all_vectors = np.concatenate(vectors) if len(vectors) == len(pieces) else None
    tree, log_prob = _side_by_side(
        [Scored(parse.light_tree, parse.log_prob) for parse in parses if parse.light_tree]
    )
    reason = why_cut or next((parse.reason for parse in parses if parse.reason), None)
    is_rated = parses[0].confidence is not None
    if why_cut or any(parse.status != "parsed" for parse in parses):
        return Parse(line, "fallback", tree, reason=reason, confidence=0.0 if is_rated else None), all_vectors
    whole = Parse(
        line, "parsed", tree, log_prob, reason, _best_combinations(parses, k_best) if k_best else ()
    )
    if not is_rated:
        return whole, all_vectors
    lengths = [len(each.words()) for each in trees]
    brackets = [
        bracket._replace(start=bracket.start + offset, end=bracket.end + offset)
        for parse, offset in zip(parses, accumulate(lengths, initial=0), strict=False)
        for bracket in parse.brackets
    ]
    confidence = float(np.average([parse.confidence or 0.0 for parse in parses], weights=lengths))
    return replace(whole, confidence=confidence, brackets=brackets), all_vectors


def _side_by_side(parts: Sequence[Scored]) -> Scored:
    log_probs = [each.log_prob for each in parts if each.log_prob is not None]
    tree = Tree(ROOT, tuple(child for each in parts for child in each.tree.children))
    return Scored(tree, sum(log_probs) if len(log_probs) == len(parts) else None)


def _best_combinations(pieces: Sequence[Parse], k: int) -> list[Scored]:
    """Return the k best ways to take one parse of each piece. The pair of ranks (i, j) needs i * j <= k."""
    best = list(pieces[0].light_parses)
    for piece in pieces[1:]:
        pairs = [
            (left, right) for rank, left in enumerate(best, 1) for right in piece.light_parses[: k // rank]
        ]
        # The chosen trees stay first, though a latent model may not have chosen them for their probability.
        pairs[1:] = sorted(pairs[1:], key=lambda pair: -sum(each.log_prob or 0 for each in pair))
        best = list(map(_side_by_side, pairs[:k]))
    return best


def _relabelled(parse: Parse) -> Parse:
    """Put back the function tags of any given brackets."""
    brackets = parse.input.brackets
    if not (brackets and parse.light_tree):
        return parse
    others = [Scored(with_given_labels(tree, brackets), log_prob) for tree, log_prob in parse.light_parses]
    return replace(parse, light_tree=with_given_labels(parse.light_tree, brackets), light_parses=others or ())


def _parse_each(
    parser: Parser,
    sentences: Sequence[Sentence],
    fall_back: bool,
    exact: bool,
    max_tokens: int,
    k_best: int,
    scored: bool,
    calibration: Calibration | None,
) -> list[tuple[Parse, Array | None]]:
    """Return each sentence's parse, with any vectors that an encoder gave its words."""
    reasons = [obstacle(sentence, max_tokens) for sentence in sentences]
    requests = [
        Request(
            each.tokens,
            None if each.problem else each.tags,
            exact,
            brackets=each.brackets and as_categories(parser, each.brackets),
            forbidden=tuple(map(Bracket._make, each.forbidden)),
        )
        for each in sentences
    ]
    forests = parser.forests([each for each, reason in zip(requests, reasons, strict=True) if not reason])
    found: list[tuple[Parse, Array | None]] = []
    for sentence, request, reason in zip(sentences, requests, reasons, strict=True):
        if search := reason is None:
            try:
                parse, forest = _decode(parser, sentence, next(forests), k_best, scored)
                assert parse.light_tree
                rating = calibration and calibration.rate(evidence(parser, forest, parse.light_tree))
                parse = _retagged(parse, parse.light_tree, request) if forest.request.loose else parse
                if rating:
                    parse = replace(parse, confidence=rating[0], brackets=rating[1])
                found.append((parse, forest.vectors))
                continue
            except NoParseError as error:
                reason = error.cause
                if request.brackets and type(error) is NoDerivationError:
                    reason += " with the given brackets"
                if request.forbidden and type(error) is NoDerivationError:
                    reason += f"{' and' if request.brackets else ''} without the forbidden brackets"
            except MemoryError:
                reason, search = out_of_memory(sentence), False
        tree = _fallback(parser, sentence, request, search) if fall_back and request.tokens else None
        confidence = 0.0 if calibration else None
        parse = Parse(sentence, "fallback" if tree else "failed", tree, reason=reason, confidence=confidence)
        found.append((parse, None))
    return found


def _restored(restorer: TreeRestorer, found: Sequence[tuple[Parse, Array | None]]) -> list[Parse]:
    """Add function tags and empty elements to every tree of a batch, in one call of the restorer."""
    trees, word_vectors = [], []
    for parse, vectors in found:
        for tree in filter(None, (parse.light_tree, *(each.tree for each in parse.light_parses))):
            trees.append(tree)
            word_vectors.append(vectors)
    restored, parses = iter(restorer.restore(trees, word_vectors)), []
    for parse, _ in found:
        if parse.light_tree:
            best = next(restored)
            ranked = [Scored(next(restored), log_prob) for _, log_prob in parse.light_parses]
            parse = replace(parse, light_tree=best, light_parses=ranked or ())
        parses.append(parse)
    return parses


def _fallback(parser: Parser, sentence: Sentence, request: Request, search: bool) -> Tree:
    """Return a makeshift tree that has the given tokens, tags and brackets, and lacks the forbidden ones.

    ``search`` says whether a chart may be used. In an enormous line, each distinct word is tagged only once.
    """
    free, tree = request._replace(brackets=(), forbidden=()), None
    for easier in dict.fromkeys((request._replace(brackets=()), free)):
        if search and tree is None and easier != request:
            with suppress(NoParseError, MemoryError):
                tree = _decode(parser, sentence, parser.forest(easier), 0, scored=False)[0].light_tree
    if not search and len(request.tokens) >= _ENORMOUS:
        words = tuple(dict.fromkeys(request.tokens))
        tagged = dict(zip(words, parser.fallback(Request(words), search=False).children, strict=True))
        tree = Tree(ROOT, tuple(map(tagged.__getitem__, request.tokens)))
    tree = tree or parser.fallback(free, search=search)
    tree = with_tags(tree, request.tags) if request.tags else tree
    tree = without_brackets(tree, request.forbidden) if request.forbidden else tree
    return with_brackets(tree, request.brackets, spare_label(request.forbidden)) if request.brackets else tree


def _decode(
    parser: Parser, sentence: Sentence, forest: BaseForest, k_best: int, scored: bool
) -> tuple[Parse, BaseForest]:
    """Return the best parse. If there is none, try again with less pruning, and then without the tags."""
    try:
        if k_best and (parses := forest.k_best(k_best)):
            return Parse(sentence, "parsed", *parses[0], None, parses), forest
        tree, log_prob = forest.best() if scored else (forest.best_tree(), None)
        return Parse(sentence, "parsed", tree, log_prob), forest
    except NoDerivationError:
        request = forest.request
        if relaxed := parser.relaxed(request):
            return _decode(parser, sentence, parser.forest(relaxed), k_best, scored)
        if request.tags and parser.vocabulary.classes and not request.loose:
            return _decode(parser, sentence, parser.forest(request._replace(loose=True)), k_best, scored)
        raise


def _retagged(parse: Parse, tree: Tree, request: Request) -> Parse:
    """Put in the given tags that the parser had to ignore. Such a tree has no probability."""
    tags = request.tags or ()
    pairs = enumerate(zip(tags, tree.tagged_words(), strict=True), 1)
    ignored = [
        f"{tag!r} on word {number}" for number, (tag, (_, found)) in pairs if tag and escape(tag) != found
    ]
    others = dict.fromkeys(with_tags(each, tags) for each, _ in parse.light_parses)
    if not ignored and list(others) == [each for each, _ in parse.light_parses]:
        return parse
    reason = f"no rule allows {', '.join(ignored):.200}, so it was put in afterwards" if ignored else None
    return Parse(
        parse.input, "parsed", with_tags(tree, tags), None, reason, [Scored(each, None) for each in others]
    )
