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
_PLAIN = re.compile(
    rf"([-+]?(?=[.,]?[0-9])([0-9]*)(?:([.,])([0-9]*))?([eE][-+]?[0-9]{{1,3}})?){_FLAG}"
)
# India groups by two digits above the thousands, as in 1,23,456.
_GROUPED = re.compile(
    rf"([0-9]{{1,3}}([,.' ’])(?:(?:[0-9]{{3}}\2)*|(?:(?<=,)[0-9]{{2}},)+)[0-9]{{3}})"
    rf"(?:(?!\2)([.,])([0-9]+))?{_FLAG}"
)
_WESTERN = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
OTHER_MARK = {".": ",", ",": ".", "": ""}


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING or (text[0] in ":." and bool(_FLAGGED_MISSING.fullmatch(text)))


def read_number(text: str) -> tuple[float, str, bool] | None:
    """The value, the decimal mark that the cell shows, and whether that mark is in doubt.

    It is in doubt in 1.234, which may also be a thousand times as much. The column decides that.
    """
    if text[:1].isalpha():
        return None
    text = text if text.isascii() else text.translate(_WESTERN)
    if plain := _PLAIN.fullmatch(text):
        number, whole, mark, decimals, exponent = plain.groups("")
        in_doubt = len(decimals) == 3 and 0 < len(whole) <= 3 and whole[0] != "0" and not exponent
        return float(number.replace(",", ".")), mark, in_doubt
    if grouped := _GROUPED.fullmatch(text):
        whole, thousands, mark, decimals = grouped.groups("")
        value = float(f"{whole.replace(thousands, '')}.{decimals}")
        return value, mark or OTHER_MARK.get(thousands, ""), False
    return None


def is_number(text: str) -> bool:
    return read_number(text) is not None
