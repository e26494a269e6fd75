"""Copies chosen fields of a serialized R object into a stream that holds nothing but data.

R before 4.4 can run code hidden in a file (CVE-2024-27322). No engine ever sees a user's
file: it gets this copy, made of plain vectors, lists and UTF-8 text.
"""

import math
import struct
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from bayestfr_bridge import outline as r
from bayestfr_bridge.outline import CodeError, Outline
from bayestfr_bridge.plain import HEADER, LATIN1, UTF8, ints, string, tag
from bayestfr_bridge.values import NA_INTEGER

_MAX_SEQUENCE = 20_000_000  # numbers in all, since a few bytes can ask for any amount
# Others may be pointers, as data.table's and readr's are.
_TABLE_ATTRIBUTES = (
    b"names",
    b"class",
    b"levels",
    b"dim",
    b"dimnames",
    b"row.names",
    b"tzone",
    b"tsp",
    b"na_values",
    b"na_range",
)


class TooLargeError(Exception):
    """The object would be far larger than its file."""


def plain_fields(stream: bytes, paths: Sequence[str]) -> tuple[bytes, list[str]]:
    """Return a serialized list of the fields at `paths` (NULL if absent), and the top-level names.

    A path that ends in a slash gives the names of that list's fields.
    """
    start, encoding = r.read_header(stream)
    outline = Outline(stream, start, depth=max(path.count("/") for path in paths) + 1)
    copier = _Copier(outline, encoding)
    _refuse_code_among_fields(outline, {path.split("/")[0] for path in paths})

    def field(path: str) -> bytes:
        node = outline.find(path.removesuffix("/"))
        if node and path.endswith("/"):
            return b"".join([ints(r.CHARACTER, len(node.fields)), *map(string, node.fields)])
        return copier.value(node.start)[0] if node else ints(r.NULL)

    fields = [field(path) for path in paths]
    return b"".join([HEADER, ints(r.LIST, len(paths)), *fields]), list(outline.root.fields)


def plain_tables(stream: bytes, encoding: str | None) -> tuple[dict[str, bytes], bool]:
    """Serialize each object that holds only data: those of a workspace by name, or one as "".

    `encoding` is that of text which is not marked. The flag says that some had to be guessed.
    """
    start, native = r.read_header(stream)
    outline = Outline(stream, start, depth=2)
    copier = _Copier(outline, encoding or native, _TABLE_ATTRIBUTES)
    is_workspace = outline.integer(start) & 0xFF == r.PAIRLIST
    objects = outline.root.fields if is_workspace else {"": outline.root}
    found = {}
    for name, node in objects.items():
        if outline.integer(node.start) & 0xFF != r.NULL:
            with suppress(CodeError):  # such as a fitted model, which is no table
                found[name] = HEADER + copier.value(node.start)[0]
    return found, copier.has_guessed


def _refuse_code_among_fields(outline: Outline, names: set[str]) -> None:
    kinds_of_code = (r.CLOSURE, r.CALL, r.EXPRESSION, r.BYTECODE, r.ENVIRONMENT)
    for node in filter(None, map(outline.find, names)):
        for part in (node, *node.fields.values()):
            if outline.integer(part.start) & 0xFF in kinds_of_code:
                raise CodeError


