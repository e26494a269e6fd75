"""Reads the streams that `screen` makes, which hold nothing but plain vectors and lists.

An engine would take a minute over the million names of a long table.
"""

import struct

import numpy as np

from bayestfr_bridge import outline as r
from bayestfr_bridge.values import Kind, RValue

_NUMBERS: dict[int, tuple[Kind, str, type]] = {
    r.LOGICAL: ("logical", ">i4", np.int32),
    r.INTEGER: ("integer", ">i4", np.int32),
    r.DOUBLE: ("double", ">f8", np.float64),
}
_one_int, _two_ints = struct.Struct(">i").unpack_from, struct.Struct(">ii").unpack_from


def decode(stream: bytes) -> RValue:
    value, _ = _value(stream, r.read_header(stream)[0])
    assert value is not None
    return value


def _value(stream: bytes, at: int) -> tuple[RValue | None, int]:
    (flags,) = _one_int(stream, at)
    if flags & 0xFF == r.NULL:
        return None, at + 4
    (length,), at = _one_int(stream, at + 4), at + 8
    if flags & 0xFF in _NUMBERS:
        kind, stored, native = _NUMBERS[flags & 0xFF]
        numbers = np.frombuffer(stream, stored, length, at)
        value, at = RValue(kind, numbers.astype(native)), at + numbers.nbytes
    else:
        items = []
        for _ in range(length):
            item, at = _value(stream, at) if flags & 0xFF == r.LIST else _text(stream, at)
            items.append(item)
        value = RValue("list" if flags & 0xFF == r.LIST else "character", items)
    if not flags & r.HAS_ATTRIBUTES:
        return value, at
    while _one_int(stream, at)[0] != r.NULL:
        name, at = _text(stream, at + 8)
        attribute, at = _value(stream, at)
        value = value.with_attribute(name or "", attribute) if attribute else value
    return value, at + 4


def _text(stream: bytes, at: int) -> tuple[str | None, int]:
    _, length = _two_ints(stream, at)
    return (
        (None, at + 8)
        if length < 0
        else (stream[at + 8 : at + 8 + length].decode(), at + 8 + length)
    )
