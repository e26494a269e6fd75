"""Makes the texts of a report, in English or in the language of `in_language`.

Each text is one whole phrase with named fields, so that a translator can change its order.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from subtfr.base.countries import Country, iso_name, letter_codes
from subtfr.base.notes import Note, NoteKind, announce, counted, quoted

if TYPE_CHECKING:
    from babel import Locale

FIELD = re.compile(r"\{([a-z_]+)\}")
MINUS = "−"


@dataclass(frozen=True)
class Catalogue:
    """One language. `catalogue.py` reads it."""

    name: str  # what a message calls it
    locale: "Locale"  # It decides how numbers are written.
    # By its English singular, the forms of each phrase. English itself has None.
    phrases: Mapping[str, tuple[str, ...]] | None
    plural_form: Callable[[int], int]  # gives the position of the form that suits a count


class NumberMarks(NamedTuple):
    decimal: str = "."
    thousands: str = ","


@dataclass
class _InUse:
    catalogue: Catalogue
    marks: NumberMarks
    missing: dict[str, None] = field(default_factory=dict)  # the phrases that stayed in English


_in_use: ContextVar[_InUse | None] = ContextVar("language of the report", default=None)


@contextmanager
def in_language(catalogue: Catalogue | None) -> Iterator[None]:
    """Make all texts inside the block in this language. One warning names what it lacks."""
    if catalogue is None:
        yield
        return
    symbols = catalogue.locale.number_symbols["latn"]
    in_use = _InUse(catalogue, NumberMarks(symbols["decimal"], symbols["group"]))
    token = _in_use.set(in_use)
    try:
        yield
    finally:
        _in_use.reset(token)
    if in_use.missing:
        text = (
            f"{catalogue.name} has no translation for {counted(len(in_use.missing), 'phrase')} of "
            f"this report, which stay in English: {quoted(in_use.missing, 3)}."
        )
        announce([Note(text, NoteKind.WARNING)])


def phrase(text: str) -> str:
    """Mark a phrase that is kept in a constant, and given to `say` later."""
    return text


def say(text: str, /, **fields: object) -> str:
    """Return a phrase with its fields filled in. What a field holds stays as it is."""
    return _filled(_translated(text, None) or text, fields)


def say_counted(singular: str, plural: str, count: int, /, **fields: object) -> str:
    """Return the form of a phrase that suits a count. The field {count} is that number."""
    form = _translated(singular, count) or (singular if count == 1 else plural)
    return _filled(form, {"count": number(count), **fields})


def _translated(english: str, count: int | None) -> str | None:
    in_use = _in_use.get()
    if in_use is None or in_use.catalogue.phrases is None:
        return None
    forms = in_use.catalogue.phrases.get(english, ())
    with suppress(IndexError, ZeroDivisionError):  # A faulty rule for plurals finds no form either.
        return forms[0 if count is None else in_use.catalogue.plural_form(count)]
    in_use.missing[english] = None
    return None


def translated_phrases() -> list[str]:
    """Return all the texts of the language in use, so that fonts can be found for them."""
    in_use = _in_use.get()
    phrases = in_use.catalogue.phrases if in_use else None
    return [form for forms in (phrases or {}).values() for form in forms]


def language_code() -> str:
    """Return a code such as "es" or "de-CH"."""
    in_use = _in_use.get()
    return str(in_use.catalogue.locale).replace("_", "-") if in_use else "en"


def is_right_to_left() -> bool:
    in_use = _in_use.get()
    return in_use is not None and in_use.catalogue.locale.text_direction == "rtl"


def country_name(country: Country) -> str:
    """Translate a country's usual English name. Any other name is the user's own, and stays."""
    in_use = _in_use.get()
    if (
        in_use
        and in_use.catalogue.phrases
        and country.code
        and iso_name(country.code) == country.name
    ):
        two_letters = min(letter_codes(country.code), key=len).upper()
        return str(in_use.catalogue.locale.territories.get(two_letters, country.name))
    return str(country)


def number_marks() -> NumberMarks:
    in_use = _in_use.get()
    return in_use.marks if in_use else NumberMarks()


def number(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    """Write a number, with its thousands set apart. A missing one is ""."""
    if math.isnan(value):
        return ""
    english = f"{value:z,.{decimals}f}"
    if signed and value > 0 and english.strip("0."):
        english = f"+{english}"
    decimal, thousands = number_marks()
    return english.translate({ord("."): decimal, ord(","): thousands, ord("-"): MINUS})


def percent(share: float, decimals: int = 0, *, signed: bool = False) -> str:
    """Write 0.25 as 25%."""
    return say("{number}%", number=number(100 * share, decimals, signed=signed))


def shortest(value: float) -> str:
    """Write a number with only the decimals that it needs, such as 80 or 97.5."""
    _, _, decimals = f"{value:g}".partition(".")
    return number(value, len(decimals))


def in_a_row(texts: Sequence[str]) -> str:
    """Return a list such as "a, b and c"."""
    if len(texts) < 2:
        return "".join(texts)
    return say("{others} and {last}", others=", ".join(texts[:-1]), last=texts[-1])


def some_of(texts: Sequence[str], most: int) -> str:
    """Return a list such as "a, b and 3 more"."""
    if len(texts) <= most:
        return in_a_row(texts)
    rest = number(len(texts) - most)
    return say("{names} and {rest} more", names=", ".join(texts[:most]), rest=rest)


def in_quotes(name: str) -> str:
    return say("'{name}'", name=name)


def in_period(value: str, period: str) -> str:
    return say("{value} in {period}", value=value, period=period)


def with_variant(title: str, variant: str | None) -> str:
    return say("{title}, variant '{variant}'", title=title, variant=variant) if variant else title


def _filled(text: str, fields: Mapping[str, object]) -> str:
    return FIELD.sub(lambda field: str(fields.get(field[1], field[0])), text)
