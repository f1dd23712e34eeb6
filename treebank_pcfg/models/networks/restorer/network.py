"""The restorer's network, and its gradient."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from treebank_pcfg.models.networks.buffers import Buffers
from treebank_pcfg.models.networks.restorer.steps import SYMBOLS, WORDS, Linearised
from treebank_pcfg.models.networks.stack import (
    Layer,
    Parameters,
    Shapes,
    Stack,
    looked_up,
    stack_shapes,
    sums_by,
)
from treebank_pcfg.support.storage.records import Array

CONTEXT_SCALE = 0.25
HEADS = ("function", "gap")
_BUFFERS = Buffers()


def shapes(
    features: int,
    size: int,
    width: int,
    layers: int,
    functions: int,
    gaps: int,
    context: int,
    residual: bool = True,
) -> Shapes:
    """Return the shape of each parameter, by its name.

    ``size`` is the length of a feature's vector, and ``context`` is that of an encoder's vector, or 0.
    """
    sizes = {"features": (features, size), "roles": (WORDS, size, width)}
    sizes |= {"symbols": (SYMBOLS * size, width), **stack_shapes(width, width, layers, residual)}
    for head, classes in zip(HEADS, (functions, gaps), strict=True):
        sizes |= {f"{head} hidden": (4 * width, width), f"{head} hidden bias": (width,)}
        sizes |= {head: (width, classes), f"{head} bias": (classes,)}
    return sizes | {"context": (context, size)} if context else sizes


class RestorerPass:
    """One pass of the network over a batch of trees.

    ``layers`` are the parameters' LSTMs, laid out by ``layers_of``. ``words`` has the features of the trees'
    words, and ``context`` an encoder's vectors for them.

    ``scores`` has a row for each phrase, from the states at its two brackets, and a row for each gap, from
    those on each side of it. Passes reuse their large arrays, so ``backward`` must be called before the
    thread makes another pass.
    """

    def __init__(
        self,
        parameters: Parameters,
        layers: Sequence[Layer],
        trees: Sequence[Linearised],
        words: Array,
        context: Array | None = None,
        dropout: float = 0.0,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._parameters, self._words, lengths = (
            parameters,
            words,
            np.array([len(each.rows) for each in trees]),
        )
        rows, sizes = np.concatenate([each.rows for each in trees]), [len(each.words) for each in trees]
        first = (lengths.cumsum() - lengths).repeat(lengths)
        step, owner = np.arange(len(rows)) - first, np.arange(len(trees)).repeat(lengths)
        self._symbols = rows[:, :SYMBOLS]
        self._slots = (rows[:, SYMBOLS:] + (np.cumsum(sizes) - sizes)[owner, None]).T
        self._word_vectors = parameters["features"][words.T].sum(0)
        self._context = None
        if context is not None:  # a few of an encoder's features are always huge
            self._context = context.astype(self._word_vectors.dtype).clip(-3, 3) * CONTEXT_SCALE
            if rng:
                self._context *= (rng.random(context.shape, np.float32) >= dropout) / np.float32(1 - dropout)
            self._word_vectors += self._context @ parameters["context"]
        self._labels = parameters["features"][self._symbols].reshape(len(rows), -1)
        vectors = self._labels @ parameters["symbols"]
        for role, slot in zip(self._word_vectors @ parameters["roles"], self._slots, strict=True):
            vectors += role.take(slot, 0)
        self._cells = cells = step * len(trees) + owner
        grid = np.zeros((lengths.max() * len(trees), vectors.shape[1]), vectors.dtype)
        self._size = np.sqrt(np.einsum("ij,ij->i", vectors, vectors) / vectors.shape[1] + 1e-2)[:, None]
        grid[cells] = self._vectors = vectors / self._size  # or the gates soon saturate
        inputs = grid.reshape(lengths.max(), len(trees), -1)
        self._stack = Stack(layers, inputs, lengths, _BUFFERS, dropout, rng)
        states = self._stack.states.reshape(len(grid), -1)
        phrases = np.array([pair for each in trees for pair in each.phrases], np.intp).reshape(-1, 2)
        owners = np.arange(len(trees)).repeat([len(each.phrases) for each in trees])
        self._pairs = (
            phrases * len(trees) + owners[:, None],
            np.stack((cells - len(trees) * (step > 0), cells), 1),
        )
        self._inputs = [states.take(pairs, 0).reshape(-1, 2 * states.shape[1]) for pairs in self._pairs]
        self._hidden = [
            np.maximum(inputs @ parameters[f"{head} hidden"] + parameters[f"{head} hidden bias"], 0)
            for head, inputs in zip(HEADS, self._inputs, strict=True)
        ]
        self.scores = [
            each @ parameters[head] + parameters[f"{head} bias"]
            for head, each in zip(HEADS, self._hidden, strict=True)
        ]

    def backward(self, to_scores: Sequence[Array]) -> tuple[Array, Parameters]:
        """Return the features in use, and the parameters' gradient for just those features' rows."""
        parameters, found, shape = self._parameters, {}, self._stack.states.shape
        above = np.zeros((shape[0] * shape[1], shape[2]), self._labels.dtype)
        for head, slope, hidden, inputs, pairs in zip(
            HEADS, to_scores, self._hidden, self._inputs, self._pairs, strict=True
        ):
            found[head], found[f"{head} bias"] = hidden.T @ slope, slope.sum(0)
            inner = (slope @ parameters[head].T) * (hidden > 0)
            found[f"{head} hidden"], found[f"{head} hidden bias"] = inputs.T @ inner, inner.sum(0)
            above += sums_by(
                pairs.ravel(), (inner @ parameters[f"{head} hidden"].T).reshape(-1, shape[2]), len(above)
            )
        below, layers = self._stack.backward(above.reshape(shape))
        below = below.reshape(len(above), -1)[self._cells]
        below = (below - self._vectors * (below * self._vectors).mean(1, keepdims=True)) / self._size
        to_roles = np.stack([sums_by(slot, below, len(self._words)) for slot in self._slots])
        found["roles"], found["symbols"] = self._word_vectors.T @ to_roles, self._labels.T @ below
        to_word_vectors = (to_roles @ parameters["roles"].swapaxes(1, 2)).sum(0)
        if self._context is not None:
            found["context"] = self._context.T @ to_word_vectors
        rows, of_words = looked_up(self._words.T, to_word_vectors)
        of_labels = (below @ parameters["symbols"].T).reshape(-1, of_words.shape[1])
        rows, found["features"] = looked_up(
            np.append(rows, self._symbols)[None], np.vstack((of_words, of_labels))
        )
        return rows, found | layers
