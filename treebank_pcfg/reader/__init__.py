"""Treebanks and sentences, read from files as people have them."""

from treebank_pcfg.reader.files.limits import Limits
from treebank_pcfg.reader.treebank import Treebank, looks_like_treebank
from treebank_pcfg.reader.trees.documents import Entry

__all__ = ["Entry", "Limits", "Treebank", "looks_like_treebank"]
