"""Training by cross-entropy on each span and each tag, which needs no chart.

The loss has three parts: each word's tag, whether each span is a phrase, and each phrase's label. Each
phrase's function tags can be a fourth (see ``functions.py``). The optimiser is AdamW, with a learning rate
that rises and then falls linearly.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from treebank_pcfg.models.config import NeuralConfig
from treebank_pcfg.models.networks.descent import schedule
from treebank_pcfg.models.neural.devices import exclusive_use
from treebank_pcfg.models.neural.encoder import Encoder
from treebank_pcfg.models.neural.functions import FunctionTargets
from treebank_pcfg.models.neural.network import Network
from treebank_pcfg.models.neural.pieces import Pieces, count_pieces
from treebank_pcfg.models.neural.scorer import Scorer, named_arrays, set_parameters
from treebank_pcfg.models.neural.weights import Chain, HalfArray, Weights
from treebank_pcfg.support.errors import InputError, log
from treebank_pcfg.support.progress import progress
from treebank_pcfg.support.storage.checkpoints import Checkpoints
from treebank_pcfg.support.storage.records import Record, array, field
from treebank_pcfg.trees.tree import Span, Tree

MOST_SPANS = 8_000  # of a batch; past this, the spans that are not phrases are sampled
CHECKPOINT_SECONDS = 180
REPORTS = 6
_MOMENTS = ("exp_avg", "exp_avg_sq")


def chains(tree: Tree) -> dict[Span, Chain]:
    """Return the labels over each span that has any, leaving out the root and the tags."""
    found: dict[Span, Chain] = {}
    for node, start, end in tree.spans()[:-1]:
        if start < end and not node.is_tag:
            found[start, end] = (node.label, *found.get((start, end), ()))
    return found


@dataclass(frozen=True)
class _Example:
    pieces: Pieces
    tags: list[int]
    phrases: NDArray[np.int64]  # [phrase, 3]: start, end and label
    functions: NDArray[np.float32]  # [phrase, function]: 1 where the phrase has the function tag


class Run:
    """One run of training: a network and its optimiser."""

    def __init__(
        self,
        encoder: Encoder,
        device: torch.device,
        config: NeuralConfig,
        labels: Sequence[Chain],
        tags: Sequence[str],
        seed: int,
        functions: FunctionTargets | None = None,
    ) -> None:
        self._config, self._seed, self._functions = config, seed, functions or FunctionTargets(())
        with torch.random.fork_rng(devices=[]):
            _seed(seed, 0)
            self._network = network = Network(encoder, config, len(labels), len(tags))
            self._function_layer = _function_layer(config.width, len(self._functions.names))
        with exclusive_use(device):
            network.prepare(device, config.precision, training=True)
            self._function_layer.to(device)
        self._scorer = Scorer(network, labels, tags)
        head = [*network.head.parameters(), *self._function_layer.parameters()]
        groups = [{"params": list(network.adapter_parameters().values())}, {"params": head}]
        self._optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.01, fused=True)

    def _trained(self) -> dict[str, nn.Parameter]:
        """Return the network's trained parameters, and those that are used only in training."""
        return self._network.trained() | dict(self._function_layer.named_parameters("functions"))

    def named(self, weights: Weights, family: str) -> dict[str, HalfArray]:
        """Return a trained model's arrays, under the names of this network's parameters."""
        return named_arrays(self._network, weights, family)

    def start_from(self, arrays: dict[str, HalfArray]) -> None:
        """Replace the random start by these parameters."""
        with exclusive_use(self._network.device):
            set_parameters(self._network, arrays)

    def fit(
        self,
        trees: Sequence[Tree],
        checkpoints: Checkpoints,
        report: Callable[[Scorer], str] | None,
        plan: Callable[[list[int]], list[list[int]]] | None = None,
        stage: str = "neural",
    ) -> dict[str, HalfArray]:
        """Train to the end, from the checkpoint ``stage`` if there is one, and return the parameters by name.

        ``report`` is called a few times on the way, for a line about the progress. ``plan`` takes the trees'
        lengths in pieces, and returns other batches than those of the config.
        """
        examples, device = self._examples(trees), self._network.device
        lengths = [count_pieces(example.pieces) for example in examples]
        batches = plan(lengths) if plan else _schedule(examples, lengths, self._config, self._seed)
        with exclusive_use(device):
            done = checkpoints.load(stage, self._restore) or 0
        steps, saved_at = len(batches), time.monotonic()
        for step in progress(range(done + 1, steps + 1), "Training", "batches"):
            with exclusive_use(device):
                self._step([examples[number] for number in batches[step - 1]], step, steps)
                if step == steps or time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                    checkpoints.save(stage, self._state(step))
                    saved_at = time.monotonic()
            if report and step * REPORTS // steps > (step - 1) * REPORTS // steps:
                log.info("Batch %s of %s: %s", f"{step:,}", f"{steps:,}", report(self._scorer))
        with exclusive_use(device):
            trained = self._network.trained()
            return {name: each.detach().cpu().half().numpy() for name, each in trained.items()}

    def _examples(self, trees: Sequence[Tree]) -> list[_Example]:
        labels = {chain: number for number, chain in enumerate(self._scorer.chains)}
        tags = {tag: number for number, tag in enumerate(self._scorer.tags)}
        phrases = ([(*span, labels[chain]) for span, chain in chains(tree).items()] for tree in trees)
        return [
            _Example(
                self._network.splitter.split(tree.words()),
                [tags[tag] for _, tag in tree.tagged_words()],
                np.array(tree_phrases, np.int64).reshape(-1, 3),
                self._functions.of(tree.words(), [(start, end) for start, end, _ in tree_phrases]),
            )
            for tree, tree_phrases in zip(trees, phrases, strict=True)
        ]

    def _step(self, examples: Sequence[_Example], step: int, steps: int) -> None:
        """Learn from one batch, which is number ``step`` of ``steps``."""
        config, network, optimiser = self._config, self._network, self._optimiser
        warm_up_steps = config.warm_up * steps
        share = min(step / (warm_up_steps + 1), (steps + 1 - step) / (steps - warm_up_steps + 1))
        for part, rate in zip(optimiser.param_groups, (config.adapter_rate, config.head_rate), strict=True):
            part["lr"] = share * rate
        network.head.train()
        with torch.random.fork_rng(devices=[]), network.autocast():
            loss, phrases = _loss(network, examples, _seed(self._seed, step))
            if self._functions.names:
                loss = loss + config.function_weight * self._function_loss(phrases, examples)
        network.head.eval()
        if not loss.isfinite():
            raise InputError("training diverged; lower neural.adapter_rate and neural.head_rate")
        optimiser.zero_grad()
        torch.autograd.backward(loss / config.batch_pieces)
        if unused := [name for name, each in network.trained().items() if each.grad is None]:
            cause = (
                f"cannot be trained, since no gradient reaches {unused[0]}; choose one like BERT or RoBERTa"
            )
            raise InputError(cause, config.encoder)
        torch.nn.utils.clip_grad_norm_(self._trained().values(), 1.0)
        optimiser.step()

    def _function_loss(self, phrases: Tensor, examples: Sequence[_Example]) -> Tensor:
        """Return the negative log probability of the function tags, given the gold phrases' vectors."""
        wanted = torch.as_tensor(np.concatenate([each.functions for each in examples]), device=phrases.device)
        odds = self._function_layer(phrases).float()
        return functional.binary_cross_entropy_with_logits(odds, wanted, reduction="sum")

    def _state(self, step: int) -> Record:
        """Return a checkpoint: the step, and each parameter with Adam's two moments for it."""
        state: Record = {"step": step}
        for name, each in self._trained().items():
            moments = (self._optimiser.state[each][key] for key in _MOMENTS)
            state[name] = torch.stack((each.detach(), *moments)).cpu().numpy()
        return state

    def _restore(self, state: Record) -> int:
        """Put the parameters and Adam's moments back as they were, and return the number of steps taken."""
        step, trained = field(state, "step", int), self._trained()
        saved = [array(state, name, np.float32, 3, *each.shape) for name, each in trained.items()]
        for each, arrays in zip(trained.values(), saved, strict=True):
            values, *moments = torch.tensor(arrays, device=each.device)
            each.data.copy_(values)
            count = torch.tensor(float(step), device=each.device)
            self._optimiser.state[each] = {"step": count, **dict(zip(_MOMENTS, moments, strict=True))}
        log.info("Resuming after batch %s.", f"{step:,}")
        return step


