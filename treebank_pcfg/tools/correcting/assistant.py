"""What a model says of a tree that is being corrected, given all that the person has decided."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from treebank_pcfg.parser.base import Parser
from treebank_pcfg.parser.confidence import Calibration, bracket_features, evidence
from treebank_pcfg.parser.forests.forest import BaseForest
from treebank_pcfg.parser.parses import TreeRestorer, obstacle, parse_sentences
from treebank_pcfg.parser.request import Request
from treebank_pcfg.reader.given import Bracket, nested
from treebank_pcfg.reader.sentence import Sentence
from treebank_pcfg.support.errors import InputError, NoParseError
from treebank_pcfg.tools.correcting.blending import LEAST_POSTERIOR, WeighedTree, blended
from treebank_pcfg.tools.correcting.draft import TreeDraft
from treebank_pcfg.tools.correcting.indices import without_indices
from treebank_pcfg.tools.correcting.phrases import OPEN_LABEL
from treebank_pcfg.tools.editing.nodes import EditableNode
from treebank_pcfg.tools.editing.partial import OPEN
from treebank_pcfg.trees.tree import ROOT, LabelledSpan, Tree

OPEN_LABELS = (OPEN_LABEL, OPEN)
_AFTER_DECISIONS = Calibration(bracket=(0.0, 0.47, 0.25))
"""How far the forest and any span classifier are trusted when a tree is parsed again. Tuned on MASC dev.

A model's own calibration trusts the classifier more. But only the forest knows of the decisions, and a
person usually decides just where the classifier was wrong.
"""


class TreeDoubt(NamedTuple):
    """A tree's expected F1 from 0 to 1, and the posterior of each of its phrases that has words."""

    confidence: float
    posteriors: dict[EditableNode, float]


