"""The one record that carries a sentence from its source, through the parser, to the output."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from treebank_pcfg.reader.given import Bracket, check_forbidden
from treebank_pcfg.trees.tree import EMPTY_TAG, ROOT, Span, Tree


class Origin(NamedTuple):
    """The place that a sentence came from. Whatever its source does not tell is None.

    Attributes:
        path: The file that holds the sentence.
        line: The line on which the sentence starts, counted from 1.
        number: The sentence's number in its file, counted from 1.
        offsets: For each token, the offset of its first character and the offset after its last character.
            They count from 0, in the text or in the table's cell.
        id: The ID that a treebank gives the sentence's tree.
        row: If the sentence came from a table, the number of its row, counted from 1.
        meta: The other cells of that row, by the names of their columns.

    Example:
        >>> from pathlib import Path
        >>> import treebank_pcfg as tp
        >>> _ = Path("story.txt").write_text("Owls hunt. Mice hide.")
        >>> first, second = tp.Text("story.txt", documents=True).read()
        >>> second.origin.path, second.origin.line, second.origin.number
        ('story.txt', 1, 2)
        >>> second.origin.offsets
        ((11, 15), (16, 20), (20, 21))
    """

    path: str | None = None
    line: int | None = None
    number: int | None = None
    offsets: tuple[Span, ...] | None = None
    id: str | None = None
    row: int | None = None
    meta: Mapping[str, Any] | None = None


NOWHERE = Origin()


@dataclass(frozen=True)
class Sentence:
    """One sentence of a text, a table or a treebank, with its tokens and the place it came from.

    You get sentences from ``Model.sentences``, from ``Text.read`` and by iterating over a ``Treebank``. Any
    method that takes several sentences accepts a list of them.

    Attributes:
        tags: The part-of-speech tags that were given with the words, which a parse must keep. An open tag is
            None, and ``tags`` itself is None if no tags were given.
        origin: The ``Origin`` that says where the sentence came from.
        tree: The sentence's tree, if it came from a treebank, and otherwise None. For speed, it is not an
            ``nltk.Tree``. ``str(tree)`` gives its brackets, and ``tree.to_nltk()`` converts it.

    Example:
        >>> from pathlib import Path
        >>> import treebank_pcfg as tp
        >>> _ = Path("tagged.txt").write_text("Owls/NNS hunt/VBP ./.")
        >>> (sentence,) = tp.Text("tagged.txt", mode="tagged").read()
        >>> sentence.tokens, sentence.tags, sentence.line
        (('Owls', 'hunt', '.'), ('NNS', 'VBP', '.'), 1)
    """

    # The tokens, unless they are those of the tree. Read them through the property `tokens`.
    given_tokens: tuple[str, ...] | None = None
    tags: tuple[str | None, ...] | None = None
    origin: Origin = NOWHERE
    tree: Tree | None = None
    brackets: tuple[Bracket, ...] = ()  # any phrases that a parse must have
    breaks: tuple[int, ...] = ()  # if this is a line that holds several sentences, the positions between them
    problem: str | None = None  # why the sentence cannot be parsed, if it cannot
    source: Any = None  # the partial tree that a parse is to complete, as tools/editing reads it
    # Any phrases that a parse must not have, each as (category, start, end). The category None stands for
    # any phrase. A forbidden phrase that is also among the brackets raises InputError.
    forbidden: tuple[tuple[str | None, int, int], ...] = ()

    def __post_init__(self) -> None:
        if self.forbidden:
            check_forbidden(map(Bracket._make, self.forbidden), self.brackets, self.tags, len(self.tokens))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self).copy()  # another thread may add ``tokens`` while a worker's copy is being made

    @cached_property
    def tokens(self) -> tuple[str, ...]:
        """The words and punctuation marks, as a tuple. A tree's empty elements are not among them."""
        if self.given_tokens is not None or self.tree is None:
            return self.given_tokens or ()
        return tuple(word for word, tag in self.tree.tagged_words() if tag != EMPTY_TAG)

    @property
    def path(self) -> str | None:
        """The file that the sentence came from, or None. It is short for ``origin.path``."""
        return self.origin.path

    @property
    def line(self) -> int | None:
        """The line on which the sentence starts, or None. It is short for ``origin.line``."""
        return self.origin.line

    @property
    def offsets(self) -> tuple[Span, ...] | None:
        """Where each token starts and ends in the text, or None. It is short for ``origin.offsets``."""
        return self.origin.offsets

    def located(self, **known: Any) -> Sentence:
        """Return the sentence with these fields of its origin filled in.

        :meta private:
        """
        return replace(self, origin=self.origin._replace(**known))

    def piece(self, start: int, end: int) -> Sentence:
        """Return a stretch of the tokens as a sentence, with the tags and brackets that lie within it.

        :meta private:
        """
        inside = (each for each in self.brackets if start <= each.start and each.end <= end)
        return replace(
            self,
            given_tokens=self.tokens[start:end],
            tags=self.tags and self.tags[start:end],
            origin=self.origin._replace(offsets=self.offsets and self.offsets[start:end]),
            brackets=tuple(each._replace(start=each.start - start, end=each.end - start) for each in inside),
            breaks=(),
            forbidden=tuple(
                (label, first - start, last - start)
                for label, first, last in self.forbidden
                if start <= first and last <= end and label != ROOT
            ),
        )

    def pieces(self) -> list[Sentence]:
        """Return each of the sentences that the line holds.

        :meta private:
        """
        if not self.breaks:
            return [self]
        return [self.piece(*span) for span in pairwise((0, *self.breaks, len(self.tokens)))]
