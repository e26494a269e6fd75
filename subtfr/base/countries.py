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
_MOST_DIGITS = 18  # A longer code would not fit into an integer of 64 bits.


@dataclass(frozen=True)
class Country:
    """A country, as far as it is known: a table may give a code, a name, both or neither."""

    code: int | None = None
    name: str = ""

    def __str__(self) -> str:
        if self.name:
            return self.name
        if self.code is None:
            return "the table"
        return iso_name(self.code) or f"country {self.code}"


def fold(text: str) -> str:
    """Return a text in lower case, without accents or signs, and with one space between words."""
    plain = text.casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(plain))


def as_code(value: object) -> int | None:
    """Return the integer in 36, 36.0, "36", "036" or "36.0", or None if there is none."""
    if (
        isinstance(value, str)
        and value.isascii()
        and value.isdigit()
        and len(value) <= _MOST_DIGITS
    ):
        return int(value)  # the usual case, which is quick
    if isinstance(value, numbers.Real):
        return int(float(value)) if float(value).is_integer() else None
    if re.fullmatch(r"[1-9](?:\.[0-9]{1,4})?e\+0[5-9]", str(value)):  # as R writes 500000
        return round(float(str(value)))
    match = re.fullmatch(r"(-?[0-9]{1,18})(?:[.,]0+)?", str(value).strip())
    return int(match[1]) if match else None


def as_country(value: object) -> Country:
    """Take a whole number as a country's code, and anything else as its name."""
    if isinstance(value, Country):
        return value
    code = as_code(value)
    return Country(code) if code is not None else Country(name=str(value).strip())


def find_country(wanted: Country, among: Iterable[Country]) -> Country | None:
    """Return the first country that matches, or None.

    We try the code, then the name, and last the code that ISO 3166 gives to the name.
    """
    known = list(among)
    matches = []
    if wanted.code is not None:
        matches = [country for country in known if country.code == wanted.code]
    if not matches and wanted.name:
        matches = [country for country in known if fold(country.name) == fold(wanted.name)]
    if not matches:
        iso_code = with_code(wanted).code
        if iso_code is not None:
            matches = [country for country in known if with_code(country).code == iso_code]
    return matches[0] if matches else None


def with_code(country: Country) -> Country:
    """Fill in a missing code, if ISO 3166 knows the country's name or letter code."""
    if country.code is not None or not country.name:
        return country
    return Country(_codes_by_name().get(_words(country.name)), country.name)


@cache
def iso_name(code: int) -> str:
    """Return the country's usual English name, or "" if ISO 3166 does not have the code."""
    record = _iso_record(code)
    return str(getattr(record, "common_name", record.name)) if record else ""


@cache
def letter_codes(code: int | None) -> set[str]:
    """Return a country's codes of two and three letters, those of the EU included."""
    record = _iso_record(code)
    if not record:
        return set()
    eu_codes = {name.upper() for name in ("uk", "el") if _OTHER_NAMES[name] == code}
    return {record.alpha_2, record.alpha_3} | eu_codes


@cache
def names_of(country: Country) -> frozenset[str]:
    """Return the country's names in English and in its languages, as `fold` writes them."""
    names = {country.name}
    names.update(name for name, code in _OTHER_NAMES.items() if code == country.code)
    record = _iso_record(country.code)
    if record:
        english_names = _english_names(record)
        names.update(english_names)
        for language in _languages(record.alpha_2):
            names.update(language.gettext(name) for name in english_names)
    return frozenset(fold(name) for name in names if len(name) > 1)


def is_a_subdivision(country: Country, *, name: str = "", code: str = "") -> bool:
    """Say whether the country has a region with this name or this code, by ISO 3166-2.

    Mexico has the state of México, whose code is MEX, and Panama the province of Panamá.
    """
    import pycountry

    record = _iso_record(country.code)
    if not record:
        return False
    subdivisions: Any = pycountry.subdivisions
    for region in subdivisions.get(country_code=record.alpha_2) or ():
        _, _, region_code = region.code.partition("-")  # as in MX-MEX
        if fold(region.name) == fold(name) or region_code == code:
            return True
    return False


def _words(name: str) -> frozenset[str]:
    """Return the words of a name, so that "Korea, Republic of" equals "Republic of Korea"."""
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
    """Return the translations of country names into the languages of one country.

    Other languages would mislead: in Finnish, Brazil has the name of its capital.
    """
    import pycountry

    locales = {name.split(".")[0] for name in locale.locale_alias.values() if f"_{alpha_2}" in name}
    return [
        gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [name], fallback=True)
        for name in sorted(locales)
    ]
