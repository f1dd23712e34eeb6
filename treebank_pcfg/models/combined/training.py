"""Training each member of a combined model, and the classifier that they share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from treebank_pcfg.models.combined.config import Member
from treebank_pcfg.models.combined.parser import CombinedParser
from treebank_pcfg.models.config import ClassifierConfig, Config
from treebank_pcfg.models.guiding import add_classifier
from treebank_pcfg.models.job import Job
from treebank_pcfg.models.kinds import KINDS
from treebank_pcfg.models.latent import training as latent
from treebank_pcfg.models.latent.parser import LatentParser
from treebank_pcfg.models.lexicalised.parser import LexicalisedParser
from treebank_pcfg.models.presets import load_config, presets
from treebank_pcfg.parser.base import Parser
from treebank_pcfg.support.errors import InputError, log, suggest
from treebank_pcfg.trainer.pipeline import pipeline
from treebank_pcfg.trainer.settings import LexiconConfig, TransformConfig
from treebank_pcfg.trees.normalise import Normalise
from treebank_pcfg.trees.tree import Tree


def train(job: Job) -> CombinedParser:
    job, config = replace(job, trees=list(job.trees)), job.config.combined
    if len(config.weights) not in (0, len(config.members)):
        raise InputError("combined.weights should have a number for each of combined.members")
    if "neural" in [member_config(job.config, member).model for member in config.members]:
        parser = _train_members(job)  # the config does not say whether the encoder is still the same
    else:
        parser = job.trained_once(CombinedParser, _train_members)
    if directions := {each.binarization for each in parser.members if isinstance(each, LatentParser)}:
        directions |= {"head" for each in parser.members if isinstance(each, LexicalisedParser)}
        trees = _normalised(job.classifier_trees or job.trees, Normalise())
        steps = {
            name: pipeline(TransformConfig(binarize=name, horizontal=0), job.conventions)
            for name in sorted(directions)
        }
        add_classifier(parser, job, trees, {name: map(each.apply, trees) for name, each in steps.items()})
    return parser


def member_config(config: Config, member: Member) -> Config:
    """Return the settings with which one member of a combined ``config`` is trained."""
    if bool(member.preset) == bool(member.model):
        raise InputError("each of combined.members should name either a preset or a model")
    name, known = (member.preset, presets()) if member.preset else (member.model, list(KINDS))
    if name not in known:
        raise InputError(f"combined.members names the unknown {name!r:.40}; {suggest(name, known)}")
    if member.preset:
        preset = load_config(name)
        lexicon = config.lexicon if preset.lexicon == LexiconConfig() else preset.lexicon
        config = replace(
            config,
            model=preset.model,
            normalise=preset.normalise,
            transform=preset.transform,
            lexicon=lexicon,
        )
    else:
        config = replace(config, model=name)
    if config.model == "combined":
        raise InputError("a member of a combined model cannot itself be combined")
    if member.binarize != "unchanged":
        config = replace(config, transform=replace(config.transform, binarize=member.binarize))
    return replace(config, classifier=ClassifierConfig(epochs=0))


def _train_members(job: Job) -> CombinedParser:
    """The first latent member chooses the number of split-merge cycles for all of them."""
    combined = job.config.combined
    parsers: list[Parser] = []
    cycles = None
    for number, member in enumerate(combined.members, 1):
        log.info("Member %d of %d: %s", number, len(combined.members), member.preset or member.model)
        config = member_config(job.config, member)
        member_job = replace(job, config=config)
        if member.preset:
            trees, dev = (_normalised(each, config.normalise) for each in (job.trees, job.dev or ()))
            member_job = replace(member_job, trees=trees, dev=dev or None)
        if config.model == "latent":
            parsers.append(product := latent.train_grammars(member_job, cycles))
            cycles = product.split_grammars[0].cycles
        else:
            parsers.append(member_job.train())
    weights = combined.weights or [1 / len(parsers)] * len(parsers)
    return CombinedParser(parsers, weights, combined.bracket_cost)


def _normalised(trees: Iterable[Tree], step: Normalise) -> list[Tree]:
    return [step.apply(tree) or tree for tree in trees]
