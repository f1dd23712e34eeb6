"""Treebanks and sentences, read from files as people have them."""

from treebank_pcfg.reader.treebank import Entry, Treebank

__all__ = ["Entry", "Treebank"]
