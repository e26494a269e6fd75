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


def as_result(nations: Sequence[NationalPaths]) -> ResultData:
    """Put countries in the place of regions, so that they can be summarised, drawn and written."""
    first = nations[0]
    if any(not np.array_equal(paths.years, first.years) for paths in nations):
        raise InputError("The countries' trajectories do not all have the same years.")
    years = np.arange(min(p.history_years[0] for p in nations), first.years[0] + 1, first.step)
    history = np.array([on_years(p.history, p.history_years, years) for p in nations])
    observed = np.array(
        [
            on_years(p.history if p.observed is None else p.observed, p.history_years, years)
            for p in nations
        ]
    )
    return ResultData(
        country=Country(),
        regions=tuple(Region(p.country.code or 0, str(p.country)) for p in nations),
        step=first.step,
        history_years=years,
        listed=observed,
        observed=observed,
        history=history,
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
    past = data.national[: present + 1]
    history = np.median(past, axis=1)
    is_gap = np.isin(data.history_years, data.record.origin.gaps)
    observed = np.where((np.ptp(past, axis=1) == 0) & ~is_gap, history, np.nan)
    return replace(
        data,
        regions=(Region(0, data.name_of_nation),),
        listed=observed[None],
        observed=observed[None],
        history=history[None],
        trajectories=data.national[None, present:],
        national=None,
        tables={},
        ages=data.ages and data.ages.of_nation(),
        women=None,
        group_sums=None,
    )


def as_national(data: ResultData) -> NationalData:
    """Put the regions in the place of countries, for projecting their own subdivisions."""
    units = tuple(Country(region.code, region.name) for region in data.regions)

    origin = inherited_origin(data.record)

    def load(unit: Country) -> NationalPaths:
        index = [each.code for each in units].index(unit.code)
        history, paths = data.history[index], data.trajectories[index]
        return NationalPaths(
            unit, data.step, data.history_years, history, data.years, paths, origin
        )

    seen = max(last_year_of(int(data.years[0]), data.step), data.record.inputs.national_fitted_to)
    name = f"the projection of {data.country}"
    return NationalData(name, units, data.step, data.years, load, seen)


def inherited_origin(record: Record) -> Origin:
    """A region's subdivisions are conditional on the same variant, or rest on the same fit."""
    return replace(
        record.origin,
        series=None,
        area="",
        gaps=(),
        observed="",
        history="",
        region_of=record.country,
    )
