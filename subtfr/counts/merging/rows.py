"""Puts each merged region in the place of its members, in the rows of the table of fertility."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, listing, quoted
from subtfr.counts.merging.members import (
    Merger,
    merged_region,
    parts_of,
    regions_named,
)
from subtfr.counts.merging.values import RegionMerger, Weigher
from subtfr.observed.regions import Region
from subtfr.tables.meaning.regions import in_order
from subtfr.tables.meaning.series import RegionRows

Groups = dict[Region, list[int]]  # the places of each region


def with_mergers(
    countries: dict[Country, Groups], mergers: Sequence[Merger], source: str, *, must_find: bool
) -> dict[Country, Groups]:
    """Return the countries with each merged region in the place of its members.

    With `must_find`, a merger is refused unless some country has all its members.
    """
    merged: dict[Country, list[Region]] = {country: [] for country in countries}
    for new_name, old_names in mergers:
        unknown_by_country = []
        for country, groups in countries.items():
            members, unknown = regions_named(old_names, list(groups))
            unknown_by_country.append(unknown)
            if not unknown:
                existing = [*groups, *merged[country]]
                merged[country].append(merged_region(new_name, members, existing))
        if must_find and all(unknown_by_country):
            fewest = min(unknown_by_country, key=len)
            raise InputError(f"{flags.merge}: {source} has no region {quoted(fewest)}.")
    return {country: _regrouped(groups, merged[country]) for country, groups in countries.items()}


def _regrouped(groups: Groups, merged: Sequence[Region]) -> Groups:
    """Return one country's regions, where each merged one has the places of all its parts."""
    times_named = Counter(part for region in merged for part in parts_of(region))
    named_twice = [part.name for part, count in times_named.items() if count > 1]
    if named_twice:
        raise InputError(
            f"{flags.merge} names {quoted(named_twice)} in two mergers. Give one, with all the "
            "regions that are together today."
        )
    regrouped = {region: places for region, places in groups.items() if region not in times_named}
    for region in merged:
        regrouped[region] = [place for part in parts_of(region) for place in groups.get(part, [])]
    return in_order(regrouped)


def merged_series(
    series: RegionRows,
    old: dict[Country, Groups],
    new: dict[Country, Groups],
    weigh: Weigher | None,
    missing_is_zero: bool,
    notes: Notes,
) -> RegionRows:
    """Return the series with one row for each new region and period.

    The units of `series` number the regions of `old`, and those of the result the ones of `new`.
    """
    old_regions = [(country, region) for country, groups in old.items() for region in groups]
    new_regions = [(country, region) for country, groups in new.items() for region in groups]
    old_unit_of = {key: unit for unit, key in enumerate(old_regions)}
    new_unit_of = {
        (country, part): unit
        for unit, (country, region) in enumerate(new_regions)
        for part in parts_of(region)
    }
    # Old rows with the same new unit, period and step become one new row.
    new_unit_of_row = np.array([new_unit_of[key] for key in old_regions])[series.units]
    keys, first_old_rows, new_row_of = np.unique(
        [new_unit_of_row, series.periods, series.steps],
        return_index=True,
        return_inverse=True,
        axis=1,
    )
    new_row_of = new_row_of.ravel()
    units, periods, steps = keys
    values = {measure: by_row[first_old_rows] for measure, by_row in series.values.items()}

    for unit, (country, region) in enumerate(new_regions):
        if not region.members:
            continue
        old_rows = np.flatnonzero(new_unit_of_row == unit)
        new_rows = np.flatnonzero(units == unit)
        part_units = [old_unit_of.get((country, part), -1) for part in parts_of(region)]
        part_of_row = [part_units.index(old_unit) for old_unit in series.units[old_rows]]
        period_of_row = new_row_of[old_rows] - new_rows[0]
        by_part = {}
        for measure, by_row in series.values.items():
            by_part[measure] = np.full((len(part_units), len(new_rows), by_row.shape[1]), np.nan)
            by_part[measure][part_of_row, period_of_row] = by_row[old_rows]
        merger = RegionMerger(
            series, country, region, periods[new_rows], steps[new_rows], weigh, missing_is_zero
        )
        for measure, merged in merger.merged_values(by_part, notes).items():
            values[measure][new_rows] = merged
        names = listing(member.name for member in region.members)
        notes.add(f"Merged {names} into '{region.name}'.")
    return replace(
        series,
        row_of_record=new_row_of[series.row_of_record],
        units=units,
        periods=periods,
        steps=steps,
        values=values,
        name_of=lambda unit: new_regions[unit][1].name,
    )
