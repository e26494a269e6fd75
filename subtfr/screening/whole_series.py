"""Slips anywhere in a series. They move five-year means, the adaptive method and the ages."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.notes import counted, flags, listing
from subtfr.base.periods import on_years, period_name
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import MAIN_AGES
from subtfr.observed.country_table import CountryTable
from subtfr.observed.on_groups import as_shares, groups_of, has_main_ages, parts_on
from subtfr.screening.recent import SD_PER_MEDIAN_SIZE, median, with_national_row

# With so many births a year, a year without any is less likely than one in a million.
_MANY_BIRTHS = 15
_WOMEN_PER_BIRTH = 25  # About one in 25 women of childbearing age gives birth in a year.
_FEWEST_VALUES = 4
_LEAP_IN_SDS = 8
_LEAP = {1: 2.0, 5: 2.5}  # times the value before, by step
# The smallest leaps of the mean age, in years, by step.
_LEAP_IN_ALL_REGIONS = {1: 0.8, 5: 3.0}
_LEAP_IN_ONE_REGION = {1: 1.5, 5: 4.0}


class _SeriesByAge(NamedTuple):
    """The regions and any national row, each with the part of its TFR in each age group."""

    names: list[str]
    parts: Floats  # (series, year, age group)
    years: Ints
    groups: AgeGroups


def zeros_for_missing_values(table: CountryTable) -> Iterator[str]:
    """Warn of zeros. One can be true only in an area so small that its other values are noisy."""
    table = table.in_single_years()
    yield from _zeros_of_tfr(table)
    yield from _zeros_at_the_main_ages(table)


def _zeros_of_tfr(table: CountryTable) -> Iterator[str]:
    names, tfr, years = _all_series(table)
    is_zero = tfr == 0
    if not is_zero.any():
        return
    births = _births_by_noise(tfr)
    if table.women is not None:
        women = median(table.women.of_childbearing_age(), axis=1)
        regions = slice(len(women))  # Any national row comes after them.
        births[regions] = np.where(np.isnan(women), births[regions], women / _WOMEN_PER_BIRTH)
    is_tiny = births < _MANY_BIRTHS
    is_suspect = is_zero & ~is_tiny[:, None]
    if is_suspect.any():
        yield _warning_of_zeros("TFR", names, is_suspect, years, table.step)


def _zeros_at_the_main_ages(table: CountryTable) -> Iterator[str]:
    by_age = _all_series_by_age(table)
    if by_age is None:
        return
    names, parts, years, groups = by_age
    is_main = (groups.first >= MAIN_AGES.start) & (groups.end <= MAIN_AGES.stop)
    main_parts = parts[..., is_main]  # (series, year, main age group)
    has_tfr = np.nansum(parts, axis=2) > 0
    is_zero = (main_parts == 0) & has_tfr[..., None]
    is_suspect = np.zeros(has_tfr.shape, np.bool_)
    for row, group in np.argwhere(is_zero.any(axis=1)):
        births = _births_by_noise(main_parts[row, :, group][None])[0]
        if births > 4 * _MANY_BIRTHS:
            is_suspect[row] |= is_zero[row, :, group]
    if is_suspect.any():
        what = "a rate between the ages 20 and 39"
        yield _warning_of_zeros(what, names, is_suspect, years, table.step)


def _warning_of_zeros(
    what: str, names: Sequence[str], is_suspect: Bools, years: Ints, step: int
) -> str:
    """Name each series with its zeros. `is_suspect` has the shape (series, year)."""
    places = []
    for row in np.flatnonzero(is_suspect.any(axis=1)).tolist():
        years_of_zeros = years[is_suspect[row]]
        first = period_name(years_of_zeros[0], step)
        last = period_name(years_of_zeros[-1], step)
        when = first if first == last else f"{len(years_of_zeros)} periods from {first} to {last}"
        places.append(f"{names[row]} ({when})")
    return (
        f"{what} is zero in {listing(places)}. That can be true only in a tiny area, and it "
        "distorts the projection. If those values are missing, leave their cells empty."
    )


def _births_by_noise(values: Floats) -> Floats:
    """Return for each row the births that would make it as noisy as it is, apart from its zeros.

    With B births from a Poisson distribution, the log of a rate has a variance of about 1 / B. A
    change from one value to the next has twice that, so

        B = 2 / mean of (change of the log)^2

    `values` has the shape (row, time). A row with few values gets NaN.
    """
    values = np.where(values > 0, values, np.nan)
    # Move the zeros and gaps to the end of each row, so that the other values are neighbours.
    gaps_last = np.argsort(np.isnan(values), axis=1, kind="stable")
    values = np.take_along_axis(values, gaps_last, axis=1)
    changes = np.diff(np.log(values))
    count = np.isfinite(changes).sum(axis=1)
    variance = np.nansum(changes**2, axis=1) / np.maximum(count, 1) / 2
    return np.where(count >= _FEWEST_VALUES - 1, 1 / np.maximum(variance, 1e-9), np.nan)


def leaps(table: CountryTable) -> Iterator[str]:
    """Warn if a series is multiplied or divided from one value to the next, as by a new unit."""
    step = table.in_single_years().step
    names, tfr, years = _all_series(table)
    log_tfr = np.log(np.where(tfr > 0, tfr, np.nan))
    is_leap = _is_unusual(np.diff(log_tfr), np.log(_LEAP[step]))
    if step != 5:  # The last annual change is checked in last_values.py.
        is_leap[:, -1:] = False
    found = np.argwhere(is_leap)
    if not len(found):
        return
    row, time = found[0]
    others = ""
    if len(found) > 1:
        others = f" The table has {counted(len(found) - 1, 'other such leap')}."
    yield (
        f"{names[row]} goes from {tfr[row, time]:.4g} in {period_name(years[time], step)} to "
        f"{tfr[row, time + 1]:.4g} in {period_name(years[time + 1], step)}.{others} Check "
        "whether the unit or the measure changes there."
    )


def leaps_of_the_mean_age(table: CountryTable) -> Iterator[str]:
    """Warn of the last leap of the mean age. Rates under the wrong ages leave TFR as it is."""
    table = table.in_single_years()
    by_age = _all_series_by_age(table)
    if by_age is None:
        return
    names, parts, years, groups = by_age
    mean_ages = as_shares(np.nan_to_num(parts)) @ groups.middle  # (series, year)
    mean_ages[~has_main_ages(parts, groups)] = np.nan
    changes = np.where(np.diff(years) == table.step, np.diff(mean_ages), np.nan)
    common_changes = median(changes, axis=0)
    all_leap = _is_unusual(common_changes[None], _LEAP_IN_ALL_REGIONS[table.step])[0]
    one_leaps = _is_unusual(changes, _LEAP_IN_ONE_REGION[table.step])
    times = np.flatnonzero(all_leap | one_leaps.any(axis=0))
    if not len(times):
        return

    time = times[-1]
    if all_leap[time]:
        where = "the regions"
        leap = common_changes[time]
    else:
        rows = np.flatnonzero(one_leaps[:, time])
        where = listing(names[row] for row in rows)
        leap = median(changes[rows, time], axis=0)
    year = int(years[time + 1])
    remedy = "Check the ages of that year"
    if table.step == 1 and year == years[-1]:
        remedy += f", or give {flags.through(year - 1)}"
    yield (
        f"the mean age at childbearing of {where} leaps by {leap:+.1f} years in "
        f"{period_name(year, table.step)}, and the ages are projected from its trend. {remedy}."
    )


def _is_unusual(changes: Floats, smallest: float) -> Bools:
    """Say which changes are large, and also far beyond the usual ones of their row.

    `changes` and the result have the shape (row, time).
    """
    usual_sd = SD_PER_MEDIAN_SIZE * median(np.abs(changes), axis=1)
    has_past = np.isfinite(changes).sum(axis=1) >= _FEWEST_VALUES
    limit = np.where(has_past, np.maximum(_LEAP_IN_SDS * usual_sd, smallest), np.inf)
    return np.asarray(np.abs(changes) > limit[:, None])


def _all_series(table: CountryTable) -> tuple[list[str], Floats, Ints]:
    """Return the names of the regions and any national row, their TFR (series, year), the years."""
    table = table.in_single_years()
    parts = with_national_row(table)
    names = [region.name for part in parts for region in part.regions]
    tfr = np.vstack([on_years(part.observed, part.years, table.years) for part in parts])
    return names, tfr, table.years


def _all_series_by_age(table: CountryTable) -> _SeriesByAge | None:
    """Return None if neither the regions nor the national row have rates by age."""
    with_ages = [
        (part.regions, part.by_age)
        for part in with_national_row(table)
        if part.by_age and len(part.by_age.years_with_rates)
    ]
    if not with_ages:
        return None
    names = [region.name for regions, _ in with_ages for region in regions]
    groups = groups_of([by_age for _, by_age in with_ages])
    years = np.unique(np.concatenate([by_age.years_with_rates for _, by_age in with_ages]))
    parts = [parts_on(by_age, len(regions), years, groups) for regions, by_age in with_ages]
    return _SeriesByAge(names, np.concatenate(parts), years, groups)
