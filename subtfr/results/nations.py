"""Converts between nations and regions, so that the same code serves both."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.base.periods import last_year_of, on_years
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.origin import Origin
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.record import Record
from subtfr.results.surveys import tables_of_nation


def as_result(nations: Sequence[NationalPaths]) -> ResultData:
    """Put countries in the place of regions, so that they can be summarised, drawn and written."""
    first = nations[0]
    if any(not np.array_equal(paths.years, first.years) for paths in nations):
        raise InputError("The countries' trajectories do not all have the same years.")
    first_year = min(paths.history_years[0] for paths in nations)
    present = first.years[0]
    years = np.arange(first_year, present + 1, first.step)
    histories, observations = [], []
    for paths in nations:
        observed_tfr = paths.history if paths.observed is None else paths.observed
        histories.append(on_years(paths.history, paths.history_years, years))
        observations.append(on_years(observed_tfr, paths.history_years, years))
    observed = np.array(observations)
    return ResultData(
        country=Country(),
        regions=tuple(Region(paths.country.code or 0, str(paths.country)) for paths in nations),
        step=first.step,
        history_years=years,
        listed=observed,
        observed=observed,
        history=np.array(histories),
        trajectories=np.array([paths.trajectories for paths in nations]),
        record=Record(),
    )


def nation_alone(data: ResultData) -> ResultData:
    """Return the nation that the regions belong to, as a result with one region of code 0."""
    if data.national is None:
        raise InputError(
            f"The result for {data.country} is bayesTFR's, and does not hold its nation. Open it "
            f"with its national run as {flags.national}."
        )
    present = len(data.history_years) - 1
    past = data.national[: present + 1]  # (year, trajectory)
    history = np.median(past, axis=1)
    is_gap = np.isin(data.history_years, data.record.origin.gaps)
    trajectories_agree = np.ptp(past, axis=1) == 0
    is_exact = trajectories_agree & ~is_gap & (not data.record.origin.is_surveyed)
    observed = np.where(is_exact, history, np.nan)
    is_from_surveys = data.record.from_surveys and data.record.origin.series is not None
    return replace(
        data,
        regions=(Region(0, data.name_of_nation),),
        listed=observed[None],
        observed=observed[None],
        history=history[None],
        trajectories=data.national[None, present:],
        national=None,
        tables=tables_of_nation(data),
        record=replace(data.record, from_surveys=is_from_surveys),
        ages=data.ages and data.ages.of_nation(),
        women=None,
        group_sums=None,
    )


def as_national(data: ResultData) -> NationalData:
    """Put the regions in the place of countries, for projecting their subdivisions."""
    countries = tuple(Country(region.code, region.name) for region in data.regions)
    codes = [country.code for country in countries]

    def load(country: Country) -> NationalPaths:
        row = codes.index(country.code)
        history, paths = data.history[row], data.trajectories[row]
        gaps = data.history_years[np.isnan(data.observed[row]) & np.isfinite(history)]
        origin = replace(inherited_origin(data.record, countries[row]), gaps=tuple(gaps.tolist()))
        return NationalPaths(
            country, data.step, data.history_years, history, data.years, paths, origin
        )

    present_year = last_year_of(int(data.years[0]), data.step)
    last_seen = max(present_year, data.record.inputs.national_fitted_to)
    source = f"the projection of {data.country}"
    return NationalData(source, countries, data.step, data.years, load, last_seen)


def inherited_origin(record: Record, region: Country) -> Origin:
    """Return the origin of a region that serves as the nation of its subdivisions.

    The subdivisions are conditional on the same variant, or rest on the same fit and assumptions.
    """
    assumed = dict(record.origin.assumed)
    is_assumed = str(region.code) in record.assumed
    if is_assumed:
        assumed[region.name] = record.assumed[str(region.code)]
    makes_up = bool(record.assumed) and record.is_reconciled and not is_assumed
    return replace(
        record.origin,
        series=None,
        area="",
        gaps=(),
        observed="",
        history="",
        region_of=record.country,
        assumed=assumed,
        makes_up_for_others=makes_up or record.origin.makes_up_for_others,
        is_indirect=bool(record.inputs.indirect_by) or record.origin.is_indirect,
        is_surveyed=record.from_surveys or record.origin.is_surveyed,
    )
