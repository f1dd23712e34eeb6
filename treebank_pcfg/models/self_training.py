"""Trees that a teacher gives raw text, to train on beside the gold ones (uptraining: Petrov et al. 2010)."""

from __future__ import annotations

import hashlib
import json
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from treebank_pcfg.models.held_out import held_out_last
from treebank_pcfg.models.job import Job
from treebank_pcfg.parser.parse import Parse
from treebank_pcfg.reader.splitting import Splitting
from treebank_pcfg.reader.text import Text
from treebank_pcfg.support.errors import InputError, log
from treebank_pcfg.support.progress import progress
from treebank_pcfg.support.storage.checkpoints import Checkpoints
from treebank_pcfg.support.storage.records import Record, field
from treebank_pcfg.trainer.corpus import Corpus
from treebank_pcfg.trainer.private_words import PrivateWords
from treebank_pcfg.trainer.settings import SelfTrainingConfig
from treebank_pcfg.trees.hasty import hasty, with_hasty_words
from treebank_pcfg.trees.tree import Tree, from_outline

STAGE = 2048  # sentences that are labelled between checkpoints
MOST_HELD_OUT = 500


class LabellingModel(Protocol):
    """What self-training needs of a ``Model``. By its state, a checkpoint tells one teacher from another."""

    def parse_all(self, sentences: list[tuple[str, ...]], *, jobs: int, full: bool) -> Iterable[Parse]: ...

    def __getstate__(self) -> object: ...


@dataclass(frozen=True)
class Teacher:
    """A trained model, and the text that it is to label."""

    model: LabellingModel
    full: bool  # whether it can give function tags and empty elements
    text: Text

    def add_trees(self, job: Job, corpus: Corpus, full: bool) -> tuple[Job, list[Tree]]:
        """Return the job with the teacher's trees added, and also those trees as the teacher gave them.

        Only gold trees are fit to be held out, so some of them are put last.
        """
        gold, config = list(job.trees), job.config.self_training
        sentences = self._choose_sentences(config, corpus.splitting, job.seed)
        labelled = list(self._label(sentences, job.jobs, job.checkpoint, full and self.full))
        plain = list(filter(None, map(job.config.normalise.apply, labelled)))
        count = 0 if job.dev else min(len(gold) // 20, MOST_HELD_OUT)
        gold, cut = held_out_last(gold, count), len(gold) - count
        learned, held_out = gold[:cut] * config.gold_weight, gold[cut:] * config.gold_weight
        trees, for_classifier = _partly_hasty([*learned, *plain], job)
        as_gold, as_labelled = [*gold, *trees[: len(learned)]], trees[len(learned) :]
        private = PrivateWords.find(as_gold, as_labelled, config.least_sentences)
        if job.config.keeps_every_word:
            trees, held_out = ([*map(private.replaced_in, each)] for each in (trees, held_out))
        job = replace(job, trees=trees + held_out, classifier_trees=for_classifier + held_out)
        return replace(job, private=private, gold_at_end=len(held_out)), labelled

    def _choose_sentences(
        self, config: SelfTrainingConfig, splitting: Splitting, seed: int
    ) -> list[tuple[str, ...]]:
        """Return distinct sentences in random order, until they have ``config.words``."""
        found = progress(self.text.read(splitting), "Reading", "sentences")
        fit = (each.tokens for each in found if 0 < len(each.tokens) <= config.longest and not each.problem)
        lines = list(dict.fromkeys(map("\n".join, fit)))  # one string takes far less room than its tokens
        if self.text.unreadable:
            raise InputError("could not be read, so nothing was trained", min(self.text.unreadable))
        if not lines:
            raise InputError(f"the text has no sentence of at most {config.longest} tokens")
        random.Random(seed).shuffle(lines)
        chosen, words = [], 0
        while lines and words < config.words:
            chosen.append(tuple(lines.pop().split("\n")))
            words += len(chosen[-1])
        log.info("The teacher labels %s sentences, of %s words.", f"{len(chosen):,}", f"{words:,}")
        return chosen

    def _label(
        self, sentences: list[tuple[str, ...]], jobs: int, folder: Path | None, full: bool
    ) -> Iterator[Tree]:
        """Yield the teacher's trees, but no fallback ones. What is in ``folder`` is not done again."""
        state = json.dumps(self.model.__getstate__(), default=lambda array: _digest(array.tobytes()))
        teacher = _digest(state.encode())
        for start in progress(range(0, len(sentences), STAGE), "Labelling", "stages"):
            part = sentences[start : start + STAGE]
            stage = Checkpoints(folder, _digest(ascii((teacher, full, part)).encode()))
            if (trees := stage.load("labelled", _trees)) is None:
                parses = self.model.parse_all(part, jobs=jobs, full=full)
                trees = [
                    parse.light_tree for parse in parses if parse.light_tree and parse.status == "parsed"
                ]
                stage.save("labelled", {"trees": [tree.outline() for tree in trees]})
            yield from trees


def _partly_hasty(trees: list[Tree], job: Job) -> tuple[list[Tree], list[Tree]]:
    """Return the trees for a parser and those for a span classifier, with the config's share made hasty.

    The parser's trees keep their punctuation. A grammar that learned to expect clauses to run on without any
    would no longer be surprised by a garden path.
    """
    rng, punctuation = random.Random(job.seed), job.conventions.punctuation
    for_parser, for_classifier = list(trees), list(trees)
    for number, tree in enumerate(trees):
        if rng.random() < job.config.self_training.hasty and (in_haste := hasty(tree, punctuation)):
            for_parser[number], for_classifier[number] = with_hasty_words(tree, punctuation) or tree, in_haste
    return for_parser, for_classifier


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _trees(record: Record) -> list[Tree]:
    return list(map(from_outline, field(record, "trees", list)))
