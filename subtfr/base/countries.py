"""Countries by UN code, name or ISO code."""

import gettext
import locale
import numbers
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

# Everyday names, and the EU's codes, that ISO 3166 does not have.
_OTHER_NAMES = {
    "uk": 826, "great britain": 826, "el": 300, "russia": 643, "turkey": 792, "korea": 410,
    "ivory coast": 384, "macedonia": 807, "swaziland": 748, "cape verde": 132,
    "u s": 840,
}  # fmt: skip
_WORD = re.compile(r"[^\W_]+")


@dataclass(frozen=True)
class Country:
    """As much as is known: a table may give a code, a name, both or neither."""

    code: int | None = None
    name: str = ""

    def __str__(self) -> str:
        if self.name or self.code is None:
            return self.name or "the table"
        return iso_name(self.code) or f"country {self.code}"


def fold(text: str) -> str:
    """Lower case, without accents, and with one space between words."""
    plain = text.casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(plain))


def as_code(value: object) -> int | None:
    """The integer in 36, 36.0, "36", "036" or "36.0"."""
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 19:
        return int(value)  # the usual case, which is quick
    if isinstance(value, numbers.Real):
        return int(float(value)) if float(value).is_integer() else None
    if re.fullmatch(r"[1-9](?:\.[0-9]{1,4})?e\+0[5-9]", str(value)):  # as R writes 500000
        return round(float(str(value)))
    match = re.fullmatch(r"(-?[0-9]{1,18})(?:[.,]0+)?", str(value).strip())
    return int(match[1]) if match else None


def as_country(value: object) -> Country:
    if isinstance(value, Country):
        return value
    code = as_code(value)
    return Country(code) if code is not None else Country(name=str(value).strip())


def find_country(wanted: Country, among: Iterable[Country]) -> Country | None:
    """By code, then by name, and last by what ISO 3166 says that a name or letter code means."""
    known = list(among)
    matches = [c for c in known if wanted.code is not None and c.code == wanted.code]
    matches = matches or [c for c in known if wanted.name and fold(c.name) == fold(wanted.name)]
    if not matches and (code := with_code(wanted).code) is not None:
        matches = [c for c in known if with_code(c).code == code]
    return matches[0] if matches else None


def with_code(country: Country) -> Country:
    if country.code is not None or not country.name:
        return country
    return Country(_codes_by_name().get(_words(country.name)), country.name)


@cache
def iso_name(code: int) -> str:
    record = _iso_record(code)
    return str(getattr(record, "common_name", record.name)) if record else ""


@cache
def letter_codes(code: int | None) -> set[str]:
    record = _iso_record(code)
    eu_codes = {name.upper() for name in ("uk", "el") if _OTHER_NAMES[name] == code}
    return {record.alpha_2, record.alpha_3} | eu_codes if record else set()


@cache
def names_of(country: Country) -> frozenset[str]:
    """The country's names in English and its own languages, folded."""
    record = _iso_record(country.code)
    english = _english_names(record) if record else []
    names = {country.name, *english, *(n for n, c in _OTHER_NAMES.items() if c == country.code)}
    if record:
        names |= {
            language.gettext(name) for language in _languages(record.alpha_2) for name in english
        }
    return frozenset(fold(name) for name in names if len(name) > 1)


def is_a_subdivision(country: Country, *, name: str = "", code: str = "") -> bool:
    """Mexico has the state of México, whose code is MEX, and Panama the province of Panamá."""
    import pycountry

    record = _iso_record(country.code)
    subdivisions: Any = pycountry.subdivisions
    regions = subdivisions.get(country_code=record.alpha_2) if record else None
    return any(fold(r.name) == fold(name) or r.code[3:] == code for r in regions or ())


def _words(name: str) -> frozenset[str]:
    return frozenset(fold(name).split()) - {"of", "the"}


def _english_names(record: Any) -> list[str]:
    fields = ("name", "official_name", "common_name")
    return [getattr(record, field) for field in fields if hasattr(record, field)]


def _iso_record(code: int | None) -> Any:
    import pycountry

    records: Any = pycountry.countries
    return None if code is None else records.get(numeric=f"{code:03d}")


@cache
def _codes_by_name() -> dict[frozenset[str], int]:
    import pycountry

    codes = {_words(name): code for name, code in _OTHER_NAMES.items()}
    for record in list[Any](pycountry.countries):
        for name in (*_english_names(record), record.alpha_2, record.alpha_3):
            codes[_words(name)] = int(record.numeric)
    return codes


def _languages(alpha_2: str) -> list[gettext.NullTranslations]:
    """Only its own: in Finnish, Brazil has the name of its capital."""
    import pycountry

    locales = {name.split(".")[0] for name in locale.locale_alias.values() if f"_{alpha_2}" in name}
    return [
        gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [name], fallback=True)
        for name in sorted(locales)
    ]
