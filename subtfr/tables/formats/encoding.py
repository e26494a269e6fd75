"""Turns the bytes of a text file into text."""

import codecs
import re

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp850",
    "mac_roman", "koi8_r", "cp874", "cp932", "gb18030", "cp949", "big5",
]  # fmt: skip
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WORD_WITH_ACCENT = re.compile(r"[^\W\d_]*[^\x00-\x7f][^\W\d_]*")
_WESTERN_LETTERS = frozenset("àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþßœšž–—’‘“”«»°ºª€…†\u00a0")


def decode(content: bytes, encoding: str | None, source: str, notes: Notes) -> str:
    known = encoding or _evident_encoding(content)
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{flags.encoding}: '{encoding}' is not a known text encoding.") from None
    except ValueError as error:
        if known:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{source}, row {line}: this is not {known} text. Give the right {flags.encoding}."
            ) from None
        text = _guess(content, source, notes)
    if "\0" in text.rstrip("\0"):
        raise InputError(
            f"{source} holds bytes that are not text, and is in no format that is read."
        )
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(content: bytes, source: str, notes: Notes) -> str:
    """No file says which code page it is in, so the guess is shown. Only names depend on it."""
    lenient = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(lenient))
    if len(re.findall(r"[^\x00-\x7f]", lenient)) > 3 * strays:
        text, encoding = _STRAY_BYTE.sub(_as_cp1252, lenient), "UTF-8 with some cp1252"
    else:
        encoding = _likeliest_code_page(content)
        text = content.decode(encoding, errors="replace")
    examples = quoted(dict.fromkeys(_WORD_WITH_ACCENT.findall(text[:200_000])), 4)
    notes.warn(
        f"{source} is not UTF-8 and was read as {encoding}, which gives {examples}. "
        f"If that looks wrong, give {flags.encoding}."
    )
    return text


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _likeliest_code_page(content: bytes) -> str:
    # Digits would drown the few letters that tell code pages apart.
    names = b" ".join(
        dict.fromkeys(re.findall(rb"[^\t,;\r\n]*[\x80-\xff][^\t,;\r\n]*", content[:200_000]))
    )
    if _is_western(names.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(names, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_western(text: str) -> bool:
    foreign = [letter for letter in text if not letter.isascii()]
    in_runs = re.search(r"[^\x00-\x7f]{3}", text)
    return not in_runs and {letter.lower() for letter in foreign} <= _WESTERN_LETTERS