@dataclass(frozen=True)
class ParserAssistant:
    """The parts of a model that help with correcting."""

    parser: Parser
    restorer: TreeRestorer | None
    calibration: Calibration
    max_tokens: int

    def propose(self, draft: TreeDraft) -> Tree:
        """Return a new tree that has every decision. If the file has function tags and traces, so has it."""
        sentence = self._sentence(draft)
        forest, fits = self._best_forest(sentence)
        if forest is None:
            tree = self._makeshift(sentence)
        elif _has_decisions(sentence):
            tree = self._blended(
                draft, self._likeliest(forest) if fits else self._makeshift(sentence), forest
            )
        else:
            tree = forest.best_tree()
        if self.restorer and self.restores(draft):
            (tree,) = self.restorer.restore([tree], [forest.vectors if forest else None])
        return tree

    def restores(self, draft: TreeDraft) -> bool:
        return self.restorer is not None and draft.style.is_full

    def doubt(self, draft: TreeDraft) -> TreeDoubt:
        """Rate the tree as it stands, which need not be the model's own parse."""
        roles, (forest, _) = draft.roles, self._best_forest(self._sentence(draft))
        if forest is None:
            raise InputError("the model has no parse of these words, so it cannot rate their brackets")
        confidence, rated = self.calibration.rate(evidence(self.parser, forest, _plain(draft)))
        # A bracket that is repeated over an empty element is one bracket to the model.
        chances = {Bracket(*each[:3]): each.posterior for each in reversed(rated)}
        posteriors = {phrase: chances[roles.bracket(phrase)] for phrase in roles.phrases}
        return TreeDoubt(confidence, posteriors | dict.fromkeys(draft.kept & set(posteriors), 1.0))

    def _best_forest(self, sentence: Sentence) -> tuple[BaseForest | None, bool]:
        """Return the parses that fit the decisions, and True. If none does, return all parses, and False.

        None stands for no parse at all.
        """
        (free,) = self.parser.judged([Request(sentence.tokens)])  # so that any classifier runs only once
        if not _has_decisions(sentence):
            return self._forest(free), True
        forbidden = tuple(map(Bracket._make, sentence.forbidden))
        bound = self._forest(
            free._replace(tags=sentence.tags, brackets=sentence.brackets, forbidden=forbidden)
        )
        return (bound, True) if bound else (self._forest(free), False)

    def _forest(self, request: Request) -> BaseForest | None:
        for attempt in filter(None, (request, self.parser.relaxed(request))):
            with suppress(NoParseError):
                forest = self.parser.forest(attempt)
                forest.best_tree()
                return forest
        return None

    def _makeshift(self, sentence: Sentence) -> Tree:
        (parse,) = parse_sentences(
            self.parser, [sentence], fall_back=True, max_tokens=self.max_tokens, scored=False
        )
        if parse.light_tree is None:
            raise InputError(f"the sentence cannot be parsed: {parse.reason}")
        return parse.light_tree

    def _likeliest(self, forest: BaseForest) -> Tree:
        """Choose a tree by adding up the probabilities that its brackets and tags are right.

        Each bracket also costs ``LEAST_POSTERIOR``, or the tree with the most brackets would win.
        """
        candidates = list(forest.span_posteriors())
        chances = dict(zip(candidates, self._chances(forest, candidates), strict=True))
        return forest.voted(chances, LEAST_POSTERIOR).best_tree()

    def _blended(self, draft: TreeDraft, parse: Tree, forest: BaseForest) -> Tree:
        """Return the best of the present tree and of a new parse."""
        roles = draft.roles
        kept = [roles.bracket(phrase) for phrase in roles.phrases if phrase in draft.kept]
        kept = [each._replace(label=None) if each.label in OPEN_LABELS else each for each in kept]
        old, new = (self._weighed(each, forest) for each in (_plain(draft), parse))
        return blended(old, new, kept, _forbidden_brackets(draft))

    def _weighed(self, tree: Tree, forest: BaseForest) -> WeighedTree:
        found = evidence(self.parser, forest, tree)
        chances = _AFTER_DECISIONS.chances(found.features).tolist()
        phrases = [(Bracket(*each), chance) for each, chance in zip(found.brackets, chances, strict=True)]
        tags = [(tag, at, at + 1) for at, (_, tag) in enumerate(tree.tagged_words())]
        return WeighedTree(tree, phrases, self._chances(forest, tags))

    def _chances(self, forest: BaseForest, brackets: Sequence[LabelledSpan]) -> list[float]:
        return list(_AFTER_DECISIONS.chances(bracket_features(self.parser, forest, brackets)).tolist())

    def knows(self, category: str | None) -> bool:
        return category not in OPEN_LABELS and (self._categories is None or category in self._categories)

    @cached_property
    def _categories(self) -> frozenset[str] | None:
        """The grammar's categories, or None if the model has no grammar."""
        grammars = [pcfg.grammar for member in self.parser.members if (pcfg := member.tree_grammar)]
        return frozenset(symbol.category for symbol in grammars[0].symbols) if grammars else None

    def _sentence(self, draft: TreeDraft) -> Sentence:
        """Return the words with the decisions. A label that the model lacks leaves only its span fixed."""
        roles = draft.roles
        if reason := obstacle(Sentence(roles.words), self.max_tokens):
            raise InputError(f"the sentence cannot be parsed: {reason.partition(' (see')[0]}")
        tags = tuple(
            without_indices(token.tag) if token.leaf in draft.kept and token.tag != OPEN else None
            for token in roles.tokens
        )
        kept = [roles.bracket(phrase) for phrase in roles.phrases if phrase in draft.kept]
        brackets = nested(each if self.knows(each.label) else each._replace(label=None) for each in kept)
        forbidden = (each for each in _forbidden_brackets(draft) if each not in kept)
        return Sentence(
            roles.words,
            tags if any(tags) else None,
            brackets=brackets,
            forbidden=tuple(each for each in forbidden if each.label is None or self.knows(each.label)),
        )


def _has_decisions(sentence: Sentence) -> bool:
    return bool(sentence.tags or sentence.brackets or sentence.forbidden)


def _forbidden_brackets(draft: TreeDraft) -> list[Bracket]:
    """Return the brackets that a new parse must not add. A label of None stands for any.

    Where a deletion left some words with no phrase, they are not to get one of another category instead,
    unless they are the whole sentence. Nor may any phrase come between a moved node and its new parent.
    """
    roles = draft.roles
    labelled = {(0, len(roles.words)), *(roles.spans[phrase] for phrase in roles.phrases)}
    found = [
        each if each[1:] in labelled else each._replace(label=None)
        for each in draft.forbidden
        if each.start < each.end
    ]
    for node, parent in draft.attached.items():
        if parent and parent in draft.kept and not roles.is_silent(node):
            inner, outer = roles.spans[node], roles.spans[parent]
            spans = ((a, b) for a in range(outer[0], inner[0] + 1) for b in range(inner[1], outer[1] + 1))
            found += [Bracket(None, *span) for span in spans if span not in (inner, outer)]
    return list(dict.fromkeys(found))


def _plain(draft: TreeDraft) -> Tree:
    """Return the tree with only its categories, tags and words."""
    roles = draft.roles
    built = {token.leaf: [Tree(without_indices(token.tag), (token.word,))] for token in roles.tokens}
    for node in reversed(roles.nodes):
        if node not in built:
            children = [tree for child in node.children for tree in built[child]]
            is_phrase = bool(children) and draft.role(node) == "phrase"
            built[node] = [Tree(roles.category(node), tuple(children))] if is_phrase else children
    return Tree(ROOT, tuple(built[roles.nodes[0]]))
