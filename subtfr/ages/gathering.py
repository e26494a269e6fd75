"""Gathers a country's history by age, for its regions and for its nation.

A "part" of TFR is an age group's rate times its width, so the parts sum to the TFR. A "share" is
a part divided by that sum.
"""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.constants import NATIONAL
from subtfr.ages.history import AgeHistory, births_from_noise
from subtfr.ages.shapes import late_schedule
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, listing
from subtfr.base.periods import last_year_of, on_years, period_name
from subtfr.counts.nation import national_parts as mean_of_regions
from subtfr.counts.nation import women_by_age
from subtfr.counts.thousands import Evidence, are_in_thousands
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import ByAge
from subtfr.observed.country_table import CountryTable
from subtfr.observed.on_groups import as_shares, groups_of, is_inside, parts_on, summed_on

# The births of one year, for an area whose size nothing shows.
_USUAL_REGIONAL_BIRTHS = 2_000
_USUAL_NATIONAL_BIRTHS = 100_000

_FEWEST_GROUPS = 4  # Fewer age groups do not show a schedule.
_RECENT_YEARS = 5  # An unused rate of these last years gets a warning, and an older one a note.
_PERIODS_OF_TYPICAL_SHARES = 20
_SMALLEST_TYPICAL_SHARE = 1e-4
_LARGEST_RATIO_TO_TFR = 1.1  # The sum of the rates may differ from the TFR by this factor.
_MOST_THOUSANDS_OF_BIRTHS = 500  # If a typical region has more, its counts are not in thousands.
_NEARLY_ZERO = 1e-9


def history_of(
    table: CountryTable, through: int | None, weights: Floats | None, notes: Notes
) -> AgeHistory:
    """Put the rates by age of the regions and the nation on one set of periods and age groups.

    `weights` has the women of each region, if they are known. The years after `through` are not
    used.
    """
    regional_rates = _rates_through(table, through)
    national_rates = _rates_through(table.total, through)
    given_rates = [rates for rates in (regional_rates, national_rates) if rates]
    if not given_rates:
        raise InputError(f"{table.country}: there are no rates by age up to {through}.")
    groups = groups_of(given_rates)
    step = given_rates[0].step
    _refuse_too_few_groups(table, groups)
    _warn_of_unused_groups(table, regional_rates, groups, notes)

    years = np.unique(np.concatenate([rates.years_with_rates for rates in given_rates]))
    no_rates = replace(given_rates[0], data=given_rates[0].data[:0])
    parts, births = _parts_and_births(regional_rates or no_rates, len(table.regions), years, groups)
    # The table's national row is one area, so its arrays lose the axis of areas.
    (row_parts,), (row_births,) = _parts_and_births(national_rates or no_rates, 1, years, groups)

    sizes = _sizes_of_regions(parts, births, weights)
    usable_periods = _count_usable_periods(parts, row_parts, sizes)
    if usable_periods < len(years):
        last_period = int(years[usable_periods - 1])
        _warn_of_unused_periods(
            table, parts[:, usable_periods:], period_name(last_period, step), notes
        )
        # The second pass gets notes that nobody reads, so that nothing is said twice.
        return history_of(table, last_year_of(last_period, step), weights, Notes())

    women = women_by_age(table, years, groups)
    if women is None:
        women = np.broadcast_to(sizes[..., None], parts.shape)
    mean_parts = mean_of_regions(parts, women)
    if np.isfinite(row_parts[-1]).any():
        national_parts = row_parts
        national_births = row_births
    else:
        national_parts = mean_parts
        national_births = _sum_or_nan(births, axis=0)
        notes.record(f"{table.country}: the nation's ages are the mean of the regions' ages.")
    national_shares = _complete_national_shares(national_parts, mean_parts, groups)

    # The model needs the births of every period, since they say how noisy its shares are.
    typical_shares = national_shares[-_PERIODS_OF_TYPICAL_SHARES:].mean(axis=0)
    typical_shares += _SMALLEST_TYPICAL_SHARE
    implied_births = births_from_noise(as_shares(parts) - national_shares, typical_shares)
    if _births_seem_thousands(births, implied_births):
        notes.warn(
            f"{table.country}: the rates by age are far too smooth for so few births, so the "
            "counts seem to be in thousands. They were not used for the regions' sizes."
        )
        births = np.full_like(births, np.nan)
        national_births = np.full_like(national_births, np.nan)
    births = _filled_counts(births, implied_births, _USUAL_REGIONAL_BIRTHS * step)
    implied_national_births = births_from_noise(as_shares(national_parts)[None], typical_shares)
    (national_births,) = _filled_counts(
        national_births[None], implied_national_births, _USUAL_NATIONAL_BIRTHS * step
    )

    # Each group gets half a birth more, so that every share has a logarithm.
    share_of_half_a_birth = 0.5 / np.maximum(national_births[:, None], 1)
    return AgeHistory(
        groups=groups,
        step=step,
        years=years,
        parts=parts,
        births=births,
        national_parts=national_parts,
        national_births=national_births,
        national=as_shares(national_shares + share_of_half_a_birth),
    )


