"""Running an encoder's frozen linear maps, which do nearly all the work, in a faster arithmetic.

bfloat16 needs only a conversion. For int8, the weights are quantised once and the inputs on every call, and
the products are computed in integers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor, nn

from treebank_pcfg.models.config import Precision
from treebank_pcfg.support.errors import InputError


def _has(*instructions: str) -> bool:
    return any(torch.cpu.get_capabilities().get(name) for name in instructions)


def choose_precision(precision: Precision, device: torch.device, *, training: bool) -> Precision:
    """Return the precision for this device. ``auto`` takes bfloat16 only on a processor built for it."""
    has_int8 = device.type == "cpu" and _Int8Product.is_available()
    if precision == "int8" and not has_int8:
        raise InputError("the precision int8 needs an x86 processor with AVX2, and no GPU")
    if precision != "auto":
        return precision
    if device.type == "cpu" and _has("amx_bf16") and (training or not has_int8):
        return "bfloat16"
    return "int8" if has_int8 else "float32"


def linear_maps(module: nn.Module) -> Iterator[tuple[str, nn.Linear]]:
    return ((name, part) for name, part in list(module.named_modules()) if isinstance(part, nn.Linear))


def convert_linear_maps(encoder: nn.Module, precision: Precision, sample: Tensor) -> None:
    """Convert the linear maps in place. A ``sample`` of pieces shows what their inputs are like."""
    if precision == "bfloat16":
        for _, linear in linear_maps(encoder):
            linear.to(torch.bfloat16)
    elif precision == "int8":
        seen: dict[nn.Module, list[Tensor]] = defaultdict(list)

        def note(linear: nn.Module, inputs: tuple[Tensor, ...]) -> None:
            seen[linear].append(inputs[0].flatten(0, -2).clone())

        for _, linear in linear_maps(encoder):
            linear.register_forward_pre_hook(note)
        with torch.no_grad():
            encoder(input_ids=sample)
        for name, linear in linear_maps(encoder):
            if rows := seen.pop(linear, None):
                encoder.set_submodule(name, Int8Linear(linear, torch.cat(rows)))


def _relative_sizes(rows: Tensor) -> Tensor:
    """Return the length of each column, as a multiple of the mean length."""
    sizes = rows.square().sum(0).sqrt()
    return sizes / sizes.mean().clamp(min=1e-9)


class Int8Linear(nn.Module):
    """A frozen linear map in 8 bits. Each piece has its own scale, so its batch does not matter.

    Rounding loses least when the numbers that share a scale are of one size. So each input is first shifted
    and multiplied by a factor, and the bias and weights make up for that:

    - The shift takes away the input's mean over the ``sample``, which has a row of inputs for each piece.
    - The factor shrinks an input that varies widely, and enlarges one whose weights are large, so that those
      weights can shrink (Xiao et al. 2023).
    """

    def __init__(self, linear: nn.Linear, sample: Tensor) -> None:
        super().__init__()
        weight, mean = linear.weight.detach(), sample.mean(0)
        # These powers brought RoBERTa's outputs closest to those in floating point.
        spread, weight_size = _relative_sizes(sample - mean).clamp(min=1), _relative_sizes(weight)
        self._factor = spread**-0.25 * weight_size.clamp(min=0.01) ** 0.5
        self._shift = -mean * self._factor
        self._product = _Int8Product(weight / self._factor)
        self._transposed = _Int8Product(weight.T) if torch.is_grad_enabled() else None
        self._bias = weight @ mean if linear.bias is None else weight @ mean + linear.bias.detach()

    def forward(self, inputs: Tensor) -> Tensor:
        outputs: Tensor = _Int8Function.apply(inputs.flatten(0, -2), self)  # type: ignore[no-untyped-call]
        return outputs.view(*inputs.shape[:-1], -1)


class _Int8Function(torch.autograd.Function):
    """Tells autograd how to pass a gradient through an ``Int8Linear`` to its inputs."""

    @staticmethod
    def forward(context: Any, rows: Tensor, linear: Int8Linear) -> Tensor:
        context.transposed = linear._transposed
        return linear._product(linear._shift.addcmul(rows, linear._factor)).add_(linear._bias)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return context.transposed(gradient.clone()), None


class _Int8Product:
    """Multiplies rows, which it overwrites, by the transpose of a fixed matrix.

    Only this class uses ``torch.ops.onednn``, which PyTorch does not promise to keep.
    """

    @staticmethod
    def is_available() -> bool:
        operators = "qlinear_prepack", "qlinear_pointwise"
        return _has("avx2") and all(hasattr(torch.ops.onednn, name) for name in operators)

    def __init__(self, weight: Tensor) -> None:
        # Before VNNI, pairs of products were summed in 16 bits, which only weights of 7 bits cannot overflow.
        max_level = 127 if _has("avx512_vnni", "avx_vnni") else 63
        self._scales = weight.abs().amax(1).clamp(min=1e-20) / max_level
        quantised = (weight / self._scales[:, None]).round_()
        self._sums, self._zeros = quantised.sum(1) * self._scales, torch.zeros(len(weight), dtype=torch.int64)
        self._packed = torch.ops.onednn.qlinear_prepack(quantised.to(torch.int8).contiguous(), None)

    def __call__(self, rows: Tensor) -> Tensor:
        low = rows.amin(1, keepdim=True)
        step = (rows.amax(1, keepdim=True) - low).clamp_(min=1e-20) / 255
        # PyTorch converts to int32 many numbers at once, but straight to uint8 only one at a time.
        quantised = rows.sub_(low - step / 2).div_(step).to(torch.int32).to(torch.uint8)
        weights = self._packed, self._scales, self._zeros
        sums: Tensor = torch.ops.onednn.qlinear_pointwise(
            quantised, 1.0, 0, *weights, None, 1.0, 0, torch.float32, "none", [], ""
        )
        return sums.mul_(step).addcmul_(low, self._sums)
