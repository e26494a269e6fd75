"""What the text of one cell means: a number, a missing value or a period."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "none", "#n/a", "x", "n.d.", "nd"}
    | {"np", "n.p.", "[x]", "[z]", "[c]", "(x)"}
    | {"not available", "not applicable", "no data", "missing", "suppressed", "unreliable"}
    | {"confidential", "sin datos", "sin dato", "no disponible", "non disponible", "k.a.", "s.o."}
    | {":", ".", "..", "...", "....", ".....", "......", "…", "-", "--", "–", "—", "−"}
)
# Eurostat's letters, and the marks that point to a footnote.
_LETTERS = r"(?:[bcdefimnprsuz]{1,3}|[BEPRF])"
_FLAG = rf"(?:\s*(?:{_LETTERS}|\({_LETTERS}\)|\[{_LETTERS}\]|[*†‡]+|[¹²³⁴-⁹ᵃ-ᵛ]+⁾?))?"
_NUMBER = re.compile(
    rf"([-+−]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?){_FLAG}"
)
_GROUPED_NUMBER = re.compile(r"([0-9]{1,3}(?:([,.' ’])[0-9]{3})(?:\2[0-9]{3})*)([.,][0-9]+)?")
_FLAGGED_MISSING = re.compile(rf"(?::|\.\.){_FLAG}")

_YEAR = r"(?<![0-9])((?:1[7-9]|2[0-3])[0-9]{2})"
_TIME = r"(?:[ T][0-9]{1,2}:[0-9:.]+(?: ?[AP]M|Z|[-+][0-9:]+)?)?"
_DATES = (
    re.compile(rf"X?{_YEAR}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}{_TIME}"),
    re.compile(rf"X?[0-9]{{1,2}}[-/.] ?(?:[0-9]{{1,2}}[-/.] ?)?{_YEAR}{_TIME}"),
    re.compile(rf"(?:[0-9]{{1,2}}[- ])?[A-Za-z]{{3,9}}[- ](?:[0-9]{{1,2}}, )?{_YEAR}"),
    re.compile(rf"X?{_YEAR}(?:[.,](?:[0-9]|0+))?"),
)
_NUMBER_OR_MONTH = re.compile(rf"[0-9]\.{_YEAR}")  # 1.2015 is a TFR, unless periods are expected
_MONTHS = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_RANGE = re.compile(
    rf"{_YEAR}\s*(?:[-‐-―−/._~]|to| (?=[0-9]{{4}}))\s*([0-9]{{4}}|[0-9]{{2}})(?![0-9])"
)
_LONE_YEAR = re.compile(rf"{_YEAR}(?![0-9])")
_INVISIBLE = dict.fromkeys([*range(32), *map(ord, "\ufeff\u200b\u200e\u200f")])
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2009\t\r\n"), " ")
# What a spreadsheet would take for the start of a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NO_STORED_VALUE = "formula without a value in "  # and the cell's address


@dataclass(frozen=True)
class Period:
    label: int
    step: int  # 0 for a span of years that is not one of the UN's five-year periods
    stem: str = ""  # the rest of a longer header, folded


def tidy(text: str) -> str:
    """Without padding, invisible characters, and the guards that keep text from being formulas."""
    if not (text.isascii() and text.isprintable()):
        text = text.encode(errors="replace").decode().translate(_INVISIBLE | _SPACES)
        text = unicodedata.normalize("NFC", text)
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def no_stored_value(source: str, address: str) -> InputError:
    return InputError(
        f"{source}, cell {address}: a formula has no stored value. Open the workbook in a "
        "spreadsheet program and save it again."
    )


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING or _FLAGGED_MISSING.fullmatch(text) is not None


def parse_number(text: str) -> float | None:
    """A lone comma or point is the decimal mark: no TFR has thousands."""
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    if match := _NUMBER.fullmatch(text):
        return float(match[1].replace(",", ".").replace("−", "-"))
    if match := _GROUPED_NUMBER.fullmatch(text):
        return float(match[1].replace(match[2], "") + (match[3] or "").replace(",", "."))
    return None


def parse_count(text: str) -> float | None:
    """In a count, 1,234 has thousands."""
    return parse_number(
        text.replace(",", "") if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text) else text
    )


def is_bare_period(text: str) -> bool:
    period = parse_period(text)
    return period is not None and not period.stem


def is_measurement(text: str) -> bool:
    """A number that is not a year."""
    return parse_number(text) is not None and parse_period(text) is None


@lru_cache(maxsize=4096)
def parse_period(text: str) -> Period | None:
    text = unicodedata.normalize("NFKC", re.sub("[¹²³⁴-⁹]", "", text[:200]))
    if _NUMBER_OR_MONTH.fullmatch(text):
        return None
    for pattern in _DATES:
        match = pattern.fullmatch(text)
        if match and (pattern is not _DATES[2] or _MONTHS.search(text)):
            return Period(int(match[1]), 1)
    if span := _RANGE.search(text):
        return _span(int(span[1]), span[2], _stem(text, span))
    years = list(_LONE_YEAR.finditer(text))
    if len(years) != 1 or re.fullmatch(r"[-+0-9.,eE ]+", text):
        return None
    return Period(int(years[0][1]), 1, _stem(text, years[0]))


def parse_period_cell(text: str) -> Period | None:
    """In a column that is known to hold periods, 2,005 is a year too."""
    without_thousands = re.sub(r"^([12])[,. '](?=[0-9]{3}$)", r"\1", text)
    return parse_period(as_month(text)) or parse_period(without_thousands)


def as_month(text: str) -> str:
    return f"0{text}" if _NUMBER_OR_MONTH.fullmatch(text) else text


def _stem(text: str, match: re.Match[str]) -> str:
    stem = fold(f"{text[: match.start()]} {text[match.end() :]}")
    return "" if stem == "x" else stem


def _span(start: int, end_digits: str, stem: str) -> Period | None:
    end = int(end_digits)
    length = end - start if len(end_digits) == 4 else (end - start) % 100
    if (start % 5, length) in ((0, 4), (0, 5), (1, 4)):
        return Period(start // 5 * 5 + 3, 5, stem)
    if len(end_digits) == 2 and 1 <= end <= 12 and not 1 <= length <= 5:
        return Period(start, 1, stem)  # a year and a month
    return (
        Period(start, 0, stem) if length > 0 and FIRST_YEAR < start + length < LAST_YEAR else None
    )


def as_text_cell(text: str) -> str:
    """With the apostrophe that keeps a spreadsheet from reading text as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def quoted_cell(text: str) -> str:
    return '"' + as_text_cell(text).replace('"', '""') + '"'
