"""Turns the bytes of a text file into text. chardet says which encoding they are in."""

import re

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, quoted

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp850",
    "mac_roman", "koi8_r", "cp874", "cp932", "gb18030", "cp949", "big5",
)  # fmt: skip
# A table's figures would drown the few letters that tell code pages apart. They become spaces, and
# are not deleted, so that the pairs of bytes in UTF-16 stay in step.
_FIGURES = b"0123456789.,;\t"
_FIGURES_TO_SPACES = bytes.maketrans(_FIGURES, b" " * len(_FIGURES))
_ACCENTED_LINE = re.compile(r"(?m)^.*[^\x00-\x7f].*")
_WORD_WITH_ACCENT = re.compile(r"[^\W\d_]*[^\x00-\x7f][^\W\d_]*")
_GIVE_THE_ENCODING = f"give the right {flags.encoding}"


def decode(
    content: bytes,
    encoding: str | None,
    source: str,
    notes: Notes,
    remedy: str = _GIVE_THE_ENCODING,
) -> str:
    """Return the text. Without an `encoding`, a code page is guessed, and the guess is shown."""
    used = encoding or _detected(content)
    is_guess = not encoding and used not in _UNICODE
    try:
        text = content.decode(used, errors="replace" if is_guess else "strict")
    except LookupError:
        raise InputError(f"{flags.encoding}: '{encoding}' is not a known text encoding.") from None
    except ValueError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source}, row {row}: this is not {used} text, so {remedy}.") from None
    if "\0" in text.rstrip("\0"):
        raise InputError(
            f"{source} holds bytes that are not text, and is in no format that is read."
        )
    if is_guess and not text.isascii():
        accented_lines = " ".join(_ACCENTED_LINE.findall(text))
        words = _WORD_WITH_ACCENT.findall(accented_lines[:200_000])
        notes.warn(
            f"{source} is not UTF-8 and was read as {used}, which gives "
            f"{quoted(dict.fromkeys(words), 4)}. If that looks wrong, {remedy}."
        )
    # Some programs begin a file with a byte-order mark, or end it with Ctrl-Z or with zeros.
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _detected(content: bytes) -> str:
    """Return the name of the likeliest encoding."""
    import chardet

    detection = chardet.detect(
        content.translate(_FIGURES_TO_SPACES),
        include_encodings=_UNICODE + _CODE_PAGES,
        max_bytes=len(content) + 1,  # The only accent may be in the last row.
        compat_names=False,
    )
    # chardet names no encoding for what it takes for binary, such as a table that starts with "MZ".
    return detection["encoding"] or "utf-8"
