"""The model that users hold.

Start-up counts in every run, so what parsing does not need is imported by the method that uses it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from treebank_pcfg.api.arguments import (
    Brackets,
    Tags,
    as_sentence,
    as_tree,
    how_many,
    is_text,
    whole_number,
)
from treebank_pcfg.api.base_model import BaseModel, Sentences
from treebank_pcfg.api.parsing import Parsing, warned
from treebank_pcfg.api.results import Results
from treebank_pcfg.api.spreading import spread
from treebank_pcfg.models.model_files import NO_EXTRAS, Extras
from treebank_pcfg.models.provenance import Provenance
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.parse import Parse
from treebank_pcfg.parser.parses import obstacle
from treebank_pcfg.parser.request import Request
from treebank_pcfg.reader.sentence import Sentence
from treebank_pcfg.support.errors import InputError, NoParseError, log, suggest
from treebank_pcfg.support.files import PathLike
from treebank_pcfg.trees.normalise import Normalise

if TYPE_CHECKING:
    import nltk
    import pandas as pd

    from treebank_pcfg.api.forest import Forest
    from treebank_pcfg.api.incremental import IncrementalParser
    from treebank_pcfg.api.scoring import SentenceScore
    from treebank_pcfg.parser.given.steps import Step
    from treebank_pcfg.reader.text import Text
    from treebank_pcfg.reader.treebank import Treebank
    from treebank_pcfg.reports.explanation import Explanation
    from treebank_pcfg.reports.grammar_summary import GrammarSummary
    from treebank_pcfg.reports.views.picture import Picture


class Reestimation(NamedTuple):
    """A new model, and the text's log likelihood before the first step and after each."""

    model: Model
    log_likelihoods: list[float]


