"""The outcome of parsing one sentence, whatever went wrong with it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from treebank_pcfg.errors import InputError, NoDerivationError, NoParseError
from treebank_pcfg.grammar.grammar import ANY_TAGS
from treebank_pcfg.models.packing import Packed, pack, unpack
from treebank_pcfg.parser.base import Parser, Tags, Tokens
from treebank_pcfg.parser.derivations import Scored
from treebank_pcfg.reader.sentences import Sentence
from treebank_pcfg.trees import Tree

MAX_TOKENS = 600
_ASCII_SPACE = frozenset(" \t\n\r\v\f")


class Parse(NamedTuple):
    """A parsed tree, or a fallback tree or none with the reason why. ``parses`` is the k-best list."""

    status: Literal["parsed", "fallback", "failed"]
    tree: Tree | None
    log_prob: float | None = None
    reason: str | None = None
    parses: Sequence[Scored] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        parses = [(pack(tree), log_prob) for tree, log_prob in self.parses]
        return _unpickle, (self._replace(tree=None)[:-1], self.tree and pack(self.tree), parses)


def _unpickle(rest: tuple[Any, ...], tree: Packed | None, parses: list[tuple[Packed, float | None]]) -> Parse:
    scored = [Scored(unpack(packed), log_prob) for packed, log_prob in parses]
    return Parse(*rest)._replace(tree=unpack(tree) if tree else None, parses=scored or ())


def as_sentence(tokens: Sentence | Sequence[str], tags: Sequence[str] | None = None) -> Sentence:
    """Check tokens that come from Python, where they may be anything."""
    if isinstance(tokens, Sentence):
        return tokens
    if isinstance(tokens, str):
        raise InputError("a sentence is a list of tokens, not a string; try its split(), or parse_text")
    sentence = Sentence(tuple(tokens), None if tags is None else tuple(tags))
    for noun, items in (("token", sentence.tokens), ("tag", sentence.tags or ())):
        for position, item in enumerate(items, 1):
            if not isinstance(item, str) or not item.strip() or not _ASCII_SPACE.isdisjoint(item):
                raise InputError(
                    f"the {noun} at position {position} (index {position - 1}), {item!r:.60}, "
                    "should be a string that is not empty and holds no space"
                )
    if sentence.tags is not None and len(sentence.tags) != len(sentence.tokens):
        raise InputError(f"there are {len(sentence.tags)} tags for {len(sentence.tokens)} tokens")
    return sentence


def obstacle(sentence: Sentence, max_tokens: int) -> str | None:
    """Say why a sentence is declined before any chart is allocated, if it is."""
    if sentence.problem:
        return sentence.problem
    if len(sentence.tokens) > max_tokens:
        return f"its {len(sentence.tokens):,} tokens are over the limit of {max_tokens:,} (see --max-tokens)"
    return None if sentence.tokens else "the sentence is empty"


def out_of_memory(sentence: Sentence) -> str:
    return f"there is not enough memory for its {len(sentence.tokens):,} tokens"


def parse_sentence(
    parser: Parser,
    sentence: Sentence,
    *,
    exact: bool,
    fall_back: bool,
    max_tokens: int = MAX_TOKENS,
    k_best: int = 0,
    scored: bool = True,
) -> Parse:
    """Parse a sentence. A failure is a result, so that it never ends a batch.

    Unless it is to be ``scored``, the best tree comes without its log probability.
    """
    reason = obstacle(sentence, max_tokens)
    search = reason is None
    if search:
        try:
            try:
                return _search(parser, sentence.tokens, sentence.tags, exact, k_best, scored)
            except NoDerivationError:
                if sentence.tags is not None or not parser.vocabulary.classes:
                    raise
                return _search(parser, sentence.tokens, ANY_TAGS, exact, k_best, scored)
        except NoParseError as error:
            reason = error.cause
        except MemoryError:
            reason, search = out_of_memory(sentence), False
    if not (fall_back and sentence.tokens):
        return Parse("failed", None, None, reason)
    tags = None if sentence.problem else sentence.tags
    return Parse("fallback", parser.fallback(sentence.tokens, tags, search=search), None, reason)


def _search(parser: Parser, tokens: Tokens, tags: Tags, exact: bool, k_best: int, scored: bool) -> Parse:
    if k_best and (parses := parser.forest(tokens, tags, exact).k_best(k_best)):
        return Parse("parsed", *parses[0], None, parses)
    if not scored:
        return Parse("parsed", parser.best_tree(tokens, tags, exact=exact))
    return Parse("parsed", *parser.best(tokens, tags, exact=exact))
