"""The outcome of parsing one sentence, whatever went wrong with it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from treebank_pcfg.classifier.lstm import Array
from treebank_pcfg.decoding.confidence import Calibration, Rated, evidence
from treebank_pcfg.decoding.derivations import Scored
from treebank_pcfg.decoding.forest import BaseForest
from treebank_pcfg.decoding.imposing import with_brackets, with_tags
from treebank_pcfg.decoding.parser import Parser
from treebank_pcfg.decoding.request import Request
from treebank_pcfg.errors import NoDerivationError, NoParseError
from treebank_pcfg.reader.sentences import Sentence
from treebank_pcfg.restoring.restorer import Restorer
from treebank_pcfg.trees import ROOT, Tree, escape

_ENORMOUS = 10_000  # tokens


class Parse(NamedTuple):
    """A parsed tree, or a fallback tree or none with the reason why. ``parses`` is the k-best list."""

    status: Literal["parsed", "fallback", "failed"]
    tree: Tree | None
    log_prob: float | None = None
    reason: str | None = None
    parses: Sequence[Scored] = ()


class RatedParse(NamedTuple):
    """The same with the tree's expected F1, which is 0 unless it was parsed, and its brackets' posteriors."""

    status: Literal["parsed", "fallback", "failed"]
    tree: Tree | None
    log_prob: float | None
    reason: str | None
    parses: Sequence[Scored]
    confidence: float = 0.0
    brackets: Sequence[Rated] = ()


AnyParse = Parse | RatedParse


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
    restorer: Restorer | None = None,
) -> list[AnyParse]:
    """Parse a batch. A failure is a result, so that it ends nothing.

    Unless it is to be ``scored``, the best tree comes without its log probability. With a ``calibration``,
    it is rated, and with a ``restorer``, made whole.
    """
    reasons = [obstacle(sentence, max_tokens) for sentence in sentences]
    requests = [
        Request(each.tokens, None if each.problem else each.tags, exact, brackets=each.brackets)
        for each in sentences
    ]
    forests = parser.forests([each for each, reason in zip(requests, reasons, strict=True) if not reason])
    found: list[tuple[AnyParse, Array | None]] = []
    for sentence, request, reason in zip(sentences, requests, reasons, strict=True):
        if search := reason is None:
            try:
                parse, forest = _decode(parser, next(forests), k_best, scored)
                assert parse.tree
                rating = calibration and calibration.rate(evidence(parser, forest, parse.tree))
                parse = _retagged(parse, parse.tree, request) if forest.request.loose else parse
                found.append((RatedParse(*parse, *rating) if rating else parse, forest.vectors))
                continue
            except NoParseError as error:
                reason = error.cause + " with the given brackets" * (
                    bool(request.brackets) and type(error) is NoDerivationError
                )
            except MemoryError:
                reason, search = out_of_memory(sentence), False
        tree = _fallback(parser, request, search) if fall_back and request.tokens else None
        parse = Parse("fallback" if tree else "failed", tree, None, reason)
        found.append((RatedParse(*parse) if calibration else parse, None))
    return _restored(restorer, found) if restorer else [parse for parse, _ in found]


def _restored(restorer: Restorer, found: Sequence[tuple[AnyParse, Array | None]]) -> list[AnyParse]:
    pairs = [
        (tree, own)
        for parse, own in found
        for tree in (parse.tree, *(each.tree for each in parse.parses))
        if tree
    ]
    whole = iter(restorer.restore([tree for tree, _ in pairs], [own for _, own in pairs]))
    return [
        parse._replace(tree=next(whole), parses=[Scored(next(whole), own) for _, own in parse.parses] or ())
        if parse.tree
        else parse
        for parse, _ in found
    ]


def _fallback(parser: Parser, request: Request, search: bool) -> Tree:
    """Return some tree with all that was given. In an enormous line, each distinct word is tagged once."""
    free, tree = request._replace(brackets=()), None
    if search and request.brackets:
        with suppress(NoParseError, MemoryError):
            tree = _decode(parser, parser.forest(free), 0, scored=False)[0].tree
    if not search and len(request.tokens) >= _ENORMOUS:
        words = tuple(dict.fromkeys(request.tokens))
        tagged = dict(zip(words, parser.fallback(Request(words), search=False).children, strict=True))
        tree = Tree(ROOT, tuple(map(tagged.__getitem__, request.tokens)))
    tree = tree or parser.fallback(free, search=search)
    tree = with_tags(tree, request.tags) if request.tags else tree
    return with_brackets(tree, request.brackets) if request.brackets else tree


def _decode(parser: Parser, forest: BaseForest, k_best: int, scored: bool) -> tuple[Parse, BaseForest]:
    """Ask for less and less, until there is a derivation."""
    try:
        if k_best and (parses := forest.k_best(k_best)):
            return Parse("parsed", *parses[0], None, parses), forest
        return Parse("parsed", *forest.best()) if scored else Parse("parsed", forest.best_tree()), forest
    except NoDerivationError:
        request = forest.request
        if relaxed := parser.relaxed(request):
            return _decode(parser, parser.forest(relaxed), k_best, scored)
        if request.tags and parser.vocabulary.classes and not request.loose:
            return _decode(parser, parser.forest(request._replace(loose=True)), k_best, scored)
        raise


def _retagged(parse: Parse, tree: Tree, request: Request) -> Parse:
    """Put in the given tags that a loose derivation ignored. Such a tree has no probability."""
    tags = request.tags or ()
    pairs = enumerate(zip(tags, tree.tagged_words(), strict=True), 1)
    ignored = [f"{tag!r} on word {number}" for number, (tag, (_, own)) in pairs if tag and escape(tag) != own]
    others = dict.fromkeys(with_tags(each, tags) for each, _ in parse.parses)
    if not ignored and list(others) == [each for each, _ in parse.parses]:
        return parse
    reason = f"no rule allows {', '.join(ignored):.200}, so it was put in afterwards" if ignored else None
    return Parse("parsed", with_tags(tree, tags), None, reason, [Scored(each, None) for each in others])
