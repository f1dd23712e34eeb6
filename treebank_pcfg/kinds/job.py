"""What a kind's ``training.train`` is given. It returns a parser."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from treebank_pcfg.decoding.parser import Parser
from treebank_pcfg.errors import InputError
from treebank_pcfg.kinds.table import Config
from treebank_pcfg.storage.checkpoints import Checkpoints
from treebank_pcfg.trees import Tree
from treebank_pcfg.version import __version__


@dataclass(frozen=True)
class Job:
    """The trees are normalised, and can be gone through only once."""

    trees: Iterable[Tree]
    config: Config
    dev: Sequence[Tree] | None
    seed: int
    jobs: int
    checkpoint: Path | None

    def checkpoints(self, trees: Iterable[Tree]) -> Checkpoints:
        """Return the stages of the runs that had these trees and settings, and of no others."""
        digest = hashlib.sha256(repr((__version__, self.config, self.seed, self.dev is None)).encode())
        for tree in trees:
            digest.update(str(tree).encode(errors="surrogatepass"))
        return Checkpoints(self.checkpoint, digest.hexdigest())

    def train(self) -> Parser:
        """Train the kind of model that the config names."""
        if self.config.model != "pcfg" and (
            not self.config.lexicon.smooth or self.config.transform.head_words
        ):
            raise InputError('lexicon.smooth = false and transform.head_words = true need model = "pcfg"')
        parser: Parser = import_module(f"{__package__}.{self.config.model}.training").train(self)
        return parser
