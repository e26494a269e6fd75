"""Finds where the fields of a serialized R object lie, without building any of them.

A UN run holds hundreds of fitted models that nobody here needs. Stepping over them is what
makes it quick to open. The format is in the R Internals manual, "Serialization Formats".

Each object starts with four bytes of flags, whose lowest byte (`flags & 0xFF`) is its kind. `at` is
a position in the stream, and a function that reads something also returns the position after it.
"""

import struct
from dataclasses import dataclass, field

SYMBOL, PAIRLIST, CLOSURE, ENVIRONMENT, PROMISE, CALL = 1, 2, 3, 4, 5, 6
STRING, LOGICAL, INTEGER, DOUBLE, CHARACTER, LIST = 9, 10, 13, 14, 16, 19
EXPRESSION, BYTECODE, POINTER, WEAK_REFERENCE, S4 = 20, 21, 22, 23, 25
ALTREP, NULL, REFERENCE = 238, 254, 255
IS_OBJECT, HAS_ATTRIBUTES, HAS_TAG = 1 << 8, 1 << 9, 1 << 10

# Bytes per element: also complex and raw vectors, and the names of built-in functions.
ELEMENT_BYTES = {LOGICAL: 4, INTEGER: 4, DOUBLE: 8, 15: 16, 24: 1, 7: 1, 8: 1}
_PAIRS = frozenset({PAIRLIST, CLOSURE, PROMISE, CALL, 17})
_CONSTANTS = frozenset({241, 242, 250, 251, 252, 253, NULL})
_NAMED_ENVIRONMENTS = frozenset({247, 248, 249})
_SHARED_CALL, _SHARED_CALL_USE = 244, 243
_CALLS_WITH_ATTRIBUTES = (239, 240)

_one_int = struct.Struct(">I").unpack_from
_two_ints = struct.Struct(">II").unpack_from
_NA_LENGTH = 0xFFFFFFFF


class CodeError(Exception):
    """Something that R would run stands where data belong."""


def read_header(stream: bytes) -> tuple[int, str]:
    """Return where the object starts, and the native encoding of the computer that wrote it."""
    if stream[:2] != b"X\n":
        raise ValueError("not R's binary format")
    if _one_int(stream, 2)[0] == 2:
        return 14, "UTF-8"
    start = 18 + _one_int(stream, 14)[0]
    return start, stream[18:start].decode("ascii")


@dataclass(frozen=True)
class Node:
    """Where an object starts, and its fields if it is a named list."""

    start: int
    fields: dict[str, "Node"] = field(default_factory=dict)


