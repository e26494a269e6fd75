"""Joins a table of births, or of rates, with the women of another file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.counts.births import all_births, are_births, has_ages
from subtfr.counts.region_sums import RegionSums
from subtfr.counts.timing import check_years, has_births_of_a_mean_year
from subtfr.counts.women.checks import warn_of_missing_ages
from subtfr.counts.women.file import WomenFile
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.mean_women import mean_women
from subtfr.observed.on_groups import GROUP_KEY
from subtfr.observed.population import NEEDED_AGES, Population
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.regions import is_named
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.meaning.totals import find_totals, has_zero_for_nation
from subtfr.tables.options import TableOptions, as_texts
from subtfr.tables.text.vocabulary import measure_named

# If the logarithms of the regions' women vary less than this, births and rates look the same.
_UNEQUAL_SIZES = 0.3


class CountryRows(NamedTuple):
    """Where one country stands in a series that may have several."""

    rows: Ints
    first_unit: int  # the number that the series gives to the country's first region


def women_of_regions(
    file: WomenFile,
    country: Country,
    regions: Sequence[Region],
    sums: RegionSums,
    series: RegionRows,
    country_rows: CountryRows,
    options: TableOptions,
    notes: Notes,
) -> Population:
    """Return the file's women for each of a country's regions, and check them against the births.

    Totals and subtotals are still among the `regions`, since they are taken out later.
    """
    rows, first_unit = country_rows
    region_of_row = series.units[rows] - first_unit
    years, year_of_row = np.unique(series.periods[rows], return_inverse=True)
    births = np.zeros((len(regions), len(years)))
    births[region_of_row, year_of_row] = np.nan_to_num(all_births(series)[rows])

    # The file need not have the women of a region without values, or of a sum of other regions.
    has_values = np.zeros(len(rows), np.bool_)
    for values in series.values.values():
        has_values |= np.any(values[rows] > 0, axis=1)
    without_values = np.setdiff1d(np.arange(len(regions)), region_of_row[has_values]).tolist()
    wholes = (sums.whole, sums.nearly_whole)
    sums_of_all = [row for row, region in enumerate(regions) if region in wholes]
    subtotals = [row for row, region in enumerate(regions) if region in sums.subtotals]
    women = file.women_for(
        country,
        regions,
        notes,
        totals=_rows_of_the_nation(country, regions, sums, series, options),
        unneeded=[*without_values, *sums_of_all, *subtotals],
        excluded=as_texts(options.exclude),
    )
    for row in sums_of_all:
        if not women.has_region[row]:
            women.women[row] = _women_of_all_regions(women, subtotals)

    if len(rows):
        check_years(women, years, int(series.steps[rows].max()), are_births(series), notes)
    if are_births(series):
        warn_of_missing_ages(women, regions, years, notes)
        if not measure_named(series.records.name_of(Quantity.BIRTHS)):
            _refuse_rates(births, women.of_childbearing_age(), series.records.source)
    return women


def _women_of_all_regions(women: Population, subtotals: list[int]) -> Floats:
    """Return the sum over the regions that are no subtotals, with the shape (time, age)."""
    is_part = women.has_region
    is_part[subtotals] = False
    parts = women.women[is_part]
    is_unknown = np.isnan(parts).all(axis=0)
    return np.where(is_unknown, np.nan, np.nansum(parts, axis=0))


def _rows_of_the_nation(
    country: Country,
    regions: Sequence[Region],
    sums: RegionSums,
    series: RegionRows,
    options: TableOptions,
) -> list[int]:
    """Return the rows that the user names. Else return those that the counts or the names show."""
    stated = as_texts(options.national_row)
    if stated:
        return [row for row, region in enumerate(regions) if is_named(region, stated)]
    by_counts = [row for row, region in enumerate(regions) if region == sums.whole]
    zero_is_nation = has_zero_for_nation(series.records)
    return by_counts + find_totals(country, regions, None, Notes(), zero_is_nation)


def _refuse_rates(values: Floats, women: Floats, source: str) -> None:
    """Refuse values that do not grow with the women. They are rounded rates, and no births.

    Both arrays have the shape (region, time). Births vary much more between regions than births
    per woman do. For rates it is the other way round.
    """
    is_known = (values > 0).any(axis=1) & (women > 0).any(axis=1)
    if is_known.sum() < 2:
        return
    log_values = np.log(np.nanmax(values[is_known], axis=1))
    log_women = np.log(np.nanmax(women[is_known], axis=1))
    values_are_alike = log_values.std() < 0.5 * (log_values - log_women).std()
    if values_are_alike and log_women.std() > _UNEQUAL_SIZES:
        raise InputError(
            f"The values of {source} do not grow with the regions' women, so they are no "
            f"births. If they are rates, say how many women they are for with {flags.per}."
        )


def with_column_of_women(
    series: RegionRows,
    countries: Sequence[tuple[Population, CountryRows]],
    reach: float,
    notes: Notes,
) -> RegionRows:
    """Give each age group of the series its `mean_women`, as if the table had a column of them.

    The births of a five-year period become yearly births, so that births / women is a yearly rate.
    The first and the last count of women hold for `reach` years beyond them.
    """
    values = dict(series.values)
    if are_births(series) and series.steps.max(initial=1) == 5:
        if has_births_of_a_mean_year(series.records):
            notes.add("The births of a five-year period are those of a mean year, by the title.")
        else:
            values[Quantity.BIRTHS] = values[Quantity.BIRTHS] / series.steps[:, None]
            notes.add(
                "The births of a five-year period are taken as those of all its five years. If "
                "they are a yearly mean, write 'Average annual births' above the header."
            )
    if not has_ages(series):
        return replace(series, values=values)
    if Quantity.WOMEN in values:
        first_women, _ = countries[0]
        file_name = Path(first_women.source).name
        notes.add(f"The women of {file_name} take the place of the table's own.")
    values[Quantity.WOMEN] = _women_by_row_and_age(series, countries, reach, notes)
    return replace(series, values=values)


def _women_by_row_and_age(
    series: RegionRows,
    countries: Sequence[tuple[Population, CountryRows]],
    reach: float,
    notes: Notes,
) -> Floats:
    """Return the mean women for each cell of the series, with the shape (row, age)."""
    key_of_cell = _age_group_keys(series)
    keys = np.unique(key_of_cell[key_of_cell > 0])
    women = np.full(key_of_cell.shape, np.nan)
    if not len(keys):
        return women
    groups = AgeGroups(keys // GROUP_KEY, keys % GROUP_KEY)
    for population, (country_rows, first_unit) in countries:
        _warn_of_wide_groups(population, groups, notes)
        for step in np.unique(series.steps[country_rows]).tolist():
            rows = country_rows[series.steps[country_rows] == step]
            years, year_of_row = np.unique(series.periods[rows], return_inverse=True)
            means = mean_women(population, groups, years, step, reach)  # (region, year, group)
            means = means[series.units[rows] - first_unit, year_of_row]  # (row, group)
            group_of_cell = np.searchsorted(keys, key_of_cell[rows])
            women[rows] = np.take_along_axis(means, group_of_cell, axis=1)
    women[key_of_cell == 0] = np.nan
    return women


def _age_group_keys(series: RegionRows) -> Ints:
    """Return the key of each cell's age group by (row, age), or 0 if the cell needs no women."""
    measure = Quantity.BIRTHS if are_births(series) else Quantity.RATE
    schedules = Schedules(series.of(measure), series.records.ages)
    needs_women = np.isfinite(schedules.values) | schedules.gaps()
    groups = Schedules(np.where(needs_women, 0.0, np.nan), schedules.ages)
    keys = GROUP_KEY * groups.first_ages.astype(np.int32) + groups.widths
    return np.where(groups.is_fertile, keys, 0)


def _warn_of_wide_groups(women: Population, wanted: AgeGroups, notes: Notes) -> None:
    """Warn if a group of women that is wider than five years must be split."""
    given = women.ages
    borders = wanted.first[np.isin(wanted.first, NEEDED_AGES)]
    is_split = np.any((given.first[:, None] < borders) & (borders < given.end[:, None]), axis=1)
    is_wide = is_split & (given.width > 5)
    if is_wide.any():
        notes.warn(
            f"{Path(women.source).name} has wider age groups than the table, such as "
            f"{women.ages.labels[is_wide.argmax()]}. Its women were spread evenly over each, "
            "which can move TFR by several per cent."
        )
