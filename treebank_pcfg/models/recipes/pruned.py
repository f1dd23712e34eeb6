"""A treebank grammar that is searched coarse to fine."""

from __future__ import annotations

from treebank_pcfg.models.recipes import Job, pcfg
from treebank_pcfg.parser.pruned import PrunedParser


def train(job: Job) -> PrunedParser:
    return PrunedParser(pcfg.train(job).grammar)
