"""Takes the ages from another table than that of TFR."""

from dataclasses import replace

import numpy as np

from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, listing
from subtfr.observed.country_table import CountryTable
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.meaning.totals import find_totals


def ages_of_country(
    country: Country, other: TableData, *, is_alone: bool, has_parent: bool = False
) -> CountryTable:
    """Find a country in the other table. `is_alone` says that the table of TFR has no other."""
    tables = {table.country: table for table in other.countries}
    match = find_country(country, tables)
    if match is None and len(tables) == 1 and is_alone:
        # Either file may name no country, and the code of a parent region is no country's.
        (only_country,) = tables
        if has_parent or Country() in (country, only_country):
            match = only_country
    if match is None:
        raise InputError(f"{other.source} has no ages for {country}. It has {listing(tables)}.")
    if not tables[match].has_ages:
        raise InputError(
            f"{other.source} has no rates by age. Name its column of ages with "
            f"{flags.age_column.of(flags.ages)}."
        )
    return tables[match]


def with_ages_from(
    table: CountryTable, other: CountryTable, source: str, notes: Notes
) -> CountryTable:
    """Return the table with the other one's rates by age, for its regions and for its nation."""
    other = _with_shares_as_rates(other, source, notes)
    matches = matching_regions(table.regions, other.regions, source, notes)
    unmatched = [row for row, region in enumerate(other.regions) if region not in matches]
    nation_rows = _rows_of_the_nation(table, other, unmatched, source, notes)
    nation = other.with_total(nation_rows).total
    lacking = [
        region.name for region, match in zip(table.regions, matches, strict=True) if not match
    ]
    has_other_regions = len(unmatched) > len(set(nation_rows))
    if not any(matches) and (nation is None or (has_other_regions and other.total)):
        raise InputError(
            f"{source} has no region of {table.country}, by name or by a code that the two tables "
            f"agree on. It has {listing(region.name for region in other.regions)}."
        )
    if not any(matches):
        notes.add(f"{table.country}: {source} has only the nation, so all regions get its pattern.")
    elif lacking:
        notes.warn(
            f"{table.country}: {source} has no ages for {listing(lacking)}, so they get the "
            "nation's pattern. Spell each name as in the table of TFR."
        )
    position = {region: index for index, region in enumerate(other.regions)}
    positions = [position[match] if match else -1 for match in matches]
    by_age = other.by_age.of_regions(positions, len(other.regions)) if other.by_age else None
    return replace(table, by_age=by_age, total=nation)


def _rows_of_the_nation(
    table: CountryTable, other: CountryTable, unmatched: list[int], source: str, notes: Notes
) -> list[int]:
    """Return those `unmatched` regions of the other table that are the whole country."""
    totals = find_totals(table.country, other.regions, None, Notes())
    rows = [row for row in totals if row in unmatched]
    if table.total:
        (same,) = matching_regions(table.total.regions, other.regions, source, Notes())
        rows += [row for row in unmatched if other.regions[row] == same]
    if other.total or rows or len(other.regions) != 1 or not unmatched:
        return rows
    (only_area,) = other.regions
    if only_area.name:
        notes.warn(
            f"{table.country}: '{only_area.name}', the only area of {source}, is taken for the "
            "nation."
        )
    return unmatched


def _with_shares_as_rates(table: CountryTable, source: str, notes: Notes) -> CountryTable:
    """Divide percentages of TFR by the widths of their age groups, if those widths differ.

    A percentage is that of a whole group, and a rate is that of one year of age.
    """
    if table.total:
        table = replace(table, total=_with_shares_as_rates(table.total, source, Notes()))
    if table.by_age is None:
        return table
    data = table.by_age.data[np.isfinite(table.by_age.data["rate"])]
    if len(np.unique(data["age_width"])) < 2:
        return table
    _, schedule_of_row = np.unique(data[["region", "period"]], return_inverse=True)
    sums = np.bincount(schedule_of_row, data["rate"])
    # Percentages sum to 1 if they were read as per 100, and to 0.1 if as per 1,000.
    if not (_nearly_all_equal(sums, 1) or _nearly_all_equal(sums, 0.1)):
        return table
    notes.add(f"{table.country}: the values of {source} sum to 100%, so they are shares of TFR.")
    data["rate"] /= data["age_width"]
    return replace(table, by_age=replace(table.by_age, data=data))


def _nearly_all_equal(sums: np.ndarray, whole: float) -> bool:
    """Say whether more than nine in ten of the sums are within 0.5% of `whole`."""
    return bool(np.mean(np.abs(sums / whole - 1) < 0.005) > 0.9)
