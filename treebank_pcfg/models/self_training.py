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
from treebank_pcfg.trees.hasty import hasty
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
        rng = random.Random(job.seed)
        weighted, plain = (_partly_hasty(each, job, rng) for each in (gold[:cut] * config.gold_weight, plain))
        private = PrivateWords.find([*gold, *weighted], plain, config.least_sentences)
        trees = [*weighted, *plain, *gold[cut:] * config.gold_weight]
        if job.config.keeps_every_word:
            trees = [private.replaced_in(tree) for tree in trees]
        return replace(job, trees=trees, private=private, gold_at_end=count * config.gold_weight), labelled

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


def _partly_hasty(trees: list[Tree], job: Job, rng: random.Random) -> list[Tree]:
    """Put the config's share of the trees in hasty form, so that the model learns to read such text."""
    share, punctuation = job.config.self_training.hasty, job.conventions.punctuation
    return [(hasty(tree, punctuation) or tree) if rng.random() < share else tree for tree in trees]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _trees(record: Record) -> list[Tree]:
    return list(map(from_outline, field(record, "trees", list)))
