"""Chooses the regions among a table's places, and reads what the table says of each place.

A place is one name and code as the file has them. A region may have several places, as when its
name is spelled in two ways.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, flags, quoted
from subtfr.counts.merging.rows import Groups
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.regions import is_named, places_by_region, unit_numbers
from subtfr.tables.meaning.totals import refuse_other_countries
from subtfr.tables.options import TableOptions, as_texts
from subtfr.tables.records.records import Records
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import parse_period_cell


class Choice(NamedTuple):
    """What becomes of the places of one country."""

    regions: Groups
    not_included: list[int]  # by their include_code
    excluded: list[int]  # by --exclude
    notes: Notes


def choose_regions(
    records: Records, country: Country, places: list[int], options: TableOptions
) -> Choice:
    """Group a country's places into regions, without those that the table or the user rules out."""
    notes = Notes()
    included: list[int] = []
    not_included: list[int] = []
    for place in places:
        if _is_included(records, place):
            included.append(place)
        else:
            not_included.append(place)
    names = {records.places[place].name or records.places[place].code for place in not_included}
    if names:
        topic = Topic.NATIONAL_ROW if len(names) == 1 else None
        notes.add(f"{country}: left out {quoted(sorted(names))} (include_code).", topic)

    regions = places_by_region(records, included, notes)
    patterns = as_texts(options.exclude)
    excluded_regions = [region for region in regions if is_named(region, patterns)]
    excluded: list[int] = []
    for region in excluded_regions:
        excluded += regions.pop(region)
    if excluded_regions:
        excluded_names = quoted(region.name for region in excluded_regions)
        notes.add(f"{country}: left out {excluded_names}, as {flags.exclude} asks.")

    layout = records.layouts[0]
    names_its_countries = "country_code" in layout.roles or "country_name" in layout.roles
    if not names_its_countries:
        column = layout.roles.get("code", layout.roles.get("name", 0))
        refuse_other_countries(country, list(regions), layout.table.name_in_option(column))
    return Choice(regions, not_included, excluded, notes)


def _is_included(records: Records, place: int) -> bool:
    """Say whether the place has the include_code 1 or 2, or none at all."""
    text = records.places[place].include
    code = as_code(text) if text else None
    if text and code is None and not is_missing(text):
        address = records.address(records.first_of(place), "include")
        raise InputError(f"{address}: expected 0, 1 or 2.")
    return code in (1, 2, None)


def last_observed_label(records: Records, places: Iterable[int]) -> float:
    """Return the earliest period that last.observed gives to these places, or else infinity."""
    earliest = np.inf
    for place in places:
        text = records.places[place].last_observed
        if not text or is_missing(text):
            continue
        period = parse_period_cell(text)
        if not period or not period.step:
            address = records.address(records.first_of(place), "last_observed")
            raise InputError(f"{address}: '{text}' is not a year.")
        earliest = min(earliest, period.label)
    return earliest


def account_for_other_places(
    records: Records, wanted: Iterable[list[int]], choices: Sequence[Choice]
) -> None:
    """Tell the ledger why the places that are no regions were left out.

    `wanted` has the places of each country that was asked for.
    """

    def is_among(places: Iterable[list[int]]) -> np.ndarray:
        return unit_numbers(places, records) >= 0

    records_by_reason = {
        "they are of a country that was not asked for": ~is_among(wanted),
        "their include_code leaves them out": is_among(choice.not_included for choice in choices),
        f"{flags.exclude} leaves them out": is_among(choice.excluded for choice in choices),
    }
    for reason, is_left_out in records_by_reason.items():
        records.ledger.mark(records["cell"][is_left_out], Reason(reason))