class Model(BaseModel):
    """A parser with its grammar, which parses sentences and gives their probabilities.

    ``train`` and ``load`` give you a trained model, which was learned from a treebank. ``Model.from_text``
    and ``Model.from_nltk`` give you the model of a written grammar, whose rules you supply.

    Every model can parse. The methods that list rules, or that add up the probabilities of all parses, need a
    model that is a context-free grammar. Lexicalised and neural models are not, so these methods raise
    ``InputError`` for them. A latent model, such as ``english``, splits each label into automatically learned
    subtypes, which makes its exact sums slow on long sentences. See docs/grammars.md for what each kind of
    model can do.

    A model can be pickled and deep-copied, so you can pass it to joblib or ``multiprocessing``.

    Attributes:
        max_tokens: The greatest number of tokens that is parsed as one sentence. It is 600, or 2,000 for a
            neural model, unless you set it. A trained model parses a longer sentence in pieces. A written
            grammar declines a longer sentence, and so do the methods that sum over parses.
        path: The file that the model was loaded from, or None if it was not loaded. Saved results are never
            allowed to replace this file.

    Example:
        >>> import treebank_pcfg as tp
        >>> model = tp.Model.from_text('''
        ...     S -> N V [1.0]
        ...     N -> 'owls' [1.0]
        ...     V -> 'hunt' [0.25] | 'sleep' [0.75]
        ... ''')
        >>> print(model.parse("owls hunt"))
        (S (N owls) (V hunt))
    """

    @classmethod
    def from_text(cls, text: str, *, normalise: bool = False) -> Model:
        """Make a model from a grammar that is written in NLTK's syntax.

        See docs/grammars.md#syntax for how to write rules. To read a grammar from a file, use ``load``.

        Args:
            text: The rules, with or without probabilities. The left side of the first rule is the start
                symbol, unless a ``%start`` line names another.
            normalise: Whether to rescale the weights of each symbol's rules so that they sum to 1.

        Returns:
            A ``Model`` of the grammar.

        Raises:
            InputError: The text has a syntax error. The message gives its line and column.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'yes' [3] | 'no' [1]", normalise=True)
            >>> model.rules()[["lhs", "rhs", "prob"]]
              lhs    rhs  prob
            0   S  'yes'  0.75
            1   S   'no'  0.25
        """
        from treebank_pcfg.api.grammar_text import text_parser

        if not isinstance(text, str):
            raise InputError(f"a grammar's text is a string, not {type(text).__name__}; load reads a file")
        return cls(text_parser(text.removeprefix("\ufeff").split("\n"), None, normalise))

    @classmethod
    def from_nltk(cls, grammar: nltk.CFG, *, normalise: bool = False) -> Model:
        """Make a model from one of NLTK's grammars.

        Args:
            grammar: An ``nltk.PCFG`` or an ``nltk.CFG``.
            normalise: Whether to rescale the weights of each symbol's rules so that they sum to 1.

        Returns:
            A ``Model`` with the same rules.

        Example:
            >>> import nltk
            >>> import treebank_pcfg as tp
            >>> grammar = nltk.PCFG.fromstring("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> print(tp.Model.from_nltk(grammar).parse("owls sleep"))
            (S owls sleep)
        """
        from treebank_pcfg.api.nltk_grammars import parser_from_nltk

        return cls(parser_from_nltk(grammar, normalise))

    @classmethod
    def random(cls, words: Iterable[str] | Text, symbols: int, *, seed: int = 0) -> Model:
        """Make a grammar with random probabilities, as a starting point for ``reestimate``.

        Each symbol gets a rule for every pair of symbols, and a rule for every word.

        Args:
            words: The vocabulary, as a list of words, or a ``Text`` whose words are to be used.
            symbols: The number of nonterminal symbols.
            seed: The seed of the random numbers. The same seed gives the same grammar.

        Returns:
            A ``Model`` of the random grammar.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.random(["owls", "hunt", "sleep"], symbols=2)
            >>> len(model.rules("phrase")), len(model.rules("word"))
            (8, 6)
        """
        from treebank_pcfg.models.pcfg.parser import ViterbiParser
        from treebank_pcfg.trainer import inside_outside

        symbols, seed = whole_number("symbols", symbols), whole_number("the seed", seed)
        if is_text(words):
            from treebank_pcfg.api.reestimating import read_examples

            words = {word for sentence in read_examples(words, None)[0] for word in sentence.tokens}
        words = as_sentence(words if isinstance(words, str) else list(words)).tokens
        return cls(ViterbiParser(inside_outside.random_productions(words, symbols, seed)))

    def parse(
        self,
        tokens: Sequence[str],
        tags: Tags = None,
        *,
        exact: bool = False,
        brackets: Brackets = None,
        forbidden: Brackets = None,
        full: bool = False,
    ) -> nltk.Tree:
        """Find the best tree of one sentence.

        If you know some of the tags or phrases already, the parser can build the tree around them. See
        docs/annotating.md#given-tags-and-brackets and docs/annotating.md#forbidden-brackets.

        Args:
            tokens: The sentence, as a list of tokens or a string. A trained model tokenises a string of
                ordinary text.
            tags: A part-of-speech tag for each token, which the tree must keep. Put None in the list to leave
                a token's tag to the parser.
            exact: Whether to turn pruning off. Some models prune, which means that they save time by leaving
                out unlikely analyses.
            brackets: Phrases that the tree must have, each as ``(start, end)`` or ``(label, start, end)``.
                The positions lie between the tokens, and count from 0.
            forbidden: Phrases that the tree must not have. ``(label, start, end)`` forbids one label over
                those tokens, and ``(start, end)`` forbids any phrase over them.
            full: Whether to add function tags and empty elements, such as traces. The model must have learned
                them, as the ready models have.

        Returns:
            The best tree, as an ``nltk.Tree``. If a trained model finds no parse, it logs a warning and
            returns a fallback tree, which is a makeshift tree over all the tokens.

        Raises:
            NoParseError: A written grammar has no parse of the sentence, or the sentence is empty.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     NP -> 'old' N [0.4] | NP 'and' NP [0.1] | N [0.5]
            ...     N -> N 'and' N [0.2] | 'owls' [0.4] | 'mice' [0.4]
            ... ''')
            >>> print(model.parse("old owls and mice"))
            (NP old (N (N owls) and (N mice)))
            >>> print(model.parse("old owls and mice", brackets=[("NP", 0, 2)]))
            (NP (NP old (N owls)) and (NP (N mice)))
        """
        sentence = self._as_sentence(tokens, tags, brackets, forbidden)
        (result,) = self.parse_all([sentence], exact=exact, full=full, log_prob=False)
        if result.light_tree is None:
            raise NoParseError(f"no parse: {result.reason}")
        if result.reason:
            outcome = "" if result.status == "parsed" else "no parse, so this is a fallback tree: "
            log.warning("%s%s", outcome, result.reason)
        return result.tree

    def parse_all(
        self,
        sentences: Sentences,
        *,
        exact: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        k_best: int = 0,
        tags: Iterable[Tags] | None = None,
        brackets: Iterable[Brackets] | None = None,
        forbidden: Iterable[Brackets] | None = None,
        full: bool = False,
        confidence: bool = False,
        log_prob: bool = True,
        psd: bool = False,
        ids: str | None = None,
    ) -> Results[Parse]:
        """Parse many sentences. A sentence that has no parse does not stop the others.

        Args:
            sentences: A list or other iterable of sentences, each a list of tokens, a string or a
                ``Sentence``. It may also be a ``Text``, which reads files and tables, or a ``Treebank``,
                whose words are parsed afresh.
            exact: Whether to turn pruning off. Some models prune, which means that they save time by leaving
                out unlikely analyses.
            jobs: The number of cores to use. The default is all of them.
            scheduler: The address of a Dask scheduler, to work on a cluster instead of this machine.
            k_best: How many of the best trees to list in each result's ``parses``.
            tags: A list with each sentence's tags, as ``parse`` takes them.
            brackets: A list with the phrases that each sentence must have, as ``parse`` takes them.
            forbidden: A list with the phrases that each sentence must not have, as ``parse`` takes them.
            full: Whether to add function tags and empty elements, such as traces. The model must have learned
                them, as the ready models have.
            confidence: Whether to estimate how accurate each tree is, and how likely each of its phrases is
                to be right. The estimates are in each result's ``confidence`` and ``brackets``.
            log_prob: Whether to give each tree's log probability. Some models are faster without it.
            psd: Whether ``sentences`` is a ``Text`` of partial trees in CorpusSearch's format, which the
                parser is to complete. See docs/annotating.md#psd-corpora.
            ids: A name from which to make an ID for each sentence that has none. With "BARN", the IDs look
                like "BARN,7". See docs/annotating.md#ids.

        Returns:
            ``Results`` with a ``Parse`` for each sentence, in order. Nothing is parsed until you iterate over
            the results or call their ``save`` method.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> for parse in model.parse_all(["owls hunt", "hunt owls"]):
            ...     print(parse.status, parse.bracketed)
            parsed (S owls hunt)
            failed None
        """
        task_type = Parsing
        if psd:
            from treebank_pcfg.api.completing import Completing

            task_type = Completing
        task = task_type(bool(exact), how_many("k_best", k_best), bool(full), bool(confidence), log_prob, ids)
        task.check(self, sentences)
        if tags is not None or brackets is not None or forbidden is not None:
            sentences = self._read(sentences, tags, brackets, forbidden)
        return Results(self, task, sentences, jobs=jobs, scheduler=scheduler)

    def restore(self, trees: Iterable[nltk.Tree]) -> list[nltk.Tree]:
        """Add function tags and empty elements to trees from any parser.

        A function tag is a mark such as the ``-SBJ`` of ``NP-SBJ``. An empty element is a leaf that is not
        pronounced, such as a trace, and an index links it to its antecedent. See docs/full-trees.md.

        Args:
            trees: A list of ``nltk.Tree`` objects. Any function tags and empty elements that they already
                have are replaced.

        Returns:
            A list with a new ``nltk.Tree`` for each tree.

        Raises:
            InputError: The model was trained without ``full=True``, or a tree has no words.

        Example:
            >>> import nltk
            >>> import treebank_pcfg as tp
            >>> tree = nltk.Tree.fromstring("(S (NP (NNS Owls)) (VP (VBP hunt)) (. .))")
            >>> print(tp.load("english").restore([tree])[0])
            (TOP (S (NP-SBJ (NNS Owls)) (VP (VBP hunt)) (. .)))
        """
        from treebank_pcfg.models.extras import word_vectors

        plain = [Normalise().apply(self._as_parsed(tree)) for tree in trees]
        if None in plain:
            raise InputError(f"tree {plain.index(None) + 1} has no word")
        normalised = list(filter(None, plain))
        restored = self._restorer().restore(normalised, word_vectors(self._parser, normalised))
        return [tree.to_nltk() for tree in restored]

    def sentences(self, text: str) -> list[Sentence]:
        """Split running text into sentences and tokens, without parsing it.

        You can pass the result to any method that takes sentences, such as ``parse_all``, ``score_all`` or
        ``measure``.

        Args:
            text: A string of any length.

        Returns:
            A list with a ``Sentence`` for each sentence. Its ``tokens`` are split as this model's treebank
            splits them, and its ``offsets`` say where each token is in the text.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.train(tp.sample_treebank() / "train")
            >>> [sentence.tokens for sentence in model.sentences("Dr. Li left. Don't go.")]
            [('Dr.', 'Li', 'left', '.'), ('Do', "n't", 'go', '.')]
        """
        from treebank_pcfg.reader.prose.documents import split_text

        if not isinstance(text, str):
            raise InputError(f"a text is a string, not {type(text).__name__}; parse_documents reads files")
        return list(split_text([text], self._splitting))

    def parse_text(
        self, text: str, *, jobs: int | None = None, scheduler: str | None = None, full: bool = False
    ) -> list[Parse]:
        """Find the sentences in a string of running text, and parse each one.

        A warning is logged for each sentence that has no parse.

        Args:
            text: A string of any length.
            jobs: The number of cores to use. The default is all of them.
            scheduler: The address of a Dask scheduler, to work on a cluster instead of this machine.
            full: Whether to add function tags and empty elements, such as traces. The model must have learned
                them, as the ready models have.

        Returns:
            A list with a ``Parse`` for each sentence. Its ``start`` and ``end`` are the offsets of the
            sentence's characters in the text. To get log probabilities too, call ``parse_all`` on the result
            of ``sentences``.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.train(tp.sample_treebank() / "train")
            >>> for parse in model.parse_text("The cook left. We slept."):
            ...     print(parse.start, parse.end, parse.bracketed)
            0 14 (TOP (S (NP (DT The) (NN cook)) (VP (VBD left)) (. .)))
            15 24 (TOP (S (NP (PRP We)) (VP (VBD slept)) (. .)))
        """
        parses = self.parse_all(
            self.sentences(text), jobs=jobs, scheduler=scheduler, full=full, log_prob=False
        )
        return list(map(warned, parses))

    def parse_documents(
        self,
        *paths: PathLike,
        encoding: str | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        full: bool = False,
    ) -> Iterator[Parse]:
        """Find the sentences in files of running text, and parse each one.

        To save the parses, or for more options, give ``parse_all`` a ``Text`` with ``documents=True``.

        Args:
            paths: One or more files or folders, as separate arguments.
            encoding: The files' encoding, if it is not UTF-8.
            jobs: The number of cores to use. The default is all of them.
            scheduler: The address of a Dask scheduler, to work on a cluster instead of this machine.
            full: Whether to add function tags and empty elements, such as traces. The model must have learned
                them, as the ready models have.

        Returns:
            An iterator with a ``Parse`` for each sentence, whose ``path`` names its file. The files are read
            as you iterate, so they may be of any size.

        Example:
            >>> from pathlib import Path
            >>> import treebank_pcfg as tp
            >>> model = tp.train(tp.sample_treebank() / "train")
            >>> _ = Path("story.txt").write_text("The cook left. We slept.")
            >>> for parse in model.parse_documents("story.txt"):
            ...     print(parse.path, parse.sentence, parse.bracketed)
            story.txt 1 (TOP (S (NP (DT The) (NN cook)) (VP (VBD left)) (. .)))
            story.txt 2 (TOP (S (NP (PRP We)) (VP (VBD slept)) (. .)))
        """
        from treebank_pcfg.reader.text import Text

        sentences = self._read(Text(paths, documents=True, encoding=encoding))  # a wrong path raises at once
        return map(
            warned, self.parse_all(sentences, jobs=jobs, scheduler=scheduler, full=full, log_prob=False)
        )

    def forest(self, tokens: Sequence[str], tags: Tags = None, *, exact: bool = False) -> Forest:
        """Find all the parses of one sentence, to count them, rank them or look at their chart.

        Args:
            tokens: The sentence, as a list of tokens or a string.
            tags: Any tags that every parse must keep, as ``parse`` takes them.
            exact: Whether to turn pruning off. Some models prune, which means that they save time by leaving
                out unlikely analyses.

        Returns:
            A ``Forest``. If the sentence has no parse, the forest is empty and counts as false.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     NP -> 'old' N [0.4] | NP 'and' NP [0.1] | N [0.5]
            ...     N -> N 'and' N [0.2] | 'owls' [0.4] | 'mice' [0.4]
            ... ''')
            >>> model.forest("old owls and mice").count
            2
            >>> bool(model.forest("and owls"))
            False
        """
        from treebank_pcfg.api.forest import Forest

        sentence = self._as_sentence(tokens, tags)
        if sentence.tokens and (reason := obstacle(sentence, self.max_tokens)):
            raise InputError(reason)
        request = self._parser.workable(Request(sentence.tokens, sentence.tags, exact))
        return Forest(self._parser, request, self._as_parsed)

    def score_all(
        self,
        sentences: Sentences,
        *,
        exact: bool = False,
        count_parses: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Results[SentenceScore]:
        """Find each sentence's probability, the probability of its best parse, and its number of parses.

        Args:
            sentences: A ``Text``, or a list of sentences as ``parse_all`` takes them.
            exact: Whether a latent model, such as ``english``, sums over every analysis. By default it saves
                time with a beam, which drops very unlikely analyses.
            count_parses: Whether a latent model counts the parses, which is slow. Other models always count
                them.
            jobs: The number of cores to use. The default is all of them.
            scheduler: The address of a Dask scheduler, to work on a cluster instead of this machine.

        Returns:
            ``Results`` with a record for each sentence, in order. The record's ``log_prob`` is the log
            probability of the sentence, summed over all its parses, and ``best_log_prob`` is the log
            probability of the best parse alone. Both are None if there is no parse, or if the grammar has no
            probabilities. ``parses`` is the number of parses, or None if they were not counted. ``reason``
            says why a score is missing, and ``origin`` says where the sentence came from.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     NP -> 'old' N [0.4] | NP 'and' NP [0.1] | N [0.5]
            ...     N -> N 'and' N [0.2] | 'owls' [0.4] | 'mice' [0.4]
            ... ''')
            >>> (score,) = model.score_all(["old owls and mice"])
            >>> round(score.log_prob, 2), round(score.best_log_prob, 2), score.parses
            (-4.14, -4.36, 2)
        """
        from treebank_pcfg.api.scoring import SentenceScoring

        task = SentenceScoring(bool(exact), bool(count_parses))
        return Results(self, task, sentences, jobs=jobs, scheduler=scheduler)

    def surprisal(self, tokens: Sequence[str], *, exact: bool = False) -> list[float | None]:
        """Find how unexpected each word of one sentence is.

        A word's surprisal is minus the base 2 logarithm of its probability, given the words before it. For a
        table of many sentences, use ``measure``.

        Args:
            tokens: The sentence, as a list of tokens or a string.
            exact: Whether a latent model, such as ``english``, sums over every analysis. By default it saves
                time with a beam, which drops very unlikely analyses.

        Returns:
            A list with the surprisal of each token in bits, and one more value for the end of the sentence.
            If the grammar rules a word out, its value is infinity, and all later values are None.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> [round(bits, 2) for bits in model.surprisal(["owls", "hunt"])]
            [0.0, 2.0, 0.0]
        """
        from treebank_pcfg.api.measures import sentence_surprisal

        return sentence_surprisal(self, tokens, exact)

    def measure(
        self,
        items: pd.DataFrame | Text | Treebank | Iterable[Any],
        column: str = "text",
        *,
        group: str | Sequence[str] = (),
        by: Literal["token", "word", "region"] | None = "word",
        measures: str | Iterable[str] = "all",
        show_tree: bool = False,
        trees: Any = None,
        exact: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        lazy: bool = False,
    ) -> Any:
        """Make a table of surprisal and other measures of reading difficulty, word by word.

        See docs/reading.md for the meaning of each measure and each column.

        Args:
            items: The text to measure. It may be a DataFrame, a ``Text`` or a ``Treebank``. It may also be a
                list of strings, of token lists or of trees.
            column: The name of the DataFrame's column that holds the text.
            group: The column or columns that identify an item, if each row of the table holds only a part of
                an item. The rows of an item must stand together, in the order in which they are read.
            by: What gets a row of the result. A "word" is what stands between spaces, a "token" is a word or
                punctuation mark as the parser sees it, and a "region" is a row of your table. With None, each
                token gets a shorter row, without its frequency, length and place in the sentence.
            measures: The names of the measures that you want besides surprisal, or "all". The names are
                "syntactic", "lexical", "next_entropy", "entropy", "entropy_reduction", "top_down",
                "bottom_up", "left_corner" and "depth".
            show_tree: Whether to add the column ``tree``. It shows the tree from which the last four of those
                measures are counted.
            trees: Your own trees for the sentences of a table, to use in place of the model's best trees.
                Give one for each sentence, in order, as a path, a ``Treebank`` or a list.
            exact: Whether a latent model, such as ``english``, sums over every analysis. By default it saves
                time with a beam, which drops very unlikely analyses.
            jobs: The number of cores to use. The default is all of them.
            scheduler: The address of a Dask scheduler, to work on a cluster instead of this machine.
            lazy: Whether to return ``Results`` instead of a DataFrame. Their ``save`` method writes the rows
                as they come, and can resume a run that was interrupted.

        Returns:
            A DataFrame with a row for each word, token or region, and a column for ``surprisal`` and for each
            other measure. Further columns give the row's text, its place and some covariates, such as
            ``log_frequency``, ``length`` and ``sentence_final``. If ``items`` is a DataFrame, the result
            starts with its columns, and keeps its index and types.

        Example:
            >>> import pandas as pd
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     S -> N V [1.0]
            ...     N -> 'owls' [1.0]
            ...     V -> 'hunt' [0.25] | 'sleep' [0.75]
            ... ''')
            >>> items = pd.DataFrame({"item": [1, 2], "text": ["owls hunt", "owls sleep"]})
            >>> model.measure(items)[["item", "word", "surprisal", "sentence_final"]].round(2)
               item   word  surprisal  sentence_final
            0     1   owls       0.00           False
            0     1   hunt       2.00            True
            1     2   owls       0.00           False
            1     2  sleep       0.42            True
        """
        from treebank_pcfg.api.measures import measure

        return measure(
            self,
            items,
            column,
            group=group,
            by=by,
            measures=measures,
            show_tree=show_tree,
            trees=trees,
            exact=exact,
            jobs=jobs,
            scheduler=scheduler,
            lazy=lazy,
        )

    def incremental(self, *, exact: bool = False) -> IncrementalParser:
        """Start to read a sentence word by word, to see what the model expects at each point.

        Args:
            exact: Whether a latent model, such as ``english``, sums over every analysis. By default it saves
                time with a beam, which drops very unlikely analyses.

        Returns:
            An ``IncrementalParser`` that has not yet been given any word.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> parser = model.incremental()
            >>> bits = parser.feed("owls")
            >>> parser.next_words()
                word  prob
            0  sleep  0.75
            1   hunt  0.25
        """
        from treebank_pcfg.api.incremental import IncrementalParser

        return IncrementalParser(self._predictor, exact or not self._predictor.has_substates)

    def draw_surprisal(self, *sentences: Sequence[str]) -> Picture:
        """Draw a bar over each word, whose height is the word's surprisal.

        Args:
            sentences: One or more sentences as separate arguments, each a list of tokens or a string. They
                are all drawn to the same scale.

        Returns:
            A ``Picture``, which a notebook shows and ``save`` writes to a file.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> model.draw_surprisal("owls hunt", "owls sleep").save("surprisal.svg")
        """
        from treebank_pcfg.api.measures import draw_surprisal

        return draw_surprisal(self, sentences)

    def perplexity(
        self,
        sentences: Sentences,
        *,
        covered_only: bool = False,
        exact: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> float:
        """Measure how well the model predicts a text. A lower perplexity means better predictions.

        Perplexity is 2 to the power of the mean surprisal of the words. The end of each sentence counts as a
        word.

        Args:
            sentences: A ``Text``, or a list of sentences as ``parse_all`` takes them.
            covered_only: Whether to leave out the sentences to which the model gives no probability.
                Otherwise, one such sentence makes the perplexity infinite.
            exact: Whether a latent model, such as ``english``, sums over every analysis. By default it saves
                time with a beam, which drops very unlikely analyses.
            jobs: The number of cores to use. The default is all of them.
            scheduler: The address of a Dask scheduler, to work on a cluster instead of this machine.

        Returns:
            The perplexity per word, as one number for the whole text.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> round(model.perplexity(["owls hunt", "owls sleep"]), 2)
            1.32
        """
        from treebank_pcfg.api.scoring import lengths_and_log_probs
        from treebank_pcfg.tools.measures.by_sentence import Perplexity

        score, total = partial(lengths_and_log_probs, exact), Perplexity()
        for length, log_prob in spread(self, score, self._read(sentences), jobs=jobs, scheduler=scheduler):
            total.add(length, log_prob)
        if total.left_out:
            log.warning("%s", total)
        return total.covered if covered_only else total.value

    def tree_log_prob(self, tree: nltk.Tree) -> float | None:
        """Find the log probability that the grammar gives to a tree.

        A trained grammar adds annotations to its labels, as in ``NP^S``. The probability is summed over all
        the ways in which the grammar could annotate the tree.

        Args:
            tree: An ``nltk.Tree``.

        Returns:
            The natural logarithm of the tree's probability. It is minus infinity if the grammar cannot derive
            the tree. It is None if the grammar derives the tree but has no probabilities.

        Example:
            >>> import nltk
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> round(model.tree_log_prob(nltk.Tree.fromstring("(S owls hunt)")), 3)
            -1.386
            >>> model.tree_log_prob(nltk.Tree.fromstring("(S hunt owls)"))
            -inf
        """
        with suppress(NoParseError):
            own = self._as_parsed(tree)
            words = self._parser.workable(Request(tuple(own.words()))).word_scores(self._parser.pcfg.grammar)
            log_prob = self._parser.pcfg.given_trees.log_prob(own, words)
            return log_prob if self._parser.pcfg.grammar.weighted or log_prob == -math.inf else None
        return -math.inf

    def derivation(self, tree: nltk.Tree, *, rightmost: bool = False) -> list[Step]:
        """List the steps by which the grammar derives a tree, one rule at a time.

        Args:
            tree: An ``nltk.Tree``.
            rightmost: Whether each step rewrites the rightmost symbol instead of the leftmost.

        Returns:
            A list with a record for each step. The record's ``lhs``, ``rhs`` and ``prob`` are the left side,
            right side and probability of the rule. Its ``form`` is the sequence of words and symbols after
            the step.

        Raises:
            NoParseError: The grammar cannot derive the tree. The message names the missing rules.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     S -> N V [1.0]
            ...     N -> 'owls' [1.0]
            ...     V -> 'hunt' [0.25] | 'sleep' [0.75]
            ... ''')
            >>> for step in model.derivation(model.parse("owls hunt")):
            ...     print(step.lhs, step.rhs, step.prob, step.form)
            S ('N', 'V') 1.0 ('N', 'V')
            N ('owls',) 1.0 ('owls', 'V')
            V ('hunt',) 0.25 ('owls', 'hunt')
        """
        from treebank_pcfg.parser.given.steps import derivation_steps
        from treebank_pcfg.tools.explaining.explainer import Explainer

        explainer, given = Explainer(self._parser, self._provenance), self._rooted(as_tree(tree))
        uses = explainer.best_rules(explainer.normalised(given) if self._provenance else given)
        return derivation_steps(self._as_parsed(tree), uses, rightmost, self._parser.pcfg.grammar.weighted)

    def explain(self, tree: nltk.Tree, *, gold_tags: bool = False, exact: bool = False) -> Explanation:
        """Parse the words of a gold tree, and say why the parse differs from that tree.

        A gold tree is one that is known to be right. To explain a whole treebank, use the function
        ``explain``. See docs/explaining.md.

        Args:
            tree: The gold tree, as an ``nltk.Tree``.
            gold_tags: Whether the parser is given each word's tag from the gold tree.
            exact: Whether to turn pruning off. Some models prune, which means that they save time by leaving
                out unlikely analyses.

        Returns:
            An ``Explanation``. It has the ``cause`` of the difference, the ``rules`` that only one of the two
            trees uses, and any rules that are ``missing`` from the grammar.

        Example:
            >>> import nltk
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     S -> N [0.75] | V [0.25]
            ...     N -> 'hunt' [1.0]
            ...     V -> 'hunt' [1.0]
            ... ''')
            >>> why = model.explain(nltk.Tree.fromstring("(S (V hunt))"))
            >>> why.cause
            'model'
            >>> [(each.tree, each.rule) for each in why.rules if each.log_prob]
            [('gold', 'S -> V'), ('parse', 'S -> N')]
        """
        from treebank_pcfg.api.explaining import explain_tree

        return explain_tree(self, tree, bool(gold_tags), bool(exact))

    def sample(self, n: int = 1, *, seed: int = 0, max_length: int | None = None) -> list[nltk.Tree]:
        """Draw random trees from the grammar, each according to its probability.

        Args:
            n: How many trees to draw.
            seed: The seed of the random numbers. The same seed gives the same trees.
            max_length: The greatest number of words that a tree may have. The default is 50.

        Returns:
            A list of ``n`` trees, each an ``nltk.Tree``. The same tree may be drawn more than once.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     S -> N V [1.0]
            ...     N -> 'owls' [1.0]
            ...     V -> 'hunt' [0.25] | 'sleep' [0.75]
            ... ''')
            >>> for tree in model.sample(3, seed=2):
            ...     print(tree)
            (S (N owls) (V sleep))
            (S (N owls) (V hunt))
            (S (N owls) (V sleep))
        """
        drawn = islice(self.generate(seed=seed, max_length=max_length), how_many("n", n))
        return [parse.tree for parse in drawn]

    def generate(self, *, seed: int = 0, max_length: int | None = None) -> Iterator[Parse]:
        """Draw random sentences one at a time and without end. Their trees are the ones ``sample`` gives.

        Args:
            seed: The seed of the random numbers. The same seed gives the same sentences.
            max_length: The greatest number of words that a sentence may have. The default is 50.

        Returns:
            An endless iterator of ``Parse`` records, each with a sentence's ``tokens`` and its ``tree``.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> next(parse.tokens for parse in model.generate() if "hunt" in parse.tokens)
            ('owls', 'hunt')
        """
        from treebank_pcfg.parser.forests.sampling import seeded
        from treebank_pcfg.parser.generation import MAX_LENGTH, sample

        longest = self._length_limit(min(MAX_LENGTH, self.max_tokens) if max_length is None else max_length)
        drawn = sample(self._parser.pcfg, self._parser.pcfg.terminals, seeded(seed), longest)
        return (Parse(Sentence(tuple(words)), "parsed", tree) for tree, words in drawn)

    def language(self, *, max_length: int | None = None) -> Iterator[list[str]]:
        """List every sentence that the grammar derives, the shortest first.

        Args:
            max_length: The greatest number of words that a sentence may have. The default is the model's
                ``max_tokens``.

        Returns:
            An iterator that gives each sentence once, as a list of words.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'a' S 'b' | 'a' 'b'")
            >>> list(model.language(max_length=4))
            [['a', 'b'], ['a', 'a', 'b', 'b']]
        """
        from treebank_pcfg.parser.generation import language

        longest = self._length_limit(self.max_tokens if max_length is None else max_length)
        return language(self._parser.pcfg.grammar, self._parser.pcfg.terminals, longest)

    def reestimate(
        self,
        sentences: Sentences,
        brackets: Iterable[Iterable[tuple[int, int]]] | None = None,
        *,
        iterations: int = 20,
        tolerance: float = 1e-6,
        prior: float = 0.0,
    ) -> Reestimation:
        """Fit the probabilities of the rules to sentences that have no trees.

        The method is the inside-outside algorithm, a form of expectation maximisation (EM). Each step counts
        how often the rules are expected to be used in the sentences, and makes new probabilities from the
        counts. See docs/grammars.md#inside-outside-em.

        Args:
            sentences: A ``Text``, or a list of sentences as ``parse_all`` takes them.
            brackets: For each sentence, a list of ``(start, end)`` spans that no phrase may cross. A ``Text``
                with ``brackets=True`` marks the spans with parentheses instead.
            iterations: The greatest number of steps to take.
            tolerance: The fitting stops once a step raises the log likelihood per word by less than this
                amount.
            prior: How strongly to keep to the present probabilities. Each symbol gets this many imaginary
                uses, which are shared among its rules by their present probabilities. With 0, the rules and
                words that the sentences do not use get probability 0.

        Returns:
            A pair with the fields ``model`` and ``log_likelihoods``. The first is the new model, and this
            model is not changed. The second lists the log likelihood of the sentences before the first step
            and after each step.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> fitted, log_likelihoods = model.reestimate(["owls hunt", "owls sleep"])
            >>> fitted.rules().prob.round(2).tolist()
            [0.5, 0.5]
            >>> round(log_likelihoods[0], 2), round(log_likelihoods[-1], 2)
            (-1.67, -1.39)
        """
        from treebank_pcfg.models.pcfg.parser import ViterbiParser
        from treebank_pcfg.trainer import inside_outside

        if is_text(sentences):
            from treebank_pcfg.api.reestimating import read_examples

            sentences, marked = read_examples(sentences, self)
            brackets = marked if brackets is None else brackets
        examples = inside_outside.examples(list(self._read(sentences)), brackets, self.max_tokens)
        grammar, history = inside_outside.reestimate(
            self._parser.pcfg.grammar, examples, whole_number("iterations", iterations), tolerance, prior
        )
        written = self._parser.pcfg.written
        parser = ViterbiParser(written.with_weights_of(grammar) if written else grammar)
        return Reestimation(self._like(parser, self._provenance), history)

    def to_cnf(self) -> Model:
        """Convert the grammar to Chomsky normal form, where a rule gives either two symbols or one word.

        Every sentence keeps its probability, but its number of parses and its best parse may change. You do
        not need this method in order to parse. To see the conversion step by step, use ``cnf_steps``.

        Returns:
            A new ``Model`` in Chomsky normal form.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [1.0]")
            >>> model.to_cnf().rules()[["lhs", "rhs", "prob"]]
              lhs     rhs  prob
            0  S0   X1 X2   1.0
            1  X1  'owls'   1.0
            2  X2  'hunt'   1.0
        """
        from treebank_pcfg.models.pcfg.parser import ViterbiParser
        from treebank_pcfg.parser.chart.normal_form import normal_form

        return self._like(
            ViterbiParser(normal_form(self._parser.pcfg.grammar, self._parser.pcfg.terminals)), None
        )

    def binarize(self) -> Model:
        """Split each rule whose right side has more than two parts into rules with two parts.

        Returns:
            A new ``Model``, in which all other rules are unchanged.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'a' 'b' 'c' [1.0]")
            >>> model.binarize().rules()[["lhs", "rhs", "prob"]]
               lhs      rhs  prob
            0    S  'a' b_c   1.0
            1  b_c  'b' 'c'   1.0
        """
        from treebank_pcfg.models.pcfg.parser import ViterbiParser
        from treebank_pcfg.parser.chart.normal_form_steps import with_long_rules_split

        return self._like(ViterbiParser(with_long_rules_split(self._parser.pcfg.productions)), None)

    def cnf_steps(self) -> dict[str, Model]:
        """Convert the grammar to Chomsky normal form step by step, with readable names for new symbols.

        See docs/grammars.md#export-and-normal-form.

        Returns:
            A dict from the name of each step to the ``Model`` after that step. The steps come in the order
            "empties", "unaries", "long-rules" and "mixed-terminals". They remove, in turn, the rules with an
            empty right side, with a single symbol, with more than two parts, and with a word beside another
            part.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'a' 'b' 'c' [1.0]")
            >>> for step, grammar in model.cnf_steps().items():
            ...     print(step, grammar.rules().rhs.tolist())
            empties ["'a' 'b' 'c'"]
            unaries ["'a' 'b' 'c'"]
            long-rules ["'a' b_c", "'b' 'c'"]
            mixed-terminals ['T_a b_c', "'a'", "'b'", "'c'", 'T_b T_c']
        """
        from treebank_pcfg.models.pcfg.parser import ViterbiParser
        from treebank_pcfg.parser.chart.normal_form_steps import normal_form_steps

        steps = normal_form_steps(self._parser.pcfg.productions)
        return {name: self._like(ViterbiParser(grammar), None) for name, grammar in steps}

    @property
    def config(self) -> dict[str, Any] | None:
        """Every setting that the model was trained with, as a dict that ``train`` takes as its config.

        It is None for a written grammar. If a setting named a file or folder, only the last part of the path
        is kept.
        """
        from treebank_pcfg.support.settings import plain

        return plain(self._provenance.config.portable()) if self._provenance else None

    def rules(
        self, kind: Literal["all", "phrase", "word"] = "all", *, whole: bool = False, merged: bool = False
    ) -> pd.DataFrame:
        """List the grammar's rules in a table.

        See docs/editing-grammars.md#reading-the-rules.

        Args:
            kind: Which rules to list. "phrase" gives the rules that build phrases, "word" gives the rules
                that rewrite a tag as a word, and "all" gives both.
            whole: Whether to join long rules together again, which training split into steps of two parts.
                Some grammars allow endlessly many long rules. Only the rules with an expected count of at
                least 0.5 are then listed.
            merged: Whether to take the annotations off the labels, so that the rules of ``NP^S`` and
                ``NP^VP`` are added up as rules of ``NP``.

        Returns:
            A DataFrame with a row for each rule. ``lhs`` is the rule's left side, and ``rhs`` is its right
            side as one string, with words in quotes. ``count`` is how often training saw the rule, and
            ``prob`` is its probability given the left side. A value that the grammar does not have is NaN.
            With ``whole``, a count can be an estimate; see docs/editing-grammars.md.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.train(tp.sample_treebank() / "train")
            >>> rules = model.rules("phrase", whole=True, merged=True)
            >>> rules[rules.lhs == "PP"].head(2).round(2)
               lhs    rhs  count  prob
            79  PP  IN NP  224.0  0.89
            80  PP  TO NP   22.0  0.09
        """
        from treebank_pcfg.api.rule_tables import chosen_rules
        from treebank_pcfg.reports.rule_tables import rule_table

        return rule_table(chosen_rules(self, kind, whole, merged))

    def with_rules(self, table: pd.DataFrame) -> Model:
        """Make a new model from an edited table of this model's rules.

        The table's phrase rules replace all the old phrase rules, and its word rules replace all the old word
        rules. If the table has no rules of one kind, the old rules of that kind stay. The new model still
        handles unknown words, and its parses still show no annotations. See
        docs/editing-grammars.md#changing-a-rule.

        Args:
            table: A DataFrame from ``rules``, in which you have changed, dropped or added rows. A rule's
                weight is its ``prob``. If that is blank, or if you changed only ``count``, the count decides.
                Where a symbol's rules have changed, their weights are rescaled to sum to 1.

        Returns:
            A new ``Model``. This model is not changed.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> rules = model.rules()
            >>> rules.loc[rules.rhs == "'owls' 'sleep'", "prob"] = 0.25
            >>> model.with_rules(rules).rules().prob.tolist()
            [0.5, 0.5]
        """
        from treebank_pcfg.api.rule_tables import edited_parser

        return self._like(edited_parser(self, table), self._provenance)

    def lexicon(self) -> pd.DataFrame:
        """List the tags that each word can have.

        Returns:
            A DataFrame with a row for each pair of a ``word`` and a ``tag``. ``count`` is how often training
            saw the pair, and is 0 for a pair that smoothing added. ``prob`` is the probability of the word
            given the tag. ``unknown`` is true if the row stands for a class of unknown words.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text('''
            ...     S -> N V [1.0]
            ...     N -> 'owls' [1.0]
            ...     V -> 'hunt' [0.25] | 'sleep' [0.75]
            ... ''')
            >>> model.lexicon()[["word", "tag", "prob"]]
                word tag  prob
            0   hunt   V  0.25
            1   owls   N  1.00
            2  sleep   V  0.75
        """
        from treebank_pcfg.reports.frames import lexicon_table

        return lexicon_table(self._parser.pcfg.productions)

    def compare_rules(
        self,
        other: Model,
        kind: Literal["all", "phrase", "word"] = "all",
        *,
        whole: bool | None = None,
        merged: bool | None = None,
    ) -> pd.DataFrame:
        """Set the rules of two grammars side by side, to see where they differ most.

        See docs/editing-grammars.md#comparing-two-grammars.

        Args:
            other: The other ``Model``. In the result, this model is called ``a`` and the other is ``b``.
            kind: Which rules to compare, which is "phrase", "word" or "all", as for ``rules``.
            whole: Whether to join long rules together again, as for ``rules``. By default this is done if the
                models were trained with different ``transform`` settings, or if this model is latent.
            merged: Whether to take the annotations off the labels, as for ``rules``. The default is chosen as
                for ``whole``.

        Returns:
            A DataFrame with a row for each rule, given by ``lhs`` and ``rhs``. The column ``grammar`` says
            whether the rule is in "a", "b" or "both". ``count_a``, ``count_b``, ``prob_a`` and ``prob_b`` are
            its counts and probabilities, which are 0 in a grammar that lacks it. ``difference`` is ``prob_a``
            minus ``prob_b``. ``evidence`` is the log-likelihood ratio G², which chance alone takes past 10.8
            once in a thousand times. The rules with the strongest evidence come first. If a grammar has no
            counts, ``evidence`` is NaN, and the greatest difference comes first.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> other = tp.Model.from_text("S -> 'owls' 'hunt' [0.5] | 'owls' 'hoot' [0.5]")
            >>> model.compare_rules(other)[["rhs", "grammar", "prob_a", "prob_b", "difference"]]
                          rhs grammar  prob_a  prob_b  difference
            0  'owls' 'sleep'       a    0.75     0.0        0.75
            1   'owls' 'hoot'       b    0.00     0.5       -0.50
            2   'owls' 'hunt'    both    0.25     0.5       -0.25
        """
        from treebank_pcfg.reports.rule_tables import compared_rules

        if not isinstance(other, Model):
            raise InputError(f"rules are compared with another Model, not with {type(other).__name__}")
        transforms = [each._provenance and each._provenance.config.transform for each in (self, other)]
        differ = transforms[0] != transforms[1] or self._parser.leader.has_substates

        def rules_of(model: Model) -> pd.DataFrame:
            default = differ and model._provenance is not None
            return model.rules(
                kind, whole=default if whole is None else whole, merged=default if merged is None else merged
            )

        return compared_rules(rules_of(self), rules_of(other))

    def draw_splits(self, symbol: str) -> Picture:
        """Draw how a latent model split a symbol into subtypes, in each cycle of its training.

        Each subtype, or substate, is shown with its likeliest words or rules. See docs/models.md#latent.

        Args:
            symbol: A tag, such as "DT", or the label of a phrase, such as "NP".

        Returns:
            A ``Picture``, which a notebook shows and ``save`` writes to a file.

        Example:
            >>> import treebank_pcfg as tp
            >>> tp.load("english").draw_splits("DT").save("determiners.svg")
        """
        from treebank_pcfg.reports.views.splits import splits_picture

        return splits_picture(self._parser, symbol)

    def inspect(self) -> GrammarSummary:
        """Summarise the model's size, its faults and how it was trained.

        Returns:
            A summary, which you can print or turn into a dict with ``to_dict()``. For a trained model, it
            includes the config, the seed and a description of the training corpus.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.train(tp.sample_treebank() / "train")
            >>> model.inspect().to_dict()["training"]["trees"]
            270
        """
        from treebank_pcfg.reports.grammar_summary import summarise_grammar

        return summarise_grammar(self._parser, self._training_record())

    def export(
        self,
        to: Literal["nltk", "csv"] = "nltk",
        kind: Literal["all", "phrase", "word"] = "all",
        *,
        whole: bool = False,
        merged: bool = False,
        fractions: bool = False,
    ) -> str:
        """Write out the grammar as text, which you can edit and then open with ``load``.

        Args:
            to: "nltk" for rules in NLTK's syntax, or "csv" for the table that ``rules`` gives.
            kind: Which rules a CSV table has, which is "phrase", "word" or "all", as for ``rules``. Only a
                table of all the rules can be loaded again.
            whole: Whether a CSV table has long rules joined together again, as for ``rules``.
            merged: Whether a CSV table has the annotations taken off its labels, as for ``rules``.
            fractions: Whether the rules have fractions such as 4/11 in place of decimals, as in an answer
                key. ``load`` reads such a grammar, but NLTK does not.

        Returns:
            The text, as one string. No file is written.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> print(model.export(), end="")
            %start S
            S -> 'owls' 'hunt' [0.25]
            S -> 'owls' 'sleep' [0.75]
        """
        from treebank_pcfg.grammar.written.writing import grammar_lines

        if to == "csv" and fractions:
            raise InputError("a spreadsheet would read fractions as dates, so leave out --to csv")
        if to == "csv":
            from treebank_pcfg.api.rule_tables import chosen_rules
            from treebank_pcfg.reports.rule_tables import rules_csv

            return rules_csv(chosen_rules(self, kind, whole, merged), is_complete=kind == "all")
        if to != "nltk":
            raise InputError(f"unknown format {to!r}; {suggest(str(to), ['nltk', 'csv'])}")
        if kind != "all" or whole or merged:
            raise InputError("only a table can hold a choice of rules; add --to csv")
        return "".join(f"{line}\n" for line in grammar_lines(self._parser.pcfg.productions, fractions))

    def to_nltk(self) -> nltk.CFG:
        """Convert the grammar to one of NLTK's grammars, with the rules that ``rules`` lists.

        Returns:
            An ``nltk.PCFG``, or an ``nltk.CFG`` if the grammar has no probabilities.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> model.to_nltk().productions()
            [S -> 'owls' 'hunt' [0.25], S -> 'owls' 'sleep' [0.75]]
        """
        from treebank_pcfg.api.nltk_grammars import grammar_to_nltk

        return grammar_to_nltk(self._parser.pcfg.productions)

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the model to one file, which ``load`` and the commands can open.

        If saving fails, an earlier file of the same name stays as it was. See docs/command-line.md#outputs
        for the rules that protect your files, and docs/model-format.md for what the file holds.

        Args:
            path: The file to write. If the name ends in ``.pcfg``, a written grammar is saved as text. That
                ending is refused for a trained model, because text cannot hold all of it. Use ``export`` to
                get a trained model's rules as text.
            overwrite: Whether any existing file may be replaced. Without it, a model file may replace only
                another model file or an empty file.

        Example:
            >>> import treebank_pcfg as tp
            >>> model = tp.Model.from_text("S -> 'owls' 'hunt' [0.25] | 'owls' 'sleep' [0.75]")
            >>> model.save("owls.model")
            >>> print(tp.load("owls.model").parse("owls hunt"))
            (S owls hunt)
        """
        from treebank_pcfg.support.outputs.endings import GRAMMAR, MODEL, format_for
        from treebank_pcfg.support.outputs.gate import Output

        is_model = format_for(path, [MODEL] if self._provenance else [MODEL, GRAMMAR]) == MODEL
        output = Output(path, overwrite=overwrite, is_model=is_model, unless_same=True)
        output.write(self._saved_bytes() if is_model else self.export().encode())

    def __repr__(self) -> str:
        source = f" from {self._provenance.trees:,} trees" if self._provenance else ""
        return f"<Model: {self._parser.kind}, {len(self._parser.vocabulary.words):,} words{source}>"

    def _repr_html_(self) -> str:
        from treebank_pcfg.reports.views.summaries import model_html

        return model_html(
            self._parser, {"Training trees": self._provenance.trees} if self._provenance else {}
        )

    def _length_limit(self, max_length: int) -> int:
        if whole_number("max_length", max_length) > self.max_tokens:
            raise InputError(
                f"a length of {max_length:,} is over the limit of {self.max_tokens:,} (see --max-tokens)"
            )
        return int(max_length)

    def _like(self, parser: Parser, provenance: Provenance | None) -> Model:
        extras = Extras(self._extras.restorer, seen=self._extras.seen) if provenance else NO_EXTRAS
        model = Model(parser, provenance and replace(provenance, dev_f1=None, edited=True), extras)
        model.max_tokens = self.max_tokens
        return model
