"""Text on its way into a cell, and out of one."""

import unicodedata

_INVISIBLE = dict.fromkeys([*range(32), *map(ord, "\ufeff\u200b\u200e\u200f")])
_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2009\t\r\n"), " ")
# What a spreadsheet would take for the start of a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def cell_text(value: object) -> str:
    if value is None or (isinstance(value, float) and value != value):
        return ""
    text = str(value)
    return text.removesuffix(".0") if isinstance(value, float) else text


def tidy(text: str) -> str:
    """Without padding, invisible characters, and the guards that keep text from being formulas."""
    if not (text.isascii() and text.isprintable()):
        text = text.encode(errors="replace").decode().translate(_INVISIBLE | _SPACES)
        text = unicodedata.normalize("NFC", text)
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def as_text_cell(text: str) -> str:
    """With the apostrophe that keeps a spreadsheet from reading text as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def quoted_cell(text: str) -> str:
    return '"' + as_text_cell(text).replace('"', '""') + '"'
