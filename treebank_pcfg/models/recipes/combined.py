"""Latent grammars under several binarizations, and a lexicalised model, that vote."""

from __future__ import annotations

from dataclasses import replace

from treebank_pcfg.config.sections import TransformConfig
from treebank_pcfg.errors import InputError, log
from treebank_pcfg.models.recipes import Job, latent, lexicalised
from treebank_pcfg.parser.combined import CombinedParser
from treebank_pcfg.parser.latent.parser import LatentParser
from treebank_pcfg.transforms.normalise import Normalise


def train(job: Job) -> CombinedParser:
    """``[normalise]`` and ``[transform]`` are the lexicalised model's. The others get no function tags."""
    config, trees, bare = job.config, list(job.trees), Normalise()
    if not config.combined.binarize:
        raise InputError("combined.binarize should name at least one binarization")
    log.info("The lexicalised model")
    head_driven = lexicalised.train(replace(job, trees=trees))
    trees = [bare.apply(tree) or tree for tree in trees]
    job = replace(job, trees=trees, dev=job.dev and [bare.apply(tree) or tree for tree in job.dev])
    members: list[LatentParser] = []
    for direction in config.combined.binarize:
        log.info("Latent grammars with %s binarization", direction)
        transform = TransformConfig(binarize=direction, horizontal=0, heads=config.transform.heads)
        cycles = members[0].refinements[0].cycles if members else None
        members.append(latent.train(replace(job, config=replace(config, transform=transform)), cycles))
    return CombinedParser(members, head_driven, config.combined)
