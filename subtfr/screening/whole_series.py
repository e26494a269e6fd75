"""Slips anywhere in a series. They move five-year means, the adaptive method and the ages."""

from collections.abc import Iterator, Sequence

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.notes import counted, flags, listing
from subtfr.base.periods import on_years, period_name
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import MAIN_AGES
from subtfr.observed.country_table import CountryTable
from subtfr.observed.on_groups import as_shares, groups_of, has_main_ages, parts_on
from subtfr.screening.recent import median, with_national_row

_SD_PER_MEDIAN_SIZE = 1.4826
# With so many births a year, a year without any is less likely than one in a million.
_MANY_BIRTHS = 15
_FEWEST_VALUES, _LEAP_IN_SDS = 4, 8
_LEAP = {1: 2.0, 5: 2.5}  # times the value before, by step
_LEAP_OF_ALL_AGES, _LEAP_OF_ONE_AGE = {1: 0.8, 5: 3.0}, {1: 1.5, 5: 4.0}  # years, by step


def zeros_for_missing_values(table: CountryTable) -> Iterator[str]:
    """A zero can be true only in an area so small that its other values are noisy."""
    table, (names, tfr, years) = table.in_single_years(), _all_series(table)
    is_zero = tfr == 0
    if is_zero.any():
        births = _births_by_noise(tfr)
        if table.women is not None:  # About one in 25 of these women gives birth in a year.
            women = median(table.women.of_childbearing_age(), axis=1)
            births[: len(women)] = np.where(np.isnan(women), births[: len(women)], women / 25)
        if (is_odd := is_zero & ~(births < _MANY_BIRTHS)[:, None]).any():
            yield _of_zeros("TFR", names, is_odd, years, table.step)
    if by_age := _ages_of(table):
        names, parts, years, groups = by_age
        is_main = (groups.first >= MAIN_AGES.start) & (groups.end <= MAIN_AGES.stop)
        is_zero = (parts[..., is_main] == 0) & (np.nansum(parts, axis=2) > 0)[..., None]
        is_odd = np.zeros(is_zero.shape[:2], np.bool_)
        for region, group in np.argwhere(is_zero.any(axis=1)):
            own = parts[region][:, is_main][:, group]
            is_odd[region] |= is_zero[region, :, group] & (
                _births_by_noise(own[None])[0] > 4 * _MANY_BIRTHS
            )
        if is_odd.any():
            yield _of_zeros("a rate between the ages 20 and 39", names, is_odd, years, table.step)


def _of_zeros(what: str, names: Sequence[str], is_odd: Bools, years: Ints, step: int) -> str:
    def when(own: Ints) -> str:
        first, last = period_name(own[0], step), period_name(own[-1], step)
        return first if first == last else f"{len(own)} periods from {first} to {last}"

    found = (
        f"{names[row]} ({when(years[is_odd[row]])})"
        for row in np.flatnonzero(is_odd.any(axis=1)).tolist()
    )
    return (
        f"{what} is zero in {listing(found)}. That can be true only in a tiny area, and it "
        "distorts the projection. If those values are missing, leave their cells empty."
    )


def _births_by_noise(values: Floats) -> Floats:
    """Return for each row the births that would make it as noisy as it is, apart from its zeros."""
    values = np.where(values > 0, values, np.nan)
    # Values next to each other among those that are not zero.
    values = np.take_along_axis(values, np.argsort(np.isnan(values), axis=1, kind="stable"), 1)
    changes = np.diff(np.log(values))
    count = np.isfinite(changes).sum(axis=1)
    variance = np.nansum(changes**2, axis=1) / np.maximum(count, 1) / 2
    return np.where(count >= _FEWEST_VALUES - 1, 1 / np.maximum(variance, 1e-9), np.nan)


def leaps(table: CountryTable) -> Iterator[str]:
    """A change of unit moves a series by a factor. The last change has a check of its own."""
    step, (names, tfr, years) = table.in_single_years().step, _all_series(table)
    logs = np.log(np.where(tfr > 0, tfr, np.nan))
    is_leap = _is_unusual(np.diff(logs), np.log(_LEAP[step]))
    is_leap[:, -1:] &= step == 5
    if len(found := np.argwhere(is_leap)):
        row, time = found[0]
        others = f" The table has {counted(len(found) - 1, 'other such leap')}." * (len(found) > 1)
        yield (
            f"{names[row]} goes from {tfr[row, time]:.4g} in {period_name(years[time], step)} to "
            f"{tfr[row, time + 1]:.4g} in {period_name(years[time + 1], step)}.{others} Check "
            "whether the unit or the measure changes there."
        )


def leaps_of_the_mean_age(table: CountryTable) -> Iterator[str]:
    """Rates that stand under the wrong ages leave TFR as it is."""
    table = table.in_single_years()
    if not (by_age := _ages_of(table)):
        return
    names, parts, years, groups = by_age
    mean_ages = as_shares(np.nan_to_num(parts)) @ groups.middle
    mean_ages[~has_main_ages(parts, groups)] = np.nan
    changes = np.where(np.diff(years) == table.step, np.diff(mean_ages), np.nan)
    common = _is_unusual(median(changes, axis=0)[None], _LEAP_OF_ALL_AGES[table.step])[0]
    own = _is_unusual(changes, _LEAP_OF_ONE_AGE[table.step])
    if len(times := np.flatnonzero(common | own.any(axis=0))):
        time = times[-1]
        rows = np.arange(len(names)) if common[time] else np.flatnonzero(own[:, time])
        where = "the regions" if common[time] else listing(names[row] for row in rows)
        year = int(years[time + 1])
        or_cut = f", or give {flags.through(year - 1)}" * bool(
            table.step == 1 and year == years[-1]
        )
        yield (
            f"the mean age at childbearing of {where} leaps by "
            f"{median(changes[rows, time], axis=0):+.1f} years in {period_name(year, table.step)}, "
            f"and the ages are projected from its trend. Check the ages of that year{or_cut}."
        )


def _is_unusual(changes: Floats, smallest: float) -> Bools:
    """Say which changes are large, and also far beyond the usual ones of their row."""
    usual = _SD_PER_MEDIAN_SIZE * median(np.abs(changes), axis=1)
    has_past = np.isfinite(changes).sum(axis=1) >= _FEWEST_VALUES
    limit = np.where(has_past, np.maximum(_LEAP_IN_SDS * usual, smallest), np.inf)
    return np.asarray(np.abs(changes) > limit[:, None])


def _all_series(table: CountryTable) -> tuple[list[str], Floats, Ints]:
    """Return the names of the regions and of any national row, their TFR, and its years."""
    parts = with_national_row(table := table.in_single_years())
    names = [region.name for part in parts for region in part.regions]
    return (
        names,
        np.vstack([on_years(x.observed, x.years, table.years) for x in parts]),
        table.years,
    )


def _ages_of(table: CountryTable) -> tuple[list[str], Floats, Ints, AgeGroups] | None:
    """Return the same with the parts of TFR by age, and their groups."""
    own = [x for x in with_national_row(table) if x.by_age and len(x.by_age.years_with_rates)]
    if not (tables := [x.by_age for x in own if x.by_age]):
        return None
    groups = groups_of(tables)
    years = np.unique(np.concatenate([x.years_with_rates for x in tables]))
    parts = [
        parts_on(x, len(part.regions), years, groups) for x, part in zip(tables, own, strict=True)
    ]
    return [region.name for x in own for region in x.regions], np.concatenate(parts), years, groups
