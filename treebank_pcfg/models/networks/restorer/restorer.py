"""A trained restorer, and what it makes of parses."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from treebank_pcfg.models.networks.classifier.model import ABSENT, by_length, feature_finder
from treebank_pcfg.models.networks.products import fastest_form
from treebank_pcfg.models.networks.restorer.antecedents import Linker
from treebank_pcfg.models.networks.restorer.network import RestorerPass, shapes
from treebank_pcfg.models.networks.restorer.steps import steps_of, symbol_names
from treebank_pcfg.models.networks.stack import Layer, Parameters, is_residual, layer_count, layers_of
from treebank_pcfg.support.storage import records
from treebank_pcfg.support.storage.records import Array, Record
from treebank_pcfg.trees.normalise import Normalise
from treebank_pcfg.trees.tree import EMPTY_TAG, Tree, from_outline

BATCH_STEPS = 1500
Filling = tuple[Sequence[Any], ...]
"""The outlines of the wordless subtrees that stand in one gap."""


@dataclass(frozen=True, eq=False)
class Restorer:
    """Adds function tags, empty elements and their indices to plain parses."""

    names: tuple[str, ...]  # of the features of words and labels
    functions: tuple[str, ...]  # what may follow a category, as in "-LOC-PRD"
    fillings: tuple[Filling, ...]  # the first is none
    parameters: Parameters
    linker: Linker
    after_kept: bool = False  # whether its parser keeps some function tags or empty elements already

    @cached_property
    def rows_of(self) -> Callable[[str], list[int]]:
        return feature_finder(self.names)

    @cached_property
    def symbols_of(self) -> Callable[[str], list[int]]:
        find = dict(zip(self.names, range(len(self.names)), strict=True)).get
        return lru_cache(1 << 12)(lambda label: [find(name, ABSENT) for name in symbol_names(label)])

    @cached_property
    def _layers(self) -> list[Layer]:
        return layers_of(self.parameters, fastest_form)

    def restore(self, trees: Sequence[Tree], vectors: Sequence[Array | None]) -> list[Tree]:
        """Return whole trees for parses, given any ``vectors`` of their words. No bracket changes."""
        trees = [Normalise().apply(tree) or tree for tree in trees] if self.after_kept else trees
        steps, whole = [steps_of(tree, self.symbols_of) for tree in trees], list(trees)
        for batch in by_length(range(len(trees)), [len(each.rows) for each in steps], BATCH_STEPS):
            words = np.array([self.rows_of(word) for number in batch for word in steps[number].words])
            context = self._context([(vectors[number], len(steps[number].words)) for number in batch])
            found = RestorerPass(
                self.parameters, self._layers, [steps[number] for number in batch], words, context
            )
            of_functions, of_gaps = found.scores
            functions, gaps = iter(self._safest(of_functions).tolist()), iter(of_gaps.argmax(1).tolist())
            for number in batch:
                whole[number] = self._rebuilt(trees[number], functions, gaps)
        return whole

    def _safest(self, scores: Array) -> Array:
        """Choose for each phrase the set of function tags with the fewest expected wrong or missing tags.

        A tag's probability is the sum over all the sets that hold it. So a phrase that may be -LOC, -LOC-CLR
        or -LOC-PRD gets -LOC, even if having no tag is likelier than any one of the three.
        """
        odds = np.exp(scores - scores.max(1, keepdims=True))
        tag_probs = odds @ self._tags_in_sets / odds.sum(1, keepdims=True)
        chosen: Array = ((tag_probs - 0.5) @ self._tags_in_sets.T).argmax(1)
        return chosen

    @cached_property
    def _tags_in_sets(self) -> Array:
        """[set, function tag]: 1 where one of ``functions`` holds the tag."""
        sets = [each.split("-")[1:] for each in self.functions]
        tags = sorted({tag for each in sets for tag in each})
        return np.array([[tag in each for tag in tags] for each in sets], np.float32)

    @property
    def context_size(self) -> int:
        return len(self.parameters.get("context", ()))

    def _context(self, sentences: Sequence[tuple[Array | None, int]]) -> Array | None:
        if not self.context_size:
            return None
        found = [
            np.zeros((length, self.context_size)) if vectors is None else vectors
            for vectors, length in sentences
        ]
        records.require(
            all(each.shape[1] == self.context_size for each in found), "its restorer fits no encoder"
        )
        return np.concatenate(found)

    def _rebuilt(self, tree: Tree, functions: Iterator[int], gaps: Iterator[int]) -> Tree:
        """Return the tree with the chosen function tags on its phrases, and fillings in its gaps."""
        stack: list[tuple[str, Iterator[Any], list[Tree]]] = [(tree.label, iter(tree.children), [])]
        filled = False
        while True:
            label, rest, children = stack[-1]
            if gap := next(gaps):
                children += map(from_outline, self.fillings[gap])
                filled = True
            if (child := next(rest, None)) is None:
                del stack[-1]
                if not stack:
                    break
                stack[-1][2].append(Tree(label + self.functions[next(functions)], tuple(children)))
            elif type(child.children[0]) is Tree:
                stack.append((child.label, iter(child.children), []))
            else:
                children.append(child)
        whole = Tree(label, tuple(children))
        if filled:
            self.linker.link(whole)
        return whole

    def to_record(self) -> Record:
        classes = {"names": self.names, "functions": self.functions, "fillings": self.fillings}
        return {
            **classes,
            "parameters": self.parameters,
            "linker": self.linker.to_record(),
            "after_kept": self.after_kept,
        }

    @classmethod
    def from_record(cls, record: Record) -> Restorer:
        names, functions = (records.strings(record, key) for key in ("names", "functions"))
        fillings, saved = records.field(record, "fillings", list), records.field(record, "parameters", dict)
        sound = (isinstance(each, list) and all(map(_is_wordless, each)) for each in fillings)
        records.require(all(sound), "its empty elements are not trees")
        width, layers = len(records.array(saved, "gap", np.float32, None, None)), layer_count(saved) or 1
        context = len(records.array(saved, "context", np.float32, None, None)) if "context" in saved else 0
        size = records.array(saved, "features", np.float32, None, None).shape[1]
        outputs = len(functions), len(fillings)
        sizes = shapes(len(names), size, width, layers, *outputs, context, is_residual(saved))
        parameters = {name: records.array(saved, name, np.float32, *size) for name, size in sizes.items()}
        sound = (each.size > 0 and abs(each).max() < 1e4 for each in parameters.values())
        records.require(all(sound), "its restorer holds a bad number")
        linker = Linker.from_record(records.field(record, "linker", dict))
        return cls(
            names,
            functions,
            tuple(map(tuple, fillings)),
            parameters,
            linker,
            records.field(record, "after_kept", bool),
        )


def _is_wordless(outline: Any) -> bool:
    with suppress(TypeError, ValueError, IndexError, KeyError):
        return all(
            isinstance(node.label, str)
            and set(map(type, node.children)) == {str if node.label == EMPTY_TAG and node.is_tag else Tree}
            for node in from_outline(outline).subtrees()
        )
    return False
