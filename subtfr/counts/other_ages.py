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
    found = find_country(country, tables)
    if found is None and len(tables) == 1 and is_alone:
        # Either file may name no country, and the code of a parent region is no country's.
        found = next(iter(tables)) if has_parent or Country() in (country, *tables) else None
    if found is None:
        raise InputError(f"{other.source} has no ages for {country}. It has {listing(tables)}.")
    if not tables[found].has_ages:
        raise InputError(
            f"{other.source} has no rates by age. Name its column of ages with "
            f"{flags.age_column.of(flags.ages)}."
        )
    return tables[found]


def with_ages_from(
    table: CountryTable, other: CountryTable, source: str, notes: Notes
) -> CountryTable:
    """Return the table with the other one's rates by age, for its regions and for its nation."""
    other = _with_shares_as_rates(other, source, notes)
    matches = matching_regions(table.regions, other.regions, source, notes)
    rest = [index for index, region in enumerate(other.regions) if region not in matches]
    totals = [x for x in find_totals(table.country, other.regions, None, Notes()) if x in rest]
    if table.total:
        (same,) = matching_regions(table.total.regions, other.regions, source, Notes())
        totals += [index for index in rest if other.regions[index] == same]
    if not other.total and not totals and len(other.regions) == 1 and rest:
        totals = rest
        if other.regions[0].name:
            notes.warn(
                f"{table.country}: '{other.regions[0].name}', the only area of {source}, is taken "
                "for the nation."
            )
    nation = other.with_total(totals).total
    lacking = [region.name for region, x in zip(table.regions, matches, strict=True) if not x]
    if not any(matches) and (nation is None or (len(rest) > len(set(totals)) and other.total)):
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
    by_age = other.by_age and other.by_age.of_regions(positions, len(other.regions))
    return replace(table, by_age=by_age, total=nation)


def _with_shares_as_rates(table: CountryTable, source: str, notes: Notes) -> CountryTable:
    """A percentage is that of a whole group. A rate is that of one year of age."""
    total = table.total and _with_shares_as_rates(table.total, source, Notes())
    if table.by_age is None:
        return replace(table, total=total)
    data = table.by_age.data[np.isfinite(table.by_age.data["rate"])]
    if len(np.unique(data["age_width"])) < 2:
        return replace(table, total=total)
    rows = np.unique(data[["region", "period"]], return_inverse=True)[1]
    sums = np.bincount(rows, data["rate"])
    if not any(np.mean(np.abs(sums / whole - 1) < 0.005) > 0.9 for whole in (0.1, 1)):
        return replace(table, total=total)
    notes.add(f"{table.country}: the values of {source} sum to 100%, so they are shares of TFR.")
    data["rate"] /= data["age_width"]
    return replace(table, by_age=replace(table.by_age, data=data), total=total)
