"""Joins a table of births, or of rates, with the women of another file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.counts.births import all_births, are_births, has_ages
from subtfr.counts.region_sums import RegionSums
from subtfr.counts.timing import check_years
from subtfr.counts.women.checks import warn_of_missing_ages
from subtfr.counts.women.file import WomenFile
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.mean_women import mean_women
from subtfr.observed.population import NEEDED_AGES, Population
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.regions import is_named
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.meaning.totals import find_totals, has_zero_for_nation
from subtfr.tables.options import TableOptions, as_texts
from subtfr.tables.text.vocabulary import measure_named


def women_of_regions(
    file: WomenFile,
    country: Country,
    regions: Sequence[Region],
    sums: RegionSums,
    series: RegionRows,
    rows: Ints,
    first_unit: int,
    options: TableOptions,
    notes: Notes,
) -> Population:
    """Return the women of a country's regions, which are the `rows` of the series.

    The regions' births and women are all that is known of them yet, so a total is among them.
    """
    units = series.units[rows] - first_unit
    years, times = np.unique(series.periods[rows], return_inverse=True)
    births = np.zeros((len(regions), len(years)))
    births[units, times] = np.nan_to_num(all_births(series)[rows])
    has_values = np.any([np.any(x[rows] > 0, axis=1) for x in series.values.values()], axis=0)
    without_values = np.setdiff1d(np.arange(len(regions)), units[has_values]).tolist()
    # The file need not have the women of a row that is the sum of others.
    sums_of_all = [row for row, x in enumerate(regions) if x in (sums.whole, sums.nearly_whole)]
    subtotals = [row for row, region in enumerate(regions) if region in sums.subtotals]
    women = file.of(
        country,
        regions,
        notes,
        totals=_rows_of_the_nation(country, regions, sums, series, options),
        unneeded=[*without_values, *sums_of_all, *subtotals],
        excluded=as_texts(options.exclude),
    )
    # A total of births that the regions add up to belongs with the sum of their women.
    for row in sums_of_all:
        is_part = women.has_region
        if not is_part[row]:
            is_part[subtotals] = False
            parts = women.women[is_part]
            is_unknown = np.isnan(parts).all(axis=0)
            women.women[row] = np.where(is_unknown, np.nan, np.nansum(parts, axis=0))

    if len(rows):
        check_years(women, years, int(series.steps[rows].max()), are_births(series), notes)
    if are_births(series):
        warn_of_missing_ages(women, regions, years, notes)
    if are_births(series) and not measure_named(series.records.name_of(Quantity.BIRTHS)):
        _refuse_rates(births, women.of_childbearing_age(), series.records.source)
    return women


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
    """Births are as unequal as the regions' women are. Rates that were rounded are not."""
    is_known = (values > 0).any(axis=1) & (women > 0).any(axis=1)
    if is_known.sum() > 1:
        own, sizes = (np.log(np.nanmax(x[is_known], axis=1)) for x in (values, women))
        if own.std() < 0.5 * (own - sizes).std() and sizes.std() > 0.3:
            raise InputError(
                f"The values of {source} do not grow with the regions' women, so they are no "
                f"births. If they are rates, say how many women they are for with {flags.per}."
            )


def with_column_of_women(
    series: RegionRows, women: Sequence[tuple[Population, Ints, int]], reach: float, notes: Notes
) -> RegionRows:
    """Give each age group of the series its women, as if the table had a column of them.

    `women` has for each country its women, its rows of the series and its first unit. The first and
    the last count hold for `reach` years beyond them.
    """
    values = dict(series.values)
    if are_births(series):
        values[Quantity.BIRTHS] = values[Quantity.BIRTHS] / series.steps[:, None]
        if series.steps.max(initial=1) == 5:
            notes.add("The births of a five-year period are taken as those of all its five years.")
    if not has_ages(series):
        return replace(series, values=values)
    if Quantity.WOMEN in values:
        notes.add(
            f"The women of {Path(women[0][0].source).name} take the place of the table's own."
        )
    own = Schedules(
        series.of(Quantity.BIRTHS if are_births(series) else Quantity.RATE), series.records.ages
    )
    groups = Schedules(np.where(np.isfinite(own.values) | own.gaps(), 0.0, np.nan), own.ages)
    spans = np.where(
        groups.is_fertile, 1000 * groups.first_ages.astype(np.int32) + groups.widths, 0
    )
    keys = np.unique(spans[spans > 0])
    ages = AgeGroups(keys // 1000, keys % 1000)
    joined = np.full(spans.shape, np.nan)
    for population, rows, first_unit in women if len(keys) else ():
        _warn_of_wide_groups(population, ages, notes)
        for step in np.unique(series.steps[rows]).tolist():
            part = rows[series.steps[rows] == step]
            years, times = np.unique(series.periods[part], return_inverse=True)
            means = mean_women(population, ages, years, step, reach)
            means = means[series.units[part] - first_unit, times]
            joined[part] = np.take_along_axis(means, np.searchsorted(keys, spans[part]), axis=1)
    joined[spans == 0] = np.nan
    return replace(series, values=values | {Quantity.WOMEN: joined})


def _warn_of_wide_groups(women: Population, wanted: AgeGroups, notes: Notes) -> None:
    own, borders = women.ages, wanted.first[np.isin(wanted.first, NEEDED_AGES)]
    is_split = np.any((own.first[:, None] < borders) & (borders < own.end[:, None]), axis=1)
    if (is_wide := is_split & (own.width > 5)).any():
        notes.warn(
            f"{Path(women.source).name} has wider age groups than the table, such as "
            f"{own.labels[is_wide.argmax()]}. Its women were spread evenly over each, which can "
            "move TFR by several per cent."
        )
