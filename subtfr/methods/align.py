"""Puts a country's regions and its national trajectories on one time axis, for all methods."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Notes, counted, flags, listing
from subtfr.base.periods import (
    has_values,
    label_holding,
    last_year_of,
    on_years,
    period_name,
)
from subtfr.methods.options import Horizon
from subtfr.national.data import NationalPaths, evenly, national_on_step
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region

_USUAL_RATIOS = (0.7, 1.43)
# What even a projection that flows to disk must hold: arrays of a region's size, and numbers for
# each region and period.
_COPIES, _SUMMARIES = 10, 60


@dataclass(frozen=True)
class Aligned:
    country: Country
    regions: tuple[Region, ...]
    step: int
    years: Ints  # from the table's first period to the last projected
    observed: Floats  # region by time, up to the present
    listed: Floats  # the same with what follows `last.observed`
    national: Floats  # time by trajectory; NaN before the national history starts
    parents: Ints  # the national trajectory that each trajectory belongs to
    weights: Floats | None = None  # region by time
    posterior: Posterior | None = None

    @property
    def all_years(self) -> Ints:
        """A result has them under this name."""
        return self.years

    @property
    def present(self) -> int:
        return int(self.observed.shape[1]) - 1

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of the result: region, time from the present on, trajectory."""
        return len(self.regions), len(self.years) - self.present, len(self.parents)

    def last_observed(self) -> Ints:
        last: Ints = self.present - np.argmax(np.isfinite(self.observed)[:, ::-1], axis=1)
        return last

    def ratios(self) -> Floats:
        """Observed regional over mean national TFR, region by time."""
        ratios: Floats = self.observed / self.national[: self.present + 1].mean(axis=1)
        return ratios


def doubles_to_align(years: int, regions: int, trajectories: int) -> int:
    """Return how many numbers the nation's copies and the regions' summaries hold in memory."""
    return years * (_COPIES * trajectories + _SUMMARIES * regions)


def align(table: CountryTable, paths: NationalPaths, horizon: Horizon, notes: Notes) -> Aligned:
    step, country = table.step, table.country
    present = _present(paths, step, horizon.start_year)
    national_years, national = national_on_step(paths, step, horizon.end_year)
    _check_span(country, step, present, national_years, horizon, notes)
    years = np.arange(min(table.years[0], present), national_years[-1] + 1, step)
    past = years[years <= present]
    count = horizon.trajectories or national.shape[1]
    check_memory(doubles_to_align(len(years), len(table.regions), count), str(country))
    parents = _parents(country, national.shape[1], count, notes)
    national = on_years(national.T, national_years, years).T[:, parents]
    _check_national(country, step, years, national, len(past) - 1)
    national[~(national > 0).all(axis=1)] = np.nan
    table = _usable_regions(table, past, national, notes)
    _warn_of_newer_data(table, present, horizon, notes)
    observed, listed = (on_years(x, table.years, past) for x in (table.observed, table.listed))
    national = np.ascontiguousarray(national)
    aligned = Aligned(country, table.regions, step, years, observed, listed, national, parents)
    _describe_start(aligned, notes)
    return aligned


def _present(paths: NationalPaths, step: int, start_year: int | None) -> int:
    start = int(paths.years[0]) + paths.step if start_year is None else start_year
    return label_holding(start, step) - step


def _check_span(
    country: Country, step: int, present: int, years: Ints, horizon: Horizon, notes: Notes
) -> None:
    if not len(years) or years[-1] <= present:
        raise InputError(
            f"{country}: nothing to project. The first period would be "
            f"{period_name(present + step, step)}, which is after {flags.end_year} or the national "
            "run."
        )
    if present < years[0]:
        raise InputError(
            f"{country}: the national values start in {period_name(years[0], step)}, so "
            f"{flags.start_year} must be at least {last_year_of(years[0], step) + 1}."
        )
    end = last_year_of(int(years[-1]), step)
    if horizon.end_year is not None and horizon.end_year != end:
        report = notes.warn if horizon.end_year > end + 2 else notes.record
        report(f"{country}: the national periods make the projection end in {end}.")


def _parents(country: Country, available: int, wanted: int, notes: Notes) -> Ints:
    if wanted > available:
        notes.warn(
            f"{country}: the national run has {counted(available, 'trajectory')}, so they are "
            f"reused to make {wanted:,}. That adds no national uncertainty."
        )
    return evenly(available, wanted)


def _check_national(country: Country, step: int, years: Ints, national: Floats, now: int) -> None:
    wrong = now + np.flatnonzero(~(national[now:] > 0).all(axis=1))
    if len(wrong):
        raise InputError(
            f"{country}: national TFR in {period_name(years[wrong[0]], step)} is missing or not "
            "above 0, so regions cannot be scaled to it. Check its history and median shift."
        )


def _usable_regions(
    table: CountryTable, past: Ints, national: Floats, notes: Notes
) -> CountryTable:
    observed = on_years(table.observed, table.years, past)
    # A parent that is itself a region may have gaps, and no series can be carried across one.
    unbroken = np.logical_and.accumulate(np.isfinite(national[: len(past), 0])[::-1])[::-1]
    usable = has_values(observed[:, unbroken])
    until = period_name(past[-1], table.step)
    if not usable.any():
        raise InputError(
            f"{table.country}: no region has a value up to {until} that the national values "
            f"reach back to. Start later with {flags.start_year}, or give more national history."
        )
    if lost := [region.name for region, use in zip(table.regions, usable, strict=True) if not use]:
        notes.warn(
            f"{table.country}: left out {listing(lost)}, with no value up to {until} that the "
            "national values reach back to."
        )
    return table.keeping(usable)


def _warn_of_newer_data(table: CountryTable, present: int, horizon: Horizon, notes: Notes) -> None:
    step = table.step
    newest = int(table.years[np.isfinite(table.observed).any(axis=0)][-1])
    if newest <= present:
        return
    remedy = str(flags.start_year(last_year_of(newest, step) + 1))
    if horizon.start_year is None:  # or else an update would stop at that year
        remedy = f"{flags.update_national}, or {remedy} to keep the run's nation as it is"
    notes.warn(
        f"{table.country}: values after {period_name(present, step)} are not used, though the "
        f"table goes on to {period_name(newest, step)}. To start from them, give {remedy}. To "
        f"leave them out, give {flags.through(last_year_of(present, step))}."
    )


def _describe_start(data: Aligned, notes: Notes) -> None:
    last = data.last_observed()
    if early := [data.regions[row].name for row in np.flatnonzero(last < data.present)]:
        notes.add(
            f"{data.country}: simulated {counted(len(early), 'region')} from the last observed "
            f"value up to {period_name(data.years[data.present], data.step)}: {listing(early)}."
        )
    typical = np.median(data.ratios()[np.arange(len(last)), last])
    if not _USUAL_RATIOS[0] <= typical <= _USUAL_RATIOS[1]:
        notes.warn(
            f"{data.country}: the regions' latest values are typically {typical:.2f} times the "
            "national TFR, which is far from it. Check the country and the measure."
        )
