"""Writes millions of numbers as text, several times faster than Python formats them one by one.

Texts are arrays of bytes along a last axis. Zero bytes are padding, which `joined` drops.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bayestfr_bridge.values import Floats

Text = NDArray[np.uint8]
# A "word" is four bytes of text, held as one integer so that it is copied in one step.
_FOUR_DIGITS = np.array([b"%04d" % number for number in range(10_000)]).view(np.uint32)
_WHOLE_PARTS = np.array([b"%d." % number for number in range(1000)], "S4").view(np.uint32)


def as_text(texts: Sequence[str]) -> Text:
    """Return the texts as bytes, with the shape (text, byte)."""
    encoded = np.array([text.encode(errors="replace") for text in texts])
    return encoded.view(np.uint8).reshape(len(texts), -1)


def numbers_as_text(values: Floats, decimals: int, separator: str) -> Text:
    """Write each row of numbers from 0 to 999, each after a separator. `decimals` is 4, 8 or 12.

    `values` has the shape (..., number), and the result has the shape (..., byte). Each number
    becomes a word for the separator, one for the whole part, and one for every four decimals.
    """
    digits_left = np.rint(values.astype(np.float64) * 10.0**decimals).astype(np.int64)
    word_count = 2 + decimals // 4
    words = np.empty((*values.shape, word_count), np.uint32)
    for place in reversed(range(2, word_count)):
        higher_digits = digits_left // 10_000
        words[..., place] = _FOUR_DIGITS[digits_left - 10_000 * higher_digits]
        digits_left = higher_digits
    words[..., 0] = ord(separator)
    words[..., 1] = _WHOLE_PARTS[digits_left]
    return words.view(np.uint8).reshape(*values.shape[:-1], -1)


def joined(*parts: Text) -> bytes:
    """Put the parts side by side. Their other axes are broadcast."""
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    repeated = [np.broadcast_to(part, (*shape, part.shape[-1])) for part in parts]
    text = np.concatenate(repeated, axis=-1)
    return bytes(text[text != 0].data)
