"""Stretches of bytes as integers that are equal exactly when the bytes are."""

from __future__ import annotations

from itertools import count

import numpy as np

from treebank_pcfg.evaluator.conventions import BYTES
from treebank_pcfg.evaluator.flat import AnyInts

_SHORT = 7
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_SHORT + 1)])


class Texts:
    """A short text is its own key: its bytes, and its size in the eighth. Long ones count down from -1."""

    def __init__(self) -> None:
        self._long: dict[bytes, int] = {}
        self._numbers = count(-1, -1)
        self._by_number: dict[int, bytes] = {}

    def keys(self, data: bytes, starts: AnyInts, sizes: AnyInts) -> AnyInts:
        """Return the key of each stretch of ``data``."""
        windows = np.ndarray((len(data) + 1,), dtype="<i8", buffer=data + bytes(8), strides=(1,))
        clipped = np.minimum(sizes, _SHORT)
        keys: AnyInts = windows[starts] & _MASKS[clipped] | clipped.astype(np.int64) << 8 * _SHORT
        long = np.flatnonzero(sizes > _SHORT)
        spans = zip(starts[long].tolist(), (starts[long] + sizes[long]).tolist(), strict=True)
        keys[long] = list(
            map(self._long.setdefault, [data[start:end] for start, end in spans], self._numbers)
        )
        return keys

    def key(self, text: str) -> int:
        """Return the key of one text."""
        return int(self.keys(text.encode(BYTES), np.array([0]), np.array([len(text)]))[0])

    def spell(self, keys: AnyInts) -> list[str]:
        """Return the text of each key."""
        if len(self._by_number) < len(self._long):
            self._by_number = {number: text for text, number in self._long.items()}
        return [
            (self._by_number[key] if key < 0 else key.to_bytes(8, "little")[: key >> 8 * _SHORT]).decode(
                BYTES
            )
            for key in keys.tolist()
        ]
