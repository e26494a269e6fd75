"""Writes millions of numbers as text, several times faster than Python formats them one by one.

Texts are arrays of bytes along a last axis. Zero bytes are padding, which `joined` drops.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bayestfr_bridge.values import Floats

Text = NDArray[np.uint8]
_FOUR_DIGITS = np.array([b"%04d" % number for number in range(10_000)]).view(np.uint32)
_WHOLE_PARTS = np.array([b"%d." % number for number in range(1000)], "S4").view(np.uint32)


def as_text(texts: Sequence[str]) -> Text:
    encoded = np.array([text.encode(errors="replace") for text in texts])
    return encoded.view(np.uint8).reshape(len(texts), -1)


def numbers_as_text(values: Floats, decimals: int, separator: str) -> Text:
    """Write each row of numbers from 0 to 999, each after a separator. `decimals` is 4, 8 or 12."""
    rest = np.rint(values.astype(np.float64) * 10.0**decimals).astype(np.int64)
    words = np.empty((*values.shape, 2 + decimals // 4), np.uint32)
    for place in range(words.shape[-1] - 1, 1, -1):
        before = rest // 10_000
        words[..., place], rest = _FOUR_DIGITS[rest - 10_000 * before], before
    words[..., 0], words[..., 1] = ord(separator), _WHOLE_PARTS[rest]
    return words.view(np.uint8).reshape(*values.shape[:-1], -1)


def joined(*parts: Text) -> bytes:
    """Put the parts side by side. Their other axes are broadcast."""
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    text = np.concatenate([np.broadcast_to(x, (*shape, x.shape[-1])) for x in parts], axis=-1)
    return bytes(text[text != 0].data)
