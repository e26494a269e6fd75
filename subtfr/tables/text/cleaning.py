"""Cleans the text that is read from a cell, and guards the text that is written to one."""

import math
import unicodedata

_INVISIBLE = dict.fromkeys([*range(32), *map(ord, "\ufeff\u200b\u200e\u200f")])
_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2009\t\r\n"), " ")
# What a spreadsheet would take for the start of a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def cell_text(value: object) -> str:
    """Return a value as a cell would show it. None and NaN are empty, and 2020.0 is "2020"."""
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return str(value)


def tidy(text: str) -> str:
    """Remove padding, invisible characters, and the guards that keep text from being a formula."""
    if not (text.isascii() and text.isprintable()):
        text = text.encode(errors="replace").decode().translate(_INVISIBLE | _SPACES)
        text = unicodedata.normalize("NFC", text)
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:  # as in ="007"
        return text[2:-1]
    if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS):  # as in '=A1
        return text[1:]
    return text


def as_text_cell(text: str) -> str:
    """Put an apostrophe before any text that a spreadsheet would read as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def quoted_cell(text: str) -> str:
    """Return text as a guarded cell of a CSV file, in quotation marks."""
    return '"' + as_text_cell(text).replace('"', '""') + '"'
