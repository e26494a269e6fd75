"""Makes the `Digest` of a result, by a loop over the table of measures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import Country
from subtfr.base.periods import on_years
from subtfr.measures.past import PastValues, past_of, past_of_total
from subtfr.measures.summaries import Summaries
from subtfr.measures.table import TFR, Measure, Whole, measures_in
from subtfr.measures.total import has_total
from subtfr.observed.country_table import Coverage
from subtfr.reporting.digest import Digest
from subtfr.reporting.lines import Line, Profile
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.surveys import survey_values


def tfr_digest(data: ResultData, intervals: Sequence[float]) -> Digest:
    """Summarise the TFR alone."""
    return whole_digest(replace(data, ages=None, women=None, group_sums=None), intervals)


def whole_digest(data: ResultData, intervals: Sequence[float]) -> Digest:
    """Summarise every measure that can be drawn as a line over the years."""
    measures = [measure for measure in measures_in(data) if measure.file and not measure.is_by_age]
    summaries = Summaries(data, measures, intervals)
    first = int(np.argmax(np.isfinite(data.observed).any(axis=0)))
    regions = [
        replace(profile, is_assumed=str(profile.region.code) in data.record.assumed)
        for profile in _profiles(summaries, first)
    ]
    digest = Digest(
        country=data.country,
        step=data.step,
        past_years=data.history_years[first:],
        years=data.years,
        intervals=intervals,
        regions=regions,
        nation=None,
        record=data.record,
        variant=data.variant,
        distinct_trajectories=_distinct_trajectories(data),
        label=data.variant or "",
        ages=data.ages.ages if data.ages else None,
        women_source=data.women.source if data.women else "",
        women_are_projected=data.women.are_projected if data.women else False,
    )
    if data.national is None:
        return digest
    return replace(digest, nation=_nation(summaries, digest, first))


def _profiles(summaries: Summaries, first: int) -> list[Profile]:
    """Return each region's profile. Its past starts at the position `first` of the history."""
    data = summaries.data
    lines_by_measure = {}
    for measure in summaries.measures:
        columns = summaries.summary(measure, with_total=False).columns
        past = past_of(measure, summaries)
        lines_by_measure[measure] = _lines(measure, data, columns, past, first)
    rates = summaries.central_rates(data.all_years[first:]) if data.ages else None
    return [
        Profile(
            region,
            {measure: lines[row] for measure, lines in lines_by_measure.items()},
            None if rates is None else rates[row],
        )
        for row, region in enumerate(data.regions)
    ]


def _nation(summaries: Summaries, digest: Digest, first: int) -> Profile:
    """Return the nation's profile: its own trajectories, and the sums of the regions' counts."""
    data = summaries.data
    national_measures = [measure for measure in summaries.measures if measure.whole is Whole.NATION]
    of_nation = Summaries(nation_alone(data), national_measures, digest.intervals)
    (nation,) = _profiles(of_nation, first)

    # A sum of only some regions must not be printed under the nation's name.
    regions_are_the_nation = data.women is not None and data.women.coverage == Coverage.WHOLE
    lines = {}
    for measure in summaries.measures:
        if measure in nation.lines:
            lines[measure] = nation.lines[measure]
        elif has_total(measure, data) and regions_are_the_nation:
            lines[measure] = _total(measure, summaries, digest, first)
    origin = data.record.origin
    place = Country(None, origin.area) if origin.area else data.country
    return replace(nation, lines=lines, whole=(place, origin.kind_of_whole))


def _total(measure: Measure, summaries: Summaries, digest: Digest, first: int) -> Line:
    """Return the line of the regions' sum."""
    data = summaries.data
    past = past_of_total(measure, past_of(measure, summaries), data)
    columns = {name: values[:1] for name, values in summaries.summary(measure).columns.items()}
    (line,) = _lines(measure, data, columns, past, first)
    if digest.total_is_assumed:  # Its narrow interval would be read as certainty.
        return replace(line, summary=dict.fromkeys(line.summary, line.summary["median"]))
    return line


def _lines(
    measure: Measure, data: ResultData, columns: Mapping[str, Floats], past: PastValues, first: int
) -> list[Line]:
    """Return a line for each row. The `columns` have the shape (row, time of the measure)."""
    past_years, years = data.history_years[first:], data.years
    years_of_measure = years[measure.times(data)]
    columns = {name: on_years(values, years_of_measure, years) for name, values in columns.items()}
    if measure.is_count:  # An observed count is a whole number, also where it comes from rates.
        is_observed = np.isfinite(past.observed[:, -1])
        for values in columns.values():
            values[is_observed, 0] = past.observed[is_observed, -1]
    surveys = survey_values(data) if measure is TFR else None
    return [
        Line(
            past_years,
            years,
            past.observed[row, first:],
            past.history[row, first:],
            {name: values[row] for name, values in columns.items()},
            surveys and surveys.of_region(row, first),
        )
        for row in range(len(past.observed))
    ]


def _distinct_trajectories(data: ResultData) -> int:
    """Return how many trajectories are independent. Reused national ones count once."""
    trajectory_count: int = data.trajectories.shape[2]
    if data.national is None:
        return trajectory_count
    distinct_nations = len(np.unique(data.national[-2:].sum(axis=0)))
    is_one_known_path = distinct_nations == 1
    return trajectory_count if is_one_known_path else distinct_nations