class _Copier:
    """Copies data, and raises `CodeError` at all else. `kept` may limit the attributes copied.

    A method reads at the position `at`. It returns the copy, and last the position after it.
    """

    def __init__(
        self, outline: Outline, native_encoding: str, kept: Sequence[bytes] | None = None
    ) -> None:
        self.outline = outline
        self.native_encoding = native_encoding
        self.kept = kept
        self.has_guessed = False
        self.expanded = 0  # the numbers that compact sequences have stood for so far

    def value(self, at: int) -> tuple[bytes, int]:
        flags = self.outline.integer(at)
        if flags & 0xFF == r.NULL:
            return ints(r.NULL), at + 4
        kind, body, attributes, at = self._vector(at)
        new_flags = kind
        if attributes:
            new_flags |= r.HAS_ATTRIBUTES | (flags & r.IS_OBJECT)
        return ints(new_flags) + body + attributes, at

    def _vector(self, at: int) -> tuple[int, bytes, bytes, int]:
        """Return a vector's kind, its length and elements, its attributes, and its end."""
        flags = self.outline.integer(at)
        kind = flags & 0xFF
        if kind == r.ALTREP:
            kind, body, at = self._expanded(at + 4)
            return kind, body, *self._attributes(at)
        body, at = self._elements(kind, at + 4)
        attributes, at = self._attributes(at) if flags & r.HAS_ATTRIBUTES else (b"", at)
        return kind, body, attributes, at

    def _elements(self, kind: int, start: int) -> tuple[bytes, int]:
        if kind not in (r.LOGICAL, r.INTEGER, r.DOUBLE, r.CHARACTER, r.LIST):
            raise CodeError
        length, at = self.outline.integer(start), start + 4
        if kind in r.ELEMENT_BYTES:
            end = at + length * r.ELEMENT_BYTES[kind]
            return self.outline.stream[start:end], end
        parts = [ints(length)]
        for _ in range(length):
            part, at = self.value(at) if kind == r.LIST else self._text(at)
            parts.append(part)
        return b"".join(parts), at

    def _text(self, at: int) -> tuple[bytes, int]:
        raw, end = self.outline.string(at)
        if raw is None:
            return string(None), end
        flags = self.outline.integer(at)
        declared_encoding = self.native_encoding
        if flags & LATIN1:
            declared_encoding = "cp1252"
        elif flags & UTF8:
            declared_encoding = "utf-8"
        for encoding in (declared_encoding, "utf-8"):
            try:
                return string(raw.decode(encoding)), end
            except (LookupError, UnicodeDecodeError):
                continue
        self.has_guessed = True
        return string(raw.decode("latin-1")), end

    def _attributes(self, at: int) -> tuple[bytes, int]:
        parts = []
        while self.outline.integer(at) & 0xFF != r.NULL:
            name, at = self.outline.symbol(self._car(at))
            if name == b".internal.selfref" or (self.kept and name not in self.kept):
                at = self._after(at)
                continue
            value, at = self.value(at)
            parts.append(tag((name or b"?").decode("latin-1")) + value)
        if parts:
            parts.append(ints(r.NULL))  # ends the list
        return b"".join(parts), at + 4

    def _after(self, at: int) -> int:
        return Outline(self.outline.stream, at, depth=0).end

    def _car(self, at: int) -> int:
        """Return where the content of a pair starts, which R calls its CAR."""
        if self.outline.integer(at) & (0xFF | r.HAS_ATTRIBUTES) != r.PAIRLIST:
            raise ValueError("not a pair")
        return at + 4

    def _expanded(self, at: int) -> tuple[int, bytes, int]:
        """Spell out one of base R's compact vectors (ALTREP); a package's would run its code."""
        name, at = self.outline.symbol(self._car(at))
        package, at = self.outline.symbol(self._car(at))
        at = self.value(self._car(at))[1] + 4
        if package != b"base" or name is None:
            raise CodeError
        if name.startswith(b"compact_"):
            _, state, _, at = self._vector(at)
            kind, body = _sequence(
                state, _MAX_SEQUENCE - self.expanded, integer=name == b"compact_intseq"
            )
            self.expanded += len(body) // r.ELEMENT_BYTES[kind]
            return kind, body, at
        kind, body, _, at = self._vector(self._car(at))
        at = self.value(at)[1]
        if name == b"deferred_string":
            return r.CHARACTER, _as_text(kind, body), at
        return kind, body, at


def _sequence(state: bytes, most: int, *, integer: bool) -> tuple[int, bytes]:
    length, first, step = struct.unpack(">3d", state[4:])
    if not 0 <= length <= most:
        raise TooLargeError
    values = (first + step * np.arange(int(length))).astype(">i4" if integer else ">f8")
    return r.INTEGER if integer else r.DOUBLE, ints(len(values)) + values.tobytes()


def _as_text(kind: int, body: bytes) -> bytes:
    numbers = np.frombuffer(body, ">f8" if kind == r.DOUBLE else ">i4", offset=4).tolist()
    texts = (
        None if math.isnan(number) or number == NA_INTEGER else f"{number:.15g}"
        for number in numbers
    )
    return body[:4] + b"".join(map(string, texts))
