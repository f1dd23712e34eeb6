"""What is trained: low-rank adapters inside a frozen encoder, and a head that scores spans and tags."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional

from treebank_pcfg.kinds.neural.config import NeuralConfig, Precision
from treebank_pcfg.kinds.neural.encoder import Encoder
from treebank_pcfg.kinds.neural.pieces import Windows
from treebank_pcfg.kinds.neural.precision import best_device, chosen, linear_maps, narrow

LENGTH_CLASSES = 16
_SAMPLE = (
    "`` Well , I do n't know , '' she said , but the 12 researchers who studied owls in Norway ( 1998 ) "
    "found that most of them hunt at dusk and are rarely seen by anyone . Why ?"
)


class Adapted(nn.Module):
    """A frozen linear map plus a trained one of low rank: LoRA, of Hu et al. (2021)."""

    def __init__(self, frozen: nn.Linear, rank: int) -> None:
        super().__init__()
        self.frozen = frozen
        self.down = nn.Parameter(torch.randn(frozen.in_features, rank) / frozen.in_features**0.5)
        self.up = nn.Parameter(torch.zeros(rank, frozen.out_features))

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.flatten(0, -2)
        outputs: Tensor = self.frozen(rows)
        return outputs.addmm(rows @ self.down, self.up).view(*inputs.shape[:-1], -1)

    def merged(self) -> nn.Linear:
        """Return one linear map that does the work of both."""
        weight = self.frozen.weight.addmm(self.up.T, self.down.T)
        self.frozen.weight = nn.Parameter(weight.detach(), requires_grad=False)
        return self.frozen


class Head(nn.Module):
    """Describes a span by the words on each side of its two fenceposts, and by its length.

    Whether a span is a phrase is one decision and its label another, so labels are scored only where needed.
    """

    def __init__(self, inputs: int, width: int, labels: int, tags: int, dropout: float) -> None:
        super().__init__()
        self.word = nn.Sequential(
            nn.Linear(2 * inputs, 2 * width), nn.GELU(), nn.LayerNorm(2 * width), nn.Dropout(dropout)
        )
        self.tag = nn.Linear(2 * width, tags)
        self.opening = nn.Linear(4 * width, 2 * width)
        self.closing = nn.Linear(4 * width, 2 * width)
        self.length = nn.Embedding(LENGTH_CLASSES, width)
        self.phrase = nn.Linear(width, 1)
        self.label = nn.Linear(width, labels)
        nn.init.zeros_(self.length.weight)
        nn.init.constant_(self.phrase.bias, -2)  # most spans are not phrases

    def fenceposts(self, words: Tensor) -> tuple[Tensor, Tensor]:
        """Return the gap after each word, as the start of a span and as the end: [fencepost, feature]."""
        neighbours = torch.cat((words[:-1], words[1:]), dim=1)
        return self.opening(neighbours), self.closing(neighbours)

    def spans(self, fenceposts: tuple[Tensor, Tensor], starts: Tensor, ends: Tensor) -> Tensor:
        """Return [span, feature]. The product lets a start and an end recognise each other."""
        left, left_factor = fenceposts[0].index_select(0, starts).chunk(2, dim=1)
        right, right_factor = fenceposts[1].index_select(0, ends).chunk(2, dim=1)
        classes = (2.5 * torch.log2(ends - starts + 0.01)).long().clamp(max=LENGTH_CLASSES - 1)
        return functional.relu((left + right + self.length(classes)).addcmul(left_factor, right_factor))


class Network(nn.Module):
    """Puts adapters into the top layers of an encoder, which it takes over, under a head."""

    def __init__(self, encoder: Encoder, config: NeuralConfig, labels: int, tags: int) -> None:
        super().__init__()
        self.splitter, self._precision = encoder.splitter, config.precision
        self.encoder = encoder.model
        self.head = Head(encoder.model.config.hidden_size, config.width, labels, tags, config.dropout)
        for layer in encoder.layers[max(len(encoder.layers) - config.adapted_layers, 0) :]:
            for name, linear in linear_maps(layer):
                layer.set_submodule(name, Adapted(linear, config.rank))

    def prepare(self, precision: Precision, *, training: bool) -> None:
        """Move to the best device and precision. Outside training, the adapters are merged away."""
        for name, part in list(self.encoder.named_modules()):
            if isinstance(part, Adapted) and not training:
                self.encoder.set_submodule(name, part.merged())
        self.to(best_device()).eval()
        self._precision = chosen(precision, self.device, training=training)
        sample = self.splitter.batch([self.splitter.split(_SAMPLE.split())], self.device)
        narrow(self.encoder, self._precision, sample.pieces)

    def autocast(self) -> torch.autocast:
        return torch.autocast(self.device.type, torch.bfloat16, enabled=self._precision == "bfloat16")

    @property
    def device(self) -> torch.device:
        return self.head.phrase.weight.device

    def trained(self) -> list[nn.Parameter]:
        """Return the adapters' parameters, from the bottom up, and then the head's."""
        return [each for each in self.parameters() if each.requires_grad]

    def forward(self, batch: Windows) -> Tensor:
        """Return [word, feature]: the encoder's states at each word's first and last pieces."""
        with self.autocast():
            states = self.encoder(input_ids=batch.pieces, attention_mask=batch.mask).last_hidden_state
        ends: Tensor = states.flatten(0, 1).index_select(0, batch.ends.flatten()).float()
        return ends.view(len(batch.ends), -1)