def first_year_with_ages(table: CountryTable) -> int:
    """Return the last year of the first period in which a region or the nation has rates by age."""
    given_rates = (_rates_through(table, None), _rates_through(table.total, None))
    return min(
        last_year_of(int(rates.years_with_rates[0]), rates.step) for rates in given_rates if rates
    )


def warn_of_other_sums(history: AgeHistory, table: CountryTable, notes: Notes) -> None:
    """Warn where the rates by age do not sum to the TFR that the table has beside them."""
    tfr = on_years(table.observed, table.years, history.years)
    ratios = np.nansum(history.parts, axis=2) / np.where(tfr > 0, tfr, np.nan)  # (region, period)
    has_all_groups = np.isfinite(history.parts).all(axis=2)
    is_too_high = ratios > _LARGEST_RATIO_TO_TFR
    is_too_low = has_all_groups & (ratios < 1 / _LARGEST_RATIO_TO_TFR)
    differs = is_too_high | is_too_low
    if not differs.any():
        return
    period, region = np.argwhere(differs.T)[-1]  # The latest one is the example.
    notes.warn(
        f"{table.country}: in {counted(int(differs.sum()), 'row')}, the rates by age do not "
        f"sum to the TFR beside them. Those of {table.regions[region].name} in "
        f"{period_name(history.years[period], history.step)} sum to {ratios[region, period]:.2f} "
        "times it. Check them, since a wrong rate distorts the age pattern."
    )


def _rates_through(table: CountryTable | None, year: int | None) -> ByAge | None:
    """Return a table's rates by age up to `year`, or None if none of them is above zero."""
    if table is None or table.by_age is None:
        return None
    rates = table.by_age if year is None else table.by_age.through(year)
    return rates if np.any(rates.data["rate"] > 0) else None


def _parts_and_births(
    rates: ByAge, area_count: int, years: Ints, groups: AgeGroups
) -> tuple[Floats, Floats]:
    """Return the parts of TFR, as (area, period, group), and the births, as (area, period).

    Where the births are not given, they are the rate times the women.
    """
    rows = rates.data
    births_from_rates = rates.step * rows["rate"] * rates.women_unit * rows["women"]
    given_births = rates.births_unit * rows["births"]
    births = np.where(np.isnan(given_births), births_from_rates, given_births)
    births_by_group = summed_on(rates, births, area_count, years, groups)
    return parts_on(rates, area_count, years, groups), _sum_or_nan(births_by_group, axis=2)


def _refuse_too_few_groups(table: CountryTable, groups: AgeGroups) -> None:
    if len(groups) < _FEWEST_GROUPS:
        raise InputError(
            f"{table.country}: the age groups {listing(groups.labels)} are too wide to show a "
            f"schedule. It needs rates in at least {_FEWEST_GROUPS} groups, in the table or in "
            f"the file of {flags.ages}."
        )


def _warn_of_unused_groups(
    table: CountryTable, regional_rates: ByAge | None, groups: AgeGroups, notes: Notes
) -> None:
    """Report the rates whose ages do not lie inside one of the `groups`."""
    if regional_rates is None:
        return
    rows = regional_rates.data[regional_rates.data["rate"] > 0]
    fits_a_group = is_inside(rows, groups)[0]
    unused = rows[~fits_a_group]
    if not len(unused):
        return
    names = listing(table.regions[index].name for index in np.unique(unused["region"]))
    latest = unused[np.argmax(unused["period"])]
    last_age = latest["age"] + latest["age_width"] - 1
    message = (
        f"{table.country}: {counted(len(unused), 'rate')} of {names} are not used for the age "
        f"pattern, because their groups do not fit into {listing(groups.labels, 3)}. The "
        f"latest is that of the ages {latest['age']} to {last_age} in "
        f"{period_name(latest['period'], regional_rates.step)}."
    )
    if latest["period"] > rows["period"].max() - _RECENT_YEARS:
        notes.warn(message)
    else:
        notes.add(message)


