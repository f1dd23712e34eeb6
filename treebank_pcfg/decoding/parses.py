"""The outcome of parsing one sentence, whatever went wrong with it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from treebank_pcfg.decoding.derivations import Scored
from treebank_pcfg.decoding.forest import BaseForest
from treebank_pcfg.decoding.parser import Parser
from treebank_pcfg.decoding.request import Request
from treebank_pcfg.errors import NoDerivationError, NoParseError
from treebank_pcfg.reader.sentences import Sentence
from treebank_pcfg.trees import ROOT, Tree

_ENORMOUS = 10_000  # tokens


class Parse(NamedTuple):
    """A parsed tree, or a fallback tree or none with the reason why. ``parses`` is the k-best list."""

    status: Literal["parsed", "fallback", "failed"]
    tree: Tree | None
    log_prob: float | None = None
    reason: str | None = None
    parses: Sequence[Scored] = ()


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
) -> Iterator[Parse]:
    """Parse a batch. A failure is a result, so that it ends nothing.

    Unless it is to be ``scored``, the best tree comes without its log probability.
    """
    reasons = [obstacle(sentence, max_tokens) for sentence in sentences]
    requests = [Request(each.tokens, None if each.problem else each.tags, exact) for each in sentences]
    forests = parser.forests([each for each, reason in zip(requests, reasons, strict=True) if not reason])
    for sentence, request, reason in zip(sentences, requests, reasons, strict=True):
        if search := reason is None:
            try:
                yield _decode(parser, next(forests), k_best, scored)
                continue
            except NoParseError as error:
                reason = error.cause
            except MemoryError:
                reason, search = out_of_memory(sentence), False
        tree = _fallback(parser, request, search) if fall_back and request.tokens else None
        yield Parse("fallback" if tree else "failed", tree, None, reason)


def _fallback(parser: Parser, request: Request, search: bool) -> Tree:
    """In an enormous line, which is no sentence, each distinct word is tagged only once."""
    if search or request.tags or len(request.tokens) < _ENORMOUS:
        return parser.fallback(request, search=search)
    words = tuple(dict.fromkeys(request.tokens))
    tagged = dict(zip(words, parser.fallback(Request(words), search=False).children, strict=True))
    return Tree(ROOT, tuple(map(tagged.__getitem__, request.tokens)))


def _decode(parser: Parser, forest: BaseForest, k_best: int, scored: bool) -> Parse:
    try:
        if k_best and (parses := forest.k_best(k_best)):
            return Parse("parsed", *parses[0], None, parses)
        return Parse("parsed", *forest.best()) if scored else Parse("parsed", forest.best_tree())
    except NoDerivationError:
        if relaxed := parser.relaxed(forest.request):
            return _decode(parser, parser.forest(relaxed), k_best, scored)
        raise
