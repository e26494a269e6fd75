"""R's .rda files: unpacking, reading chosen fields, and writing."""

import bz2
import gzip
import lzma
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from io import BufferedIOBase
from pathlib import Path

import numpy as np

from bayestfr_bridge.engines import Engine
from bayestfr_bridge.errors import InputError
from bayestfr_bridge.outline import CodeError
from bayestfr_bridge.plain import encode
from bayestfr_bridge.screen import TooLargeError, plain_fields
from bayestfr_bridge.values import Floats, RValue, doubles, strings

MAX_UNPACKED_BYTES = 1_000_000_000
_CHUNK_BYTES = 4 * 1024**2
_OPENERS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.GzipFile,
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_DAMAGE = (ValueError, TypeError, IndexError, EOFError, OverflowError, RecursionError, struct.error)


def unpack(path: Path, limit: int = MAX_UNPACKED_BYTES) -> bytes:
    """Return a file's content, whether it is plain or packed with gzip, bzip2 or xz."""
    try:
        with path.open("rb") as file:
            start = file.read(6)
        opener = next((_OPENERS[magic] for magic in _OPENERS if start.startswith(magic)), None)
        chunks, size = [], 0
        with opener(path) if opener else path.open("rb") as content:
            while size <= limit:
                chunk = content.read(_CHUNK_BYTES)
                if not chunk:
                    break
                chunks.append(chunk)
                size += len(chunk)
    except FileNotFoundError:
        raise InputError(f"{path} is missing.") from None
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or "it is truncated or corrupt"
        raise InputError(f"{path} cannot be read: {reason}.") from None
    if size > limit:
        raise InputError(f"{path} is over the limit of {limit // 10**6:,} MB after unpacking.")
    return b"".join(chunks)


def read_rda(path: Path, fields: Sequence[str], engine: Engine) -> dict[str, RValue | None]:
    """Return fields of an .rda file, each named `object/field/subfield`. An absent one is None."""
    content = unpack(path)
    if content[:5] not in (b"RDX2\n", b"RDX3\n"):
        raise InputError(
            f"{path} is not a file from R's save(), in binary form and packed with gzip, "
            "bzip2, xz or nothing."
        )
    return read_stream(content[5:], fields, engine, str(path))


@contextmanager
def naming_faults(source: str) -> Iterator[None]:
    """Turn any failure to read R's format into an `InputError` that names the source."""
    try:
        yield
    except CodeError:
        raise InputError(
            f"{source} holds R code where data belong. It was refused, and none of it has run."
        ) from None
    except TooLargeError:
        raise InputError(f"{source} stands for more numbers than the limit allows.") from None
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{source} is truncated or corrupt, or not R's binary format.") from None


def read_stream(
    stream: bytes, fields: Sequence[str], engine: Engine, source: str
) -> dict[str, RValue | None]:
    with naming_faults(source):
        plain, objects = plain_fields(stream, fields)
    expected = fields[0].split("/")[0]
    if expected not in objects:
        found = ", ".join(objects[:5]) or "nothing"
        raise InputError(f"{source} should hold the R object '{expected}', but holds {found}.")
    return dict(zip(fields, engine.decode(plain).data, strict=True))


def _rda_pieces(name: str, value: RValue) -> Iterator[bytes]:
    yield b"RDX2\n"
    yield from encode({name: value})


def write_rda(path: Path, name: str, value: RValue) -> None:
    with path.open("wb") as file:
        file.writelines(_rda_pieces(name, value))


@lru_cache(maxsize=4)
def _around_the_numbers(name: str, row_names: Sequence[object], columns: int) -> list[bytes]:
    """Return the bytes of a matrix's file that come before its numbers, and those after them."""
    marker = np.full((len(row_names), columns), np.pi)
    template = b"".join(_rda_pieces(name, doubles(marker, [strings(row_names), None])))
    return template.split(marker.astype(">f8").tobytes())


class MatrixWriter:
    """Writes many matrices of one shape as .rda files, from any thread.

    One is encoded; for the rest only the numbers change. They are not compressed,
    since random doubles hardly shrink.
    """

    def __init__(self, name: str, row_names: Sequence[object], columns: int) -> None:
        self._before, self._after = _around_the_numbers(name, tuple(row_names), columns)

    def write(self, path: Path, matrix: Floats) -> None:
        with path.open("wb") as file:
            file.write(self._before)
            file.write(matrix.T.astype(">f8", order="C").data)
            file.write(self._after)
