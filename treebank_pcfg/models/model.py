"""The model that users hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from treebank_pcfg.errors import NoParseError, log
from treebank_pcfg.files import PathLike
from treebank_pcfg.models.parses import MAX_TOKENS, Parse, as_sentence, parse_sentence
from treebank_pcfg.models.provenance import Provenance
from treebank_pcfg.models.storage import write_model
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.reader.sentences import Sentence

if TYPE_CHECKING:
    import nltk
    import pandas as pd


class Model:
    """A grammar that is ready to parse. Get one from ``train`` or ``load``.

    ``max_tokens`` is the length past which a sentence is declined; set it to allow longer ones.
    """

    def __init__(self, parser: Parser, provenance: Provenance | None = None) -> None:
        self._parser = parser
        self._provenance = provenance
        self.max_tokens = MAX_TOKENS

    def parse(
        self, tokens: Sequence[str], tags: Sequence[str] | None = None, *, exact: bool = False
    ) -> nltk.Tree:
        """Return the best tree for a list of tokens, with these ``tags`` if they are given.

        Where there is no parse, a trained model warns and returns a fallback tree over every token,
        and any other grammar raises NoParseError. ``exact`` turns all pruning off.
        """
        result = self._parse(as_sentence(tokens, tags), exact)
        if result.tree is None:
            raise NoParseError(f"no parse: {result.reason}")
        if result.reason:
            log.warning("no parse, so this is a fallback tree: %s", result.reason)
        return result.tree.to_nltk()

    def parse_all(
        self, sentences: Iterable[Sequence[str] | Sentence], *, exact: bool = False, jobs: int | None = None
    ) -> Iterator[Parse]:
        """Yield a result for each sentence, in order. A sentence with no parse never ends the batch."""
        return map(partial(self._parse, exact=exact), map(as_sentence, sentences))

    def knows(self, word: str) -> bool:
        """Whether the grammar has this very word, and not just a class for it."""
        return word in self._parser.vocabulary

    def rules(self) -> pd.DataFrame:
        """Return every rule, lexical ones too, with the columns lhs, rhs, count and prob."""
        from treebank_pcfg.reports.rule_tables import rule_table

        return rule_table(self._parser.grammar)

    def save(self, path: PathLike) -> None:
        """Write the model to one file. If that fails, a file already there stays as it was."""
        write_model(path, self._parser, self._provenance)

    def _parse(self, sentence: Sentence, exact: bool) -> Parse:
        fall_back = self._provenance is not None
        return parse_sentence(
            self._parser, sentence, exact=exact, fall_back=fall_back, max_tokens=self.max_tokens
        )
