"""The engine without R, on rdata's parser and unparser."""

import io
import struct
from functools import lru_cache
from typing import Any

import numpy as np
from rdata.parser import (
    CharFlags,
    RData,
    RExtraInfo,
    RObject,
    RObjectInfo,
    RObjectType,
    RVersions,
    parse_data,
)
from rdata.unparser._xdr import UnparserXDR

from bayestfr_bridge.values import NA_INTEGER, Kind, RValue

_TYPES: dict[Kind, RObjectType] = {
    "logical": RObjectType.LGL,
    "integer": RObjectType.INT,
    "double": RObjectType.REAL,
    "character": RObjectType.STR,
    "list": RObjectType.VEC,
}
_KINDS = {r_type: kind for kind, r_type in _TYPES.items()}


class RdataEngine:
    name = "rdata"

    def decode(self, stream: bytes) -> RValue:
        return _from_r(parse_data(stream, extension=".rds").object)

    def encode(self, value: RValue) -> bytes:
        stream = io.BytesIO()
        _Unparser(stream).unparse_r_data(
            RData(RVersions(2, 0x040202, 0x020300), RExtraInfo(), _to_r(value))
        )
        return stream.getvalue()


class _Unparser(UnparserXDR):
    """rdata makes a NumPy array of every integer, which took most of a run's time."""

    def unparse_int(self, value: int | np.int32) -> None:
        self.file.write(struct.pack(">i", value))

    def unparse_r_object(self, obj: RObject) -> None:
        if obj.info.type is RObjectType.CHAR:
            self.unparse_int(obj.info.type.value | obj.info.gp << 12)
            self.unparse_string(obj.value)
        else:
            super().unparse_r_object(obj)


def _from_r(node: RObject) -> RValue:
    kind = _KINDS[node.info.type]
    attributes, pair = {}, node.attributes
    while pair is not None and pair.tag is not None:
        if pair.value[0].info.type != RObjectType.NILVALUE:
            attributes[pair.tag.value.value.decode()] = _from_r(pair.value[0])
        pair = pair.value[1]
    return RValue(kind, _data(kind, node.value), attributes)


def _data(kind: Kind, value: Any) -> Any:
    if kind == "list":
        return [None if item.info.type == RObjectType.NILVALUE else _from_r(item) for item in value]
    if kind == "character":
        return [None if item.value is None else item.value.decode() for item in value]
    if kind == "double":
        return value
    return np.ma.filled(value.astype(np.int32), NA_INTEGER)


def _node(
    r_type: RObjectType,
    value: Any = None,
    *,
    attributes: RObject | None = None,
    tag: RObject | None = None,
    flags: int = 0,
    is_object: bool = False,
) -> RObject:
    info = RObjectInfo(r_type, is_object, attributes is not None, tag is not None, flags, 0)
    return RObject(info, value, attributes, tag)


@lru_cache(maxsize=1024)
def _string(text: str) -> RObject:
    flags = CharFlags.ASCII if text.isascii() else CharFlags.UTF8
    return _node(RObjectType.CHAR, text.encode(), flags=flags)


def _pairlist(items: dict[str, RValue | None]) -> RObject:
    rest = _node(RObjectType.NILVALUE)
    for name, value in reversed(items.items()):
        tag = _node(RObjectType.SYM, _string(name))
        rest = _node(RObjectType.LIST, (_to_r(value), rest), tag=tag)
    return rest


def _to_r(value: RValue | None) -> RObject:
    if value is None:
        return _node(RObjectType.NILVALUE)
    if value.kind == "pairlist":
        return _pairlist(value.items())
    data = value.data
    if value.kind in ("list", "character"):
        data = [_to_r(item) if value.kind == "list" else _string(item) for item in data]
    attributes = _pairlist(dict(value.attributes)) if value.attributes else None
    is_object = "class" in value.attributes
    return _node(_TYPES[value.kind], data, attributes=attributes, is_object=is_object)
