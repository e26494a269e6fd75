"""Puts a country's regions and its national trajectories on one time axis, for all methods."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, NoteKind, Notes, counted, flags, listing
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
from subtfr.surveys.ratios import SurveyRatios

# The regions' median ratio to the nation is expected to lie between these.
_LOWEST_USUAL_RATIO, _HIGHEST_USUAL_RATIO = 0.7, 1.43
# Even a projection that is written to disk in parts holds some arrays of the shape
# (time, trajectory), and some summary numbers for each region and period.
_ARRAYS_IN_MEMORY = 10
_SUMMARIES_PER_PERIOD = 60


@dataclass(frozen=True)
class Aligned:
    """One country's regional and national TFR, on one time axis.

    A "time" is a position in `years`. The "present" is the last time that is not projected.
    """

    country: Country
    regions: tuple[Region, ...]
    step: int
    years: Ints  # from the table's first period to the last projected
    observed: Floats  # (region, time), up to the present
    listed: Floats  # the same, but with the values after a region's `last.observed` too
    national: Floats  # (time, trajectory); NaN before the national history starts
    parents: Ints  # (trajectory,): the national trajectory that each one belongs to
    weights: Floats | None = None  # (region, time)
    posterior: Posterior | None = None
    surveys: SurveyRatios | None = None  # if the observed values have errors

    @property
    def all_years(self) -> Ints:
        """Return `years`, under the name that a result has for them."""
        return self.years

    @property
    def present(self) -> int:
        """Return the position of the present in `years`."""
        return int(self.observed.shape[1]) - 1

    @property
    def shape(self) -> tuple[int, int, int]:
        """Return the shape of the result: (region, time from the present on, trajectory)."""
        return len(self.regions), len(self.years) - self.present, len(self.parents)

    def last_observed(self) -> Ints:
        """Return the time of each region's last observed value."""
        last: Ints = self.present - np.argmax(np.isfinite(self.observed)[:, ::-1], axis=1)
        return last

    def ratios(self) -> Floats:
        """Return observed regional TFR over mean national TFR, with the shape (region, time).

        A survey is divided by its own national value instead.
        """
        if self.surveys:
            return self.surveys.values
        ratios: Floats = self.observed / self.national[: self.present + 1].mean(axis=1)
        return ratios


def doubles_to_align(years: int, regions: int, trajectories: int) -> int:
    """Return how many numbers the nation's copies and the regions' summaries hold in memory."""
    return years * (_ARRAYS_IN_MEMORY * trajectories + _SUMMARIES_PER_PERIOD * regions)


def align(table: CountryTable, paths: NationalPaths, horizon: Horizon, notes: Notes) -> Aligned:
    """Put the table and the national paths on the table's step, and check that they overlap."""
    step, country = table.step, table.country
    present_year = _present_year(paths, step, horizon.start_year)
    national_years, national = national_on_step(paths, step, horizon.end_year)
    _check_span(country, step, present_year, national_years, horizon, notes)
    years = np.arange(min(table.years[0], present_year), national_years[-1] + 1, step)
    past_years = years[years <= present_year]

    count = horizon.trajectories or national.shape[1]
    check_memory(doubles_to_align(len(years), len(table.regions), count), str(country))
    parents = _parents(country, national.shape[1], count, notes)
    national = on_years(national.T, national_years, years).T[:, parents]
    _check_national(country, step, years, national, present=len(past_years) - 1)
    is_positive = (national > 0).all(axis=1)
    national[~is_positive] = np.nan

    table = _usable_regions(table, past_years, national, notes)
    _warn_of_newer_data(table, present_year, horizon, notes)
    observed = on_years(table.observed, table.years, past_years)
    listed = on_years(table.listed, table.years, past_years)
    national = np.ascontiguousarray(national)
    aligned = Aligned(country, table.regions, step, years, observed, listed, national, parents)
    _describe_start(aligned, table.errors is not None, notes)
    return aligned


def _present_year(paths: NationalPaths, step: int, start_year: int | None) -> int:
    """Return the label of the period before the first projected one."""
    if start_year is None:
        start_year = int(paths.years[0]) + paths.step
    return label_holding(start_year, step) - step


