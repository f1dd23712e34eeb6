"""Treebanks and sentences, read from files as people have them."""

from treebank_pcfg.reader.documents import Entry
from treebank_pcfg.reader.limits import Limits
from treebank_pcfg.reader.treebank import Treebank, looks_like_treebank

__all__ = ["Entry", "Limits", "Treebank", "looks_like_treebank"]
