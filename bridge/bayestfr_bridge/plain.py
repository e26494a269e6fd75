"""R's serialization format for plain vectors and lists, which is all that `screen` lets through
and all that a result holds. The format is in the R Internals manual, "Serialization Formats".
"""

import struct
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from bayestfr_bridge import outline as r
from bayestfr_bridge.values import Kind, RValue

_NUMBERS: dict[int, tuple[Kind, str, type]] = {
    r.LOGICAL: ("logical", ">i4", np.int32),
    r.INTEGER: ("integer", ">i4", np.int32),
    r.DOUBLE: ("double", ">f8", np.float64),
}
HEADER = b"X\n" + struct.pack(">III", 2, 0x040202, 0x020300)  # XDR, version 2
LATIN1, UTF8, _ASCII = 4 << 12, 8 << 12, 64 << 12
_TYPES = {kind: (r_type, stored) for r_type, (kind, stored, _) in _NUMBERS.items()}
_CHUNK = 1 << 18  # numbers, so that a large array is not copied whole
_one_int, _two_ints = struct.Struct(">i").unpack_from, struct.Struct(">ii").unpack_from


def decode(stream: bytes) -> RValue:
    value, _ = _value(stream, r.read_header(stream)[0])
    assert value is not None
    return value


def _value(stream: bytes, at: int) -> tuple[RValue | None, int]:
    """Return the value at the position `at`, and the position after it."""
    (flags,) = _one_int(stream, at)
    r_type = flags & 0xFF
    if r_type == r.NULL:
        return None, at + 4
    (length,) = _one_int(stream, at + 4)
    at += 8
    if r_type in _NUMBERS:
        kind, stored, native = _NUMBERS[r_type]
        numbers = np.frombuffer(stream, stored, length, at)
        value = RValue(kind, numbers.astype(native))
        at += numbers.nbytes
    else:
        items = []
        for _ in range(length):
            item, at = _value(stream, at) if r_type == r.LIST else _text(stream, at)
            items.append(item)
        value = RValue("list" if r_type == r.LIST else "character", items)
    if not flags & r.HAS_ATTRIBUTES:
        return value, at
    while _one_int(stream, at)[0] != r.NULL:
        name, at = _text(stream, at + 8)
        attribute, at = _value(stream, at)
        if attribute:
            value = value.with_attribute(name or "", attribute)
    return value, at + 4


def _text(stream: bytes, at: int) -> tuple[str | None, int]:
    _, length = _two_ints(stream, at)
    start = at + 8
    if length < 0:  # R's NA
        return None, start
    end = start + length
    return stream[start:end].decode(), end


def ints(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)


@lru_cache(maxsize=4096)
def string(text: str | None) -> bytes:
    if text is None:
        return ints(r.STRING, -1)
    raw = text.replace("\0", "").encode()
    return ints(r.STRING | (_ASCII if text.isascii() else UTF8), len(raw)) + raw


def tag(name: str) -> bytes:
    return ints(r.PAIRLIST | r.HAS_TAG, r.SYMBOL) + string(name)


def encode(objects: Mapping[str, RValue]) -> Iterator[bytes]:
    """Yield the bytes of named objects as R's save() has them, in pieces."""
    yield HEADER
    yield from _pairs(objects)


def _pairs(items: Mapping[str, RValue]) -> Iterator[bytes]:
    for name, value in items.items():
        yield tag(name)
        yield from _pieces(value)
    yield ints(r.NULL)


def _pieces(value: RValue | None) -> Iterator[bytes]:
    if value is None:
        yield ints(r.NULL)
        return
    flags = r.HAS_ATTRIBUTES if value.attributes else 0
    if "class" in value.attributes:
        flags |= r.IS_OBJECT
    if value.kind == "list":
        yield ints(r.LIST | flags, len(value.data))
        for item in value.data:
            yield from _pieces(item)
    elif value.kind == "character":
        yield ints(r.CHARACTER | flags, len(value.data)) + b"".join(map(string, value.data))
    else:
        r_type, stored = _TYPES[value.kind]
        yield ints(r_type | flags, len(value.data))
        for start in range(0, len(value.data), _CHUNK):
            yield value.data[start : start + _CHUNK].astype(stored).tobytes()
    if value.attributes:
        yield from _pairs(value.attributes)