def _function_layer(width: int, functions: int) -> nn.Module:
    """Return the layer that scores a phrase's function tags. With no such tags, it has no parameters."""
    if not functions:
        return nn.Identity()
    layer = nn.Linear(width, functions)
    nn.init.constant_(layer.bias, -4)  # most phrases have none
    return layer


def _seed(seed: int, step: int) -> np.random.Generator:
    """Make a step's random numbers depend on nothing but the step, so that a run resumes exactly."""
    rng = np.random.default_rng((seed, step))
    torch.manual_seed(int(rng.integers(1 << 62)))
    return rng


def _schedule(
    examples: Sequence[_Example], lengths: list[int], config: NeuralConfig, seed: int
) -> list[list[int]]:
    """Return the batches of all epochs, as indices of examples. By default, fewer words get more epochs."""
    words = sum(len(example.tags) for example in examples)
    epochs = min(math.sqrt(2e6 / words), 30) if config.epochs == "auto" else config.epochs
    log.info("Training for %.1f epochs of %s words.", epochs, f"{words:,}")
    return schedule(lengths, config.batch_pieces, epochs, np.random.default_rng(seed))


def _loss(network: Network, examples: Sequence[_Example], rng: np.random.Generator) -> tuple[Tensor, Tensor]:
    """Return the negative log probability of the tags, of which spans are phrases, and of their labels.

    Also return the vector of each gold phrase.
    """
    batch = network.splitter.batch([example.pieces for example in examples], network.device)
    places: list[int] = []
    phrases, others = [], []
    for first, example in zip(batch.starts, examples, strict=True):
        length = len(example.tags)
        places += range(first + 1, first + 1 + length)
        phrases.append(example.phrases + np.array((first, first, 0)))
        empty = np.triu(np.ones((length + 1, length + 1), bool), 1)
        empty[example.phrases[:, 0], example.phrases[:, 1]] = False
        others.append(np.argwhere(empty) + first)
    gold, non_phrases = np.concatenate(phrases), np.concatenate(others)
    weight = max(len(non_phrases) / MOST_SPANS, 1)
    if weight > 1:
        non_phrases = rng.choice(non_phrases, MOST_SPANS, replace=False)

    def tensor(values: object) -> Tensor:
        return torch.as_tensor(values, device=network.device)

    head, words = network.head, network.head.word(network(batch))
    spans = head.spans(head.fenceposts(words), *tensor(np.concatenate((gold[:, :2], non_phrases))).T)
    odds = head.phrase(spans).float()
    tags = tensor([tag for example in examples for tag in example.tags])
    loss = (
        functional.cross_entropy(head.tag(words[places]), tags, reduction="sum")
        + functional.cross_entropy(head.label(spans[: len(gold)]), tensor(gold[:, 2]), reduction="sum")
        + functional.softplus(-odds[: len(gold)]).sum()
        + functional.softplus(odds[len(gold) :]).sum() * weight
    )
    return loss, spans[: len(gold)]
