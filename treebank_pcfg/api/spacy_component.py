"""A spaCy pipeline component: ``nlp.add_pipe("treebank_pcfg", config={"model": "english"})``.

Trees are kept in ``doc.user_data`` as lists of plain values, so a saved or pickled Doc keeps them.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from spacy.language import Language
from spacy.tokens import Doc, Span, Token

from treebank_pcfg.errors import InputError, log
from treebank_pcfg.trees import Tree

if TYPE_CHECKING:
    import nltk

NAME = "treebank_pcfg"

StoredNode = tuple[int, int, str, str | None, int]
"""The start and end among the Doc's tokens, the label, a tag's word, and the number of children."""


class Component:
    """Parses each sentence over spaCy's own tokens, leaving out those that are white space."""

    def __init__(self, model: str) -> None:
        from treebank_pcfg.api.loading import load

        self.model = load(model)

    def __call__(self, doc: Doc) -> Doc:
        if not Token.has_extension("penn_tag"):  # a process that was spawned, not forked
            add_extensions()
        if not doc.has_annotation("SENT_START"):
            self._split(doc)
        sentences = [[token for token in sentence if not token.is_space] for sentence in doc.sents]
        sentences = list(filter(None, sentences))
        parses = self.model.parse_all((list(map(_word, tokens)) for tokens in sentences), jobs=1)
        doc.user_data[NAME] = trees = []
        for tokens, parse in zip(sentences, parses, strict=True):
            if parse.reason:
                log.warning("no parse for the sentence at character %d: %s", tokens[0].idx, parse.reason)
            if parse.tree:
                trees.append(_nodes(parse.tree, tokens))
        return doc

    def _split(self, doc: Doc) -> None:
        starts = [token.idx for token in doc]
        first = {
            bisect_left(starts, each.offsets[0][0])
            for each in self.model.sentences(doc.text)[1:]
            if each.offsets
        }
        for token in doc:
            token.is_sent_start = token.i == 0 or token.i in first


def make_component(nlp: Language, name: str, model: str) -> Component:
    add_extensions()
    return Component(model)


def _word(token: Token) -> str:
    from treebank_pcfg.reader.prose.tokens import token_text

    before = token.nbor(-1).text_with_ws[-1:] if token.i else ""
    after = token.whitespace_ or (token.nbor().text[:1] if token.i + 1 < len(token.doc) else "")
    word = "_".join(token.text.split())  # a merged name has spaces
    return token_text(before + word + after, len(before), len(before) + len(word))


def _nodes(tree: Tree, tokens: list[Token]) -> list[StoredNode]:
    """List a tree's nodes, each after its children."""
    spans = tree.spans()
    if sum(node.is_tag for node, _, _ in spans) < len(tokens) or any(start == end for _, start, end in spans):
        raise InputError("the spaCy component needs a grammar that puts each word alone under a tag")
    nodes: list[StoredNode] = []
    for node, start, end in spans:
        word, children = (str(node.children[0]), 0) if node.is_tag else (None, len(node.children))
        nodes.append((tokens[start].i, tokens[end - 1].i + 1, node.label, word, children))
    return nodes


class _Constituent:
    """The nodes over one span, outermost first, within its sentence's nodes."""

    def __init__(self, span: Span | Token) -> None:
        self.doc = span.doc
        tokens = [token.i for token in ([span] if isinstance(span, Token) else span) if not token.is_space]
        trees = self.doc.user_data.get(NAME)
        if trees is None:
            raise InputError(f'this Doc has no trees; add the component with nlp.add_pipe("{NAME}")')
        self.place = (tokens[0], tokens[-1] + 1) if tokens else (-1, -1)
        number = bisect_left(trees, self.place[1], key=lambda nodes: nodes[-1][1])
        self.nodes: list[StoredNode] = trees[number] if number < len(trees) else []
        self.own = [at for at, node in enumerate(self.nodes) if tuple(node[:2]) == self.place][::-1]

    def tree(self) -> Tree | None:
        built: list[Tree] = []
        for _, _, label, word, children in self.nodes[: self.own[0] + 1] if self.own else ():
            first = len(built) - children
            built[first:] = [Tree(label, (word,) if word else tuple(built[first:]))]
        return built[-1] if built else None

    def nltk_tree(self) -> nltk.Tree | None:
        return (tree := self.tree()) and tree.to_nltk()

    def parse_string(self) -> str | None:
        return str(tree) if (tree := self.tree()) else None

    def labels(self) -> tuple[str, ...]:
        phrases = [self.nodes[at] for at in self.own if self.nodes[at][4]]
        return tuple(node[2] for node in phrases if node is not self.nodes[-1] or node[2] != "TOP")

    def tag(self) -> str | None:
        return next((self.nodes[at][2] for at in self.own if not self.nodes[at][4]), None)

    def _inside(self) -> list[tuple[int, int]]:
        """Return the distinct spans from this one down, parents first."""
        start, end = self.place
        spans = {
            (node[0], node[1]) for node in self.nodes if self.own and start <= node[0] and node[1] <= end
        }
        return sorted(spans, key=lambda span: (span[0], -span[1]))

    def constituents(self) -> Iterator[Span]:
        return (self.doc[start:end] for start, end in self._inside())

    def children(self) -> Iterator[Span]:
        done = 0
        for start, end in self._inside()[1:]:
            if start >= done:
                yield self.doc[start : (done := end)]

    def parent(self) -> Span | None:
        later = self.nodes[self.own[0] + 1 :] if self.own else []
        return next((self.doc[node[0] : node[1]] for node in later if node[0] <= self.place[0]), None)


def _ask(question: Callable[[_Constituent], object], span: Span | Token) -> object:
    return question(_Constituent(span))


def add_extensions() -> None:
    """Give spans and tokens their attributes. Importing does not, since benepar uses the same names."""
    questions = {
        name: getattr(_Constituent, name) for name in ("labels", "parse_string", "parent", "children")
    }
    questions |= {"constituents": _Constituent.constituents, "tree": _Constituent.nltk_tree}
    for kind, asked in ((Span, questions), (Token, questions | {"penn_tag": _Constituent.tag})):
        for name, question in asked.items():
            kind.set_extension(name, getter=partial(_ask, question), force=True)


Language.factory(NAME, default_config={"model": "english"}, func=make_component)