def _check_span(
    country: Country, step: int, present_year: int, years: Ints, horizon: Horizon, notes: Notes
) -> None:
    """Refuse a start that the national `years` do not cover, and say if the end had to move."""
    if not len(years) or years[-1] <= present_year:
        raise InputError(
            f"{country}: nothing to project. The first period would be "
            f"{period_name(present_year + step, step)}, which is after {flags.end_year} or the "
            "national run."
        )
    if present_year < years[0]:
        raise InputError(
            f"{country}: the national values start in {period_name(years[0], step)}, so "
            f"{flags.start_year} must be at least {last_year_of(years[0], step) + 1}."
        )
    end = last_year_of(int(years[-1]), step)
    if horizon.end_year is not None and horizon.end_year != end:
        report = notes.warn if horizon.end_year > end + 2 else notes.record
        report(f"{country}: the national periods make the projection end in {end}.")


def _parents(country: Country, available: int, wanted: int, notes: Notes) -> Ints:
    """Choose the national trajectory for each regional one."""
    if wanted > available:
        notes.warn(
            f"{country}: the national run has {counted(available, 'trajectory')}, so they are "
            f"reused to make {wanted:,}. That adds no national uncertainty."
        )
    return evenly(available, wanted)


def _check_national(
    country: Country, step: int, years: Ints, national: Floats, present: int
) -> None:
    """Refuse national values that are missing or not positive, from the present on."""
    is_positive = (national[present:] > 0).all(axis=1)
    wrong_years = years[present:][~is_positive]
    if len(wrong_years):
        raise InputError(
            f"{country}: national TFR in {period_name(wrong_years[0], step)} is missing or not "
            "above 0, so regions cannot be scaled to it. Check its history and median shift."
        )


def _usable_regions(
    table: CountryTable, past_years: Ints, national: Floats, notes: Notes
) -> CountryTable:
    """Keep the regions that have a value from which the national values run on without a gap."""
    observed = on_years(table.observed, table.years, past_years)
    # A parent that is itself a region may have gaps, and no series can be carried across one.
    has_national = np.isfinite(national[: len(past_years), 0])
    is_after_last_gap = np.logical_and.accumulate(has_national[::-1])[::-1]
    is_usable = has_values(observed[:, is_after_last_gap])
    until = period_name(past_years[-1], table.step)
    if not is_usable.any():
        raise InputError(
            f"{table.country}: no region has a value up to {until} that the national values "
            f"reach back to. Start later with {flags.start_year}, or give more national history."
        )
    left_out = [table.regions[row].name for row in np.flatnonzero(~is_usable)]
    if left_out:
        notes.warn(
            f"{table.country}: left out {listing(left_out)}, with no value up to {until} that the "
            "national values reach back to."
        )
    return table.keeping(is_usable)


def _warn_of_newer_data(table: CountryTable, present: int, horizon: Horizon, notes: Notes) -> None:
    step = table.step
    observed_years = table.years[np.isfinite(table.observed).any(axis=0)]
    newest = int(observed_years[-1])
    if newest <= present:
        return
    remedy = str(flags.start_year(last_year_of(newest, step) + 1))
    if horizon.start_year is None:  # With a start year, an update would stop at that year.
        remedy = f"{flags.update_national}, or {remedy} to keep the run's nation as it is"
    notes.warn(
        f"{table.country}: values after {period_name(present, step)} are not used, though the "
        f"table goes on to {period_name(newest, step)}. To start from them, give {remedy}. To "
        f"leave them out, give {flags.through(last_year_of(present, step))}."
    )


def _describe_start(data: Aligned, is_of_surveys: bool, notes: Notes) -> None:
    """Name the regions that end early, and warn if the regions are far from the nation."""
    last = data.last_observed()
    early = [data.regions[row].name for row in np.flatnonzero(last < data.present)]
    if early:
        start = "survey" if is_of_surveys else "observed value"
        text = (
            f"{data.country}: simulated {counted(len(early), 'region')} from the last {start} up "
            f"to {period_name(data.years[data.present], data.step)}: {listing(early)}."
        )
        # With surveys every present is an estimate, so nothing else in a report would show this.
        notes.append(Note(text, NoteKind.CAUTION) if is_of_surveys else Note(text))
    last_ratios = data.ratios()[np.arange(len(last)), last]
    typical = np.median(last_ratios)
    if not _LOWEST_USUAL_RATIO <= typical <= _HIGHEST_USUAL_RATIO:
        notes.warn(
            f"{data.country}: the regions' latest values are typically {typical:.2f} times the "
            "national TFR, which is far from it. Check the country and the measure."
        )
