"""Gathers a country's history by age, for its regions and for its nation."""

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

# A year's births of a region and of a nation, where nothing shows their size.
_USUAL_BIRTHS, _USUAL_NATIONAL_BIRTHS = 2_000, 100_000
_FEWEST_GROUPS, _RECENT_YEARS = 4, 5
_OTHER_SUM = 1.1
_MOST_THOUSANDS_OF_BIRTHS = 500  # in a typical region


def history_of(
    table: CountryTable, through: int | None, weights: Floats | None, notes: Notes
) -> AgeHistory:
    """`weights` are the regions' women, if known. The years after `through` are not used."""
    regional, row = (_through(own, through) for own in (table, table.total))
    tables = [own for own in (regional, row) if own]
    if not tables:
        raise InputError(f"{table.country}: there are no rates by age up to {through}.")
    groups, step = groups_of(tables), tables[0].step
    if len(groups) < _FEWEST_GROUPS:
        raise InputError(
            f"{table.country}: the age groups {listing(groups.labels)} are too wide to show a "
            f"schedule. It needs rates in at least {_FEWEST_GROUPS} groups, in the table or in "
            f"the file of {flags.ages}."
        )
    _warn_of_unused_groups(table, regional, groups, notes)
    years = np.unique(np.concatenate([own.years_with_rates for own in tables]))
    nothing = replace(tables[0], data=tables[0].data[:0])
    parts, births = observed_on(regional or nothing, len(table.regions), years, groups)
    row_parts, row_births = (x[0] for x in observed_on(row or nothing, 1, years, groups))

    sizes = _sizes_of_regions(parts, births, weights)
    if (end := _end_of_broad_data(parts, row_parts, sizes)) < len(years):
        few = np.flatnonzero(np.isfinite(parts[:, end:]).any(axis=(1, 2)))
        notes.warn(
            f"{table.country}: only {listing(table.regions[x].name for x in few)} "
            f"{'have' if len(few) > 1 else 'has'} ages after {period_name(years[end - 1], step)}. "
            "That cannot show the nation's pattern, so those later ages are not used."
        )
        return history_of(table, last_year_of(int(years[end - 1]), step), weights, Notes())
    women = women_by_age(table, years, groups)
    mean = mean_of_regions(
        parts, np.broadcast_to(sizes[..., None], parts.shape) if women is None else women
    )
    if np.isfinite(row_parts[-1]).any():
        national_parts, national_births = row_parts, row_births
    else:
        national_parts, national_births = mean, _sum_or_nan(births, axis=0)
        notes.record(f"{table.country}: the nation's ages are the mean of the regions' ages.")
    national = _without_gaps(np.where(np.isnan(national_parts), mean, national_parts))
    national = as_shares(np.where(np.isnan(national), late_schedule(groups, NATIONAL), national))

    typical = national[-20:].mean(axis=0) + 1e-4
    implied = births_from_noise(as_shares(parts) - national, typical)
    if _births_seem_thousands(births, implied):
        notes.warn(
            f"{table.country}: the rates by age are far too smooth for so few births, so the "
            "counts seem to be in thousands. They were not used for the regions' sizes."
        )
        births, national_births = births * np.nan, national_births * np.nan
    births = _filled(births, implied, _USUAL_BIRTHS * step)
    national_implied = births_from_noise(as_shares(national_parts)[None], typical)
    national_births = _filled(
        national_births[None], national_implied, _USUAL_NATIONAL_BIRTHS * step
    )[0]
    national = as_shares(national + 0.5 / np.maximum(national_births[:, None], 1))
    return AgeHistory(groups, step, years, parts, births, national_parts, national_births, national)


def observed_on(table: ByAge, areas: int, years: Ints, groups: AgeGroups) -> tuple[Floats, Floats]:
    """Return the parts of TFR by area, period and group, and the births by area and period."""
    data = table.data
    expected = table.step * data["rate"] * table.women_unit * data["women"]
    births = np.where(np.isnan(data["births"]), expected, table.births_unit * data["births"])
    by_group = summed_on(table, births, areas, years, groups)
    return parts_on(table, areas, years, groups), _sum_or_nan(by_group, axis=2)


