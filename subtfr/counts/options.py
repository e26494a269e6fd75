"""The files that a table of births needs beside it, and the regions to merge in all of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from subtfr.base.errors import InputError, as_list
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Input, Option, Options, option
from subtfr.tables.options import as_texts, table_input
from subtfr.tables.text.cleaning import cell_text

DATE = Option(
    kinds.choice("start", "middle", "end"),
    "When in the births' year each count was taken. By default it is the date in the header, "
    "or else the middle of the year.",
    name="date",
)


def _mergers(given: Any) -> Iterable[Any]:
    """List the mergers, which Python gives as a mapping and the command line as texts."""
    return given.items() if isinstance(given, Mapping) else as_list(given)


def _checked_merger(merger: Any, flag: str) -> tuple[str, tuple[str, ...]]:
    """Return the new name and the old ones, from such a pair or from "East=East,West"."""
    if isinstance(merger, tuple) and len(merger) == 2:
        new = cell_text(merger[0])
        olds = as_texts(merger[1])
    else:
        new, _, names = str(merger).partition("=")
        olds = names.split(",")
    if not new.strip() or not olds or not all(old.strip() for old in olds):
        raise InputError(f"{flag} takes a new region and its old ones, as in 'East=East,West'.")
    return new.strip(), tuple(old.strip() for old in olds)


@dataclass(frozen=True, kw_only=True)
class CountOptions(Options):
    """The options of every function that reads births and women."""

    population: Input | None = table_input(
        "The observed population by region, age and year. Its women turn births into rates.", DATE
    ).field()
    ages: Input | None = table_input(
        "Rates by age, if the table has none. A few years, or only the nation, are enough."
    ).field()
    age_reached: bool = option(
        kinds.SWITCH,
        "The mothers' ages are those that they reach in the year, and not those at the birth.",
        False,
    )
    merge: tuple[tuple[str, tuple[str, ...]], ...] | None = option(
        kinds.ValueKind("NEW=OLD,OLD", _checked_merger, split=_mergers),
        "Join these regions in every input and every year. The new name may be one of the old.",
        is_repeatable=True,
    )