class Outline:
    """The named lists of a stream, to a given depth."""

    def __init__(self, stream: bytes, start: int, depth: int) -> None:
        self.stream = stream
        # R numbers symbols and environments as it meets them, and later refers to the number.
        self.references: list[bytes | None] = []
        self.root, self.end = self._node(start, depth)
        if self.end > len(stream):
            raise EOFError

    def find(self, path: str) -> Node | None:
        node: Node | None = self.root
        for name in path.split("/"):
            node = node.fields.get(name) if node else None
        return node

    def integer(self, at: int) -> int:
        return int(_one_int(self.stream, at)[0])

    def string(self, at: int) -> tuple[bytes | None, int]:
        flags, length = _two_ints(self.stream, at)
        if flags & 0xFF != STRING:
            raise ValueError("not a string")
        if length == _NA_LENGTH:
            return None, at + 8
        return self.stream[at + 8 : at + 8 + length], at + 8 + length

    def symbol(self, at: int) -> tuple[bytes | None, int]:
        flags = self.integer(at)
        if flags & 0xFF == SYMBOL:
            return self.string(at + 4)
        if flags & 0xFF != REFERENCE:
            raise ValueError("not a symbol")
        if flags >> 8:
            return self.references[(flags >> 8) - 1], at + 4
        return self.references[self.integer(at + 4) - 1], at + 8

    def _node(self, start: int, depth: int) -> tuple[Node, int]:
        flags = self.integer(start)
        kind = flags & 0xFF
        if kind == PROMISE:
            raise CodeError
        if depth and kind == PAIRLIST and flags & HAS_TAG:
            fields, end = self._tagged(start, depth)
            return Node(start, fields), end
        if depth and kind == LIST and flags & HAS_ATTRIBUTES:
            return self._named_list(start, depth)
        return Node(start), self._skip(start)

    def _tagged(self, at: int, depth: int) -> tuple[dict[str, Node], int]:
        fields = {}
        while self.integer(at) & (0xFF | HAS_TAG | HAS_ATTRIBUTES) == PAIRLIST | HAS_TAG:
            tag = self.symbol(at + 4)[0] or b""
            fields[tag.decode("latin-1")], at = self._node(self._skip(at + 4), depth - 1)
        return fields, self._skip(at)

    def _named_list(self, start: int, depth: int) -> tuple[Node, int]:
        at, children = start + 8, []
        for _ in range(self.integer(start + 4)):
            child, at = self._node(at, depth - 1)
            children.append(child)
        attributes, end = self._tagged(at, 1)
        names = self._names(attributes["names"].start) if "names" in attributes else []
        named_children = list(zip(names, children, strict=False))
        # Of two fields with one name, R finds the first.
        return Node(start, dict(reversed(named_children))), end

    def _names(self, start: int) -> list[str]:
        if self.integer(start) & 0xFF != CHARACTER:
            return []
        at, names = start + 8, []
        for _ in range(self.integer(start + 4)):
            name, at = self.string(at)
            names.append((name or b"").decode("latin-1"))
        return names

    def _skip(self, at: int) -> int:
        """Return the end of the object at `at`. It is one flat loop, as it meets a million objects.

        `pending` counts the objects that are still to be stepped over.
        """
        stream, pending = self.stream, 1
        while pending:
            (flags,) = _one_int(stream, at)
            kind = flags & 0xFF
            # Attributes are one more object, and take the place of this one in the count.
            if not flags & HAS_ATTRIBUTES or kind == REFERENCE:
                pending -= 1
            if kind == CHARACTER:
                at = self._skip_strings(at + 8, _one_int(stream, at + 4)[0])
            elif kind == REFERENCE:
                at += 4 if flags >> 8 else 8
            elif kind in _PAIRS:
                at += 4
                pending += 3 if flags & HAS_TAG else 2  # any name, the value, and the next pair
            elif kind in _CONSTANTS:
                at += 4
            elif kind in ELEMENT_BYTES:
                at += 8 + ELEMENT_BYTES[kind] * _one_int(stream, at + 4)[0]
            else:
                at, children = self._skip_header(kind, at + 4)
                pending += children
        return at

    def _skip_strings(self, at: int, count: int) -> int:
        stream = self.stream
        for _ in range(count):
            (length,) = _one_int(stream, at + 4)
            at += 8 if length == _NA_LENGTH else 8 + length
        return at

    def _skip_header(self, kind: int, at: int) -> tuple[int, int]:
        """For the rarer kinds: where their children start, and how many there are."""
        if kind in (LIST, EXPRESSION):
            return at + 4, self.integer(at)
        if kind == SYMBOL:
            name, at = self.string(at)
            self.references.append(name)
            return at, 0
        if kind in (ALTREP, S4):
            return at, 3 if kind == ALTREP else 0
        if kind == BYTECODE:
            return self._skip_bytecode(at + 4), 0
        self.references.append(None)
        if kind == ENVIRONMENT:
            return at + 4, 4
        if kind in _NAMED_ENVIRONMENTS:
            return self._skip_strings(at + 8, self.integer(at + 4)), 0
        if kind in (POINTER, WEAK_REFERENCE):
            return at, 2 if kind == POINTER else 0
        raise ValueError(f"unknown R type {kind}")

    def _skip_bytecode(self, at: int) -> int:
        at = self._skip(at)
        constants, at = self.integer(at), at + 4
        for _ in range(constants):
            is_bytecode = self.integer(at) == BYTECODE
            at = self._skip_bytecode(at + 4) if is_bytecode else self._skip_compiled_call(at)
        return at

    def _skip_compiled_call(self, at: int) -> int:
        pending = 1
        while pending:
            pending -= 1
            kind, at = self.integer(at), at + 4
            if kind == _SHARED_CALL:
                kind, at = self.integer(at + 4), at + 8
            if kind == _SHARED_CALL_USE:
                at += 4
            elif kind in (CALL, PAIRLIST, *_CALLS_WITH_ATTRIBUTES):
                if kind in _CALLS_WITH_ATTRIBUTES:
                    at = self._skip(at)
                at = self._skip(at)  # the tag
                pending += 2
            else:
                at = self._skip(at)
        return at