def _warn_of_unused_groups(
    table: CountryTable, regional: ByAge | None, groups: AgeGroups, notes: Notes
) -> None:
    if regional is None:
        return
    data = regional.data[regional.data["rate"] > 0]
    if len(unused := data[~is_inside(data, groups)[0]]):
        names = listing(table.regions[index].name for index in np.unique(unused["region"]))
        last = unused[np.argmax(unused["period"])]
        is_recent = last["period"] > data["period"].max() - _RECENT_YEARS
        (notes.warn if is_recent else notes.add)(
            f"{table.country}: {counted(len(unused), 'rate')} of {names} are not used for the age "
            f"pattern, because their groups do not fit into {listing(groups.labels, 3)}. The "
            f"latest is that of the ages {last['age']} to {last['age'] + last['age_width'] - 1} in "
            f"{period_name(last['period'], regional.step)}."
        )


def warn_of_other_sums(history: AgeHistory, table: CountryTable, notes: Notes) -> None:
    """Where the table has TFR beside the rates, a slip in one rate would distort the pattern."""
    tfr = on_years(table.observed, table.years, history.years)
    ratios = np.nansum(history.parts, axis=2) / np.where(tfr > 0, tfr, np.nan)
    is_whole = np.isfinite(history.parts).all(axis=2)
    differs = (ratios > _OTHER_SUM) | (is_whole & (ratios < 1 / _OTHER_SUM))
    if differs.any():
        time, region = np.argwhere(differs.T)[-1]
        notes.warn(
            f"{table.country}: in {counted(int(differs.sum()), 'row')}, the rates by age do not "
            f"sum to the TFR beside them. Those of {table.regions[region].name} in "
            f"{period_name(history.years[time], history.step)} sum to {ratios[region, time]:.2f} "
            "times it. Check them, since a wrong rate distorts the age pattern."
        )


def first_year_with_ages(table: CountryTable) -> int:
    tables = [own for own in (_through(x, None) for x in (table, table.total)) if own]
    return min(last_year_of(int(own.years_with_rates[0]), own.step) for own in tables)


def _through(table: CountryTable | None, year: int | None) -> ByAge | None:
    if table is None or table.by_age is None:
        return None
    own = table.by_age if year is None else table.by_age.through(year)
    return own if np.any(own.data["rate"] > 0) else None


def _sum_or_nan(values: Floats, axis: int) -> Floats:
    return np.where(np.isnan(values).all(axis=axis), np.nan, np.nansum(values, axis=axis))


def _sizes_of_regions(parts: Floats, births: Floats, weights: Floats | None) -> Floats:
    """A region counts as its women do. Births over TFR stand for them, where those are known."""
    tfr = np.nansum(parts, axis=2)
    sizes = births / np.where(tfr > 0, tfr, np.nan)
    if not np.isfinite(sizes).any():
        sizes = np.ones(births.shape) * (1 if weights is None else weights[:, None])
    return _filled(sizes, np.full(len(sizes), np.nan), float(np.nanmedian(sizes))).clip(1e-9)


def _end_of_broad_data(parts: Floats, row_parts: Floats, sizes: Floats) -> int:
    """Count the periods up to the last that covers at least half as much as the best one."""
    covered = np.average(np.isfinite(parts).any(axis=2), axis=0, weights=sizes)
    covered[np.isfinite(row_parts).any(axis=1)] = 1
    return int(np.flatnonzero(covered >= covered.max() / 2)[-1]) + 1


def _without_gaps(parts: Floats) -> Floats:
    filled, times = parts.copy(), np.arange(len(parts))
    for group in filled.T:
        if (seen := np.isfinite(group)).any():
            group[:] = np.interp(times, times[seen], group[seen])
    return filled


def _births_seem_thousands(births: Floats, implied: Floats) -> bool:
    """`births` is by region and period. `implied` has those that each region's noise implies."""
    is_known = np.isfinite(births[:, -1] * implied)
    latest = np.maximum(births[is_known, -1], 1e-9)
    if not is_known.any() or np.median(latest) > _MOST_THOUSANDS_OF_BIRTHS:
        return False
    return are_in_thousands(implied[is_known] / latest, Evidence.NOISE_OF_RATES)


def _filled(counted: Floats, implied: Floats, usual: float) -> Floats:
    """A period without a count gets the area's mean count, or else what its noise implies."""
    known = np.isfinite(counted).sum(axis=1)
    mean = np.nansum(counted, axis=1) / np.maximum(known, 1)
    fallback = np.where(known, mean, np.where(np.isnan(implied), usual, implied))
    return np.where(np.isnan(counted), fallback[:, None], counted)
