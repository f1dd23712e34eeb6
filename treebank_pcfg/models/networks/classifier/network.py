"""The classifier's arithmetic: from word vectors to the scores of tags, spans and labels, and back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from treebank_pcfg.models.networks.buffers import Buffers
from treebank_pcfg.models.networks.products import Matrix, multiply
from treebank_pcfg.models.networks.stack import (
    Layer,
    Parameters,
    Shapes,
    Stack,
    layers_of,
    stack_shapes,
    sums_by,
)
from treebank_pcfg.support.storage.records import Array

LENGTH_CLASSES = 16
_BUFFERS = Buffers()


def shapes(
    features: int, size: int, width: int, layers: int, tags: int, labels: int, residual: bool = True
) -> Shapes:
    """Return the shape of each parameter, by its name. ``size`` is the length of a feature's vector."""
    return {
        "features": (features, size),
        **stack_shapes(size, width, layers, residual),
        "tag": (2 * width, tags),
        "tag bias": (tags,),
        "roles": (4, 2 * width, width),
        "roles bias": (4, 1, width),
        "span bias": (LENGTH_CLASSES,),
        "length bias": (LENGTH_CLASSES, width),
        "label": (width, labels),
        "label bias": (labels,),
    }


def length_class(words: Array) -> Array:
    """Return the class of each span length. The classes grow wider on a logarithmic scale."""
    classes: Array = (2.5 * np.log2(words.clip(1) + 0.01)).astype(np.intp).clip(max=LENGTH_CLASSES - 1)
    return classes


class ClassifierWeights(NamedTuple):
    """The parameters, and their large matrices laid out for use."""

    parameters: Parameters
    layers: list[Layer]
    tag: Matrix
    roles: Matrix  # side by side

    @classmethod
    def of(cls, parameters: Parameters, form: Callable[[Array], Matrix] = np.asarray) -> ClassifierWeights:
        """Put each matrix in a ``form``. Only plain arrays can be trained."""
        roles = np.concatenate(parameters["roles"], 1)
        return cls(parameters, layers_of(parameters, form), form(parameters["tag"]), form(roles))


class ClassifierPass:
    """One pass over a batch, in which a marker stands before and after each sentence.

    ``vectors`` is [position, sentence, feature]. With ``rng``, some features are dropped, for training.
    A fencepost has four roles: the start or end of a span that is scored, and of one that is labelled.
    Passes reuse their large arrays, so a pass can be used only until its thread makes the next one.
    """

    def __init__(
        self,
        weights: ClassifierWeights,
        vectors: Array,
        lengths: Sequence[int],
        dropout: float = 0.0,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._weights, self._parameters, (size, count, _) = weights, weights.parameters, vectors.shape
        self._stack = Stack(weights.layers, vectors, np.asarray(lengths) + 2, _BUFFERS, dropout, rng)
        self._states = states = self._stack.states
        places, width = np.arange(size)[:, None], states.shape[2] // 2
        self._fenceposts = _BUFFERS.empty("fenceposts", (count, size - 1, 2 * width), states)
        np.concatenate(
            (states[:-1, :, :width], states[1:, :, width:]), 2, out=self._fenceposts.swapaxes(0, 1)
        )
        roles = _BUFFERS.empty("roles", (count * (size - 1), 4 * width), states)
        multiply(self._fenceposts.reshape(-1, 2 * width), weights.roles, roles)
        roles += self._parameters["roles bias"].ravel()
        scoring = roles[:, : 2 * width]
        np.maximum(scoring, 0.1 * scoring, out=scoring)
        self._roles = np.moveaxis(roles.reshape(count, size - 1, 4, width), 2, 0)
        self._signs = np.where(np.arange(width) % 2, -1, 1).astype(vectors.dtype)
        self._lengths = length_class(places[:-1].T - places[:-1])

    def tags(self) -> Array:
        """Return [word, sentence, tag]: log probabilities."""
        words = self._states[1:-1]
        rows, bias = words.reshape(-1, words.shape[2]), self._parameters["tag bias"]
        scores = multiply(rows, self._weights.tag, np.empty((len(rows), len(bias)), rows.dtype))
        scores += bias
        scores -= scores.max(1, keepdims=True)
        scores -= np.log(np.exp(scores).sum(1, keepdims=True))
        return np.reshape(scores, (*words.shape[:2], -1))

    def spans(self) -> Array:
        """Return [sentence, start, end]: the log odds that a span has any label."""
        scores: Array = (self._roles[0] * self._signs) @ self._roles[1].swapaxes(1, 2)
        scores += self._parameters["span bias"][self._lengths]
        return scores

    def labels(self, sentence: Array, start: Array, end: Array) -> Array:
        """Return [span, label]: the log odds of each label, given that the span has one."""
        self._chosen = sentence, start, end
        hidden = self._roles[2][sentence, start] + self._roles[3][sentence, end]
        hidden += self._parameters["length bias"][self._lengths[start, end]]
        self._hidden = np.maximum(hidden, 0, out=hidden)
        scores: Array = hidden @ self._parameters["label"] + self._parameters["label bias"]
        return scores

    def backward(self, to_tags: Array, to_spans: Array, to_labels: Array) -> tuple[Array, Parameters]:
        """Return the gradients of the vectors and of the parameters, given those of the three kinds of score.

        ``to_tags`` is the gradient before the softmax.
        """
        parameters, roles, (sentence, start, end) = self._parameters, self._roles, self._chosen
        width, to_hidden = roles.shape[3], (to_labels @ parameters["label"].T) * (self._hidden > 0)
        to_roles, (count, posts) = np.empty(roles.shape, roles.dtype), roles.shape[1:3]
        to_roles[0] = (to_spans @ roles[1]) * self._signs
        to_roles[1] = (to_spans.swapaxes(1, 2) @ roles[0]) * self._signs
        to_roles[:2] *= (roles[:2] > 0) * np.float32(0.9) + np.float32(0.1)
        for role, post in ((2, start), (3, end)):
            to_roles[role] = sums_by(sentence * posts + post, to_hidden, count * posts).reshape(
                roles.shape[1:]
            )
        flat, words = to_roles.reshape(4, -1, width), to_tags.reshape(-1, to_tags.shape[2])
        gradients = {
            "tag": self._states[1:-1].reshape(-1, 2 * width).T @ words,
            "tag bias": words.sum(0),
            "roles": self._fenceposts.reshape(-1, 2 * width).T @ flat,
            "roles bias": flat.sum(1, keepdims=True),
            "span bias": np.bincount(self._lengths.ravel(), to_spans.sum(0).ravel(), LENGTH_CLASSES),
            "length bias": sums_by(self._lengths[start, end], to_hidden, LENGTH_CLASSES),
            "label": self._hidden.T @ to_labels,
            "label bias": to_labels.sum(0),
        }
        to_posts = (flat @ parameters["roles"].swapaxes(1, 2)).sum(0).reshape(count, posts, -1).swapaxes(0, 1)
        above = np.zeros_like(self._states)
        above[1:-1] = (words @ parameters["tag"].T).reshape(posts - 1, count, -1)
        above[:-1, :, :width] += to_posts[:, :, :width]
        above[1:, :, width:] += to_posts[:, :, width:]
        below, found = self._stack.backward(above)
        return below, gradients | found
