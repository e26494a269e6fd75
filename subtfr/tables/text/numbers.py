"""The one parser of numbers, and the marks for a missing value."""

import re

from subtfr.tables.text.vocabulary import REMARKS

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "none", "#n/a", "x", "n.d.", "nd"}
    | {"np", "n.p.", "[x]", "[z]", "[c]", "(x)"}
    | {"not available", "not applicable", "no data", "missing", "suppressed", "unreliable"}
    | {"confidential", "sin datos", "sin dato", "no disponible", "non disponible", "k.a.", "s.o."}
    | {":", ".", "..", "...", "....", ".....", "......", "…", "-", "--", "–", "—", "−"}
)
# Eurostat's letters, words such as "prov.", and the marks that point to a footnote.
_LETTERS = rf"(?:[bcdefimnprsuz]{{1,3}}|[BEPRF]|(?i:{'|'.join(REMARKS)})\.?)"
_FLAG = rf"(?:\s*(?:{_LETTERS}|\({_LETTERS}\)|\[{_LETTERS}\]|[*†‡]+|[¹²³⁴-⁹ᵃ-ᵛ]+⁾?))?"
_FLAGGED_MISSING = re.compile(rf"(?::|\.\.){_FLAG}(?: ?@[A-Z])?")
# A number without separators of thousands, such as -1.5 or 2,5e3
_PLAIN = re.compile(
    rf"([-+]?(?=[.,]?[0-9])([0-9]*)(?:([.,])([0-9]*))?([eE][-+]?[0-9]{{1,3}})?){_FLAG}"
)
# A number with them, such as 1,234.5. India groups by two digits above the thousands: 1,23,456.
_GROUPED = re.compile(
    rf"([0-9]{{1,3}}([,.' ’])(?:(?:[0-9]{{3}}\2)*|(?:(?<=,)[0-9]{{2}},)+)[0-9]{{3}})"
    rf"(?:(?!\2)([.,])([0-9]+))?{_FLAG}"
)
_WESTERN = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
OTHER_MARK = {".": ",", ",": ".", "": ""}


def is_missing(text: str) -> bool:
    """Say whether a cell is empty, or has one of the offices' marks for a missing value."""
    if text.lower() in _MISSING:
        return True
    return text[0] in ":." and _FLAGGED_MISSING.fullmatch(text) is not None


def read_number(text: str) -> tuple[float, str, bool] | None:
    """Return a cell's value, the decimal mark that it shows, and whether that mark is in doubt.

    The mark is in doubt in 1.234, which may also be a thousand times as much. The whole column
    decides that later. A cell that is no number gives None.
    """
    if text[:1].isalpha():
        return None
    if not text.isascii():
        text = text.translate(_WESTERN)

    plain = _PLAIN.fullmatch(text)
    if plain:
        number, whole, mark, decimals, exponent = plain.groups("")
        in_doubt = len(decimals) == 3 and 0 < len(whole) <= 3 and whole[0] != "0" and not exponent
        return float(number.replace(",", ".")), mark, in_doubt

    grouped = _GROUPED.fullmatch(text)
    if grouped:
        whole, separator, mark, decimals = grouped.groups("")
        value = float(f"{whole.replace(separator, '')}.{decimals}")
        # Commas between thousands show that the decimal mark is a point, and the other way round.
        return value, mark or OTHER_MARK.get(separator, ""), False
    return None


def is_number(text: str) -> bool:
    return read_number(text) is not None