def _warn_of_unused_periods(
    table: CountryTable, unused_parts: Floats, last_period: str, notes: Notes
) -> None:
    """Name the few regions that have ages after the last period that is used."""
    regions = np.flatnonzero(np.isfinite(unused_parts).any(axis=(1, 2)))
    names = listing(table.regions[index].name for index in regions)
    verb = "have" if len(regions) > 1 else "has"
    notes.warn(
        f"{table.country}: only {names} {verb} ages after {last_period}. "
        "That cannot show the nation's pattern, so those later ages are not used."
    )


def _sum_or_nan(values: Floats, axis: int) -> Floats:
    """Sum the known values along an axis. The sum is NaN where none is known."""
    return np.where(np.isnan(values).all(axis=axis), np.nan, np.nansum(values, axis=axis))


def _sizes_of_regions(parts: Floats, births: Floats, weights: Floats | None) -> Floats:
    """Weight the regions by their women, estimated as births / TFR. Return (region, period).

    Without any births, the given `weights` are used. Without those too, all regions weigh the same.
    """
    tfr = np.nansum(parts, axis=2)
    sizes = births / np.where(tfr > 0, tfr, np.nan)
    if not np.isfinite(sizes).any():
        sizes = np.ones(births.shape)
        if weights is not None:
            sizes *= weights[:, None]
    no_estimates = np.full(len(sizes), np.nan)
    median_size = float(np.nanmedian(sizes))
    return _filled_counts(sizes, no_estimates, median_size).clip(_NEARLY_ZERO)


def _count_usable_periods(parts: Floats, row_parts: Floats, sizes: Floats) -> int:
    """Count the periods up to the last one whose ages cover enough of the nation.

    Enough is half of what the best period covers. A national row covers the whole nation.
    """
    has_ages = np.isfinite(parts).any(axis=2)  # (region, period)
    coverage = np.average(has_ages, axis=0, weights=sizes)
    coverage[np.isfinite(row_parts).any(axis=1)] = 1
    covers_enough = coverage >= coverage.max() / 2
    return int(np.flatnonzero(covers_enough)[-1]) + 1


def _complete_national_shares(
    national_parts: Floats, mean_parts: Floats, groups: AgeGroups
) -> Floats:
    """Return the nation's shares without any gap, as (period, group).

    A missing part is the regions' mean, or else it is interpolated between the periods. A group
    that was never observed gets the value of the late schedule.
    """
    parts = np.where(np.isnan(national_parts), mean_parts, national_parts)
    parts = _interpolated(parts)
    parts = np.where(np.isnan(parts), late_schedule(groups, NATIONAL), parts)
    return as_shares(parts)


def _interpolated(parts: Floats) -> Floats:
    """Fill each group's missing periods along a straight line. `parts` is (period, group)."""
    filled = parts.copy()
    periods = np.arange(len(parts))
    for series in filled.T:
        is_observed = np.isfinite(series)
        if is_observed.any():
            series[:] = np.interp(periods, periods[is_observed], series[is_observed])
    return filled


def _births_seem_thousands(births: Floats, implied_births: Floats) -> bool:
    """Say whether the shares are as smooth as those of a thousand times the given births.

    `births` has the shape (region, period). `implied_births` has one number for each region.
    """
    is_known = np.isfinite(births[:, -1] * implied_births)
    latest_births = np.maximum(births[is_known, -1], _NEARLY_ZERO)
    if not is_known.any() or np.median(latest_births) > _MOST_THOUSANDS_OF_BIRTHS:
        return False
    return are_in_thousands(implied_births[is_known] / latest_births, Evidence.NOISE_OF_RATES)


def _filled_counts(counts: Floats, estimates: Floats, usual_count: float) -> Floats:
    """Fill the gaps of `counts`, which has the shape (area, period), with each area's mean count.

    An area without any count gets its number in `estimates`, or `usual_count` if that is NaN.
    """
    known_periods = np.isfinite(counts).sum(axis=1)
    mean_counts = np.nansum(counts, axis=1) / np.maximum(known_periods, 1)
    guesses = np.where(np.isnan(estimates), usual_count, estimates)
    fill_values = np.where(known_periods > 0, mean_counts, guesses)
    return np.where(np.isnan(counts), fill_values[:, None], counts)
