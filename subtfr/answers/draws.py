"""The draws of any measure. They are those that the result's summaries were made from.

Trajectory i is the same future in every region, year and measure. All arrays here are new, have
the measure's own times on their first axis, and have the trajectories on their last.
"""

from collections.abc import Callable, Sequence

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import as_code, fold
from subtfr.base.deferred import region_blocks
from subtfr.base.errors import InputError, whole_number
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, NoteKind, announce, listing
from subtfr.base.periods import label_holding, period_name
from subtfr.base.threads import in_parallel
from subtfr.measures.region_draws import RegionDraws, ResultDraws, lacking_childbearing_ages
from subtfr.measures.table import TFR, WOMEN, Measure, Whole
from subtfr.measures.total import ALL_REGIONS, RunningTotal, has_total
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import Coverage
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone


def years_of(data: ResultData, measure: Measure) -> Ints:
    """Return the years that the measure's draws have."""
    years: Ints = data.years[measure.times(data)]
    return years


def time_of(data: ResultData, measure: Measure, year: object) -> int:
    """Return the position, among the measure's times, of the period that holds a year."""
    year = whole_number(year, "The year")
    years = years_of(data, measure).tolist()
    if len(years) == len(data.years):
        return data.time_index(year)
    label = label_holding(year, data.step)
    if label not in years:
        first, last = period_name(years[0], data.step), period_name(years[-1], data.step)
        raise InputError(
            f"{data.country} has no {measure.noun} in {year}. They run from {first} to {last}, "
            "in the years that have women."
        )
    return int(years.index(label))


def draws_of_place(data: ResultData, measure: Measure, place: object) -> Floats:
    """Return the draws of a region that the user names. The code 0 stands for all regions."""
    if not is_the_whole(data, place):
        return draws_of_region(data, measure, data.region_index(place))
    lacks_regions = data.women is not None and data.women.coverage == Coverage.PARTIAL
    if lacks_regions and measure.whole is Whole.SUM_OF_REGIONS and not _means_all_regions(place):
        raise InputError(
            f"The regions are not the whole of {place}, so its {measure.noun} are not known. For "
            f"the sum of the regions, give '{ALL_REGIONS.name}' or the code {ALL_REGIONS.code}."
        )
    return _draws_of_the_whole(data, measure)


def is_the_whole(data: ResultData, place: object) -> bool:
    """Whether the user means the row above the regions, by its code or by a name that it has."""
    names_of_nation = {fold(data.name_of_nation), fold(str(data.country))}
    could_be_the_whole = _means_all_regions(place) or fold(str(place)) in names_of_nation
    return could_be_the_whole and not data.has_region(place)


def _means_all_regions(place: object) -> bool:
    return as_code(place) == ALL_REGIONS.code or fold(str(place)) == fold(ALL_REGIONS.name)


def draws_of_region(data: ResultData, measure: Measure, region: int) -> Floats:
    """Return the draws of the region at this position."""
    source = _source(data, [measure])
    return values_of(measure, source(region, data.trajectories[region]))


def draws_of_all_regions(data: ResultData, measure: Measure) -> Floats:
    """Return the draws with the regions on a new first axis."""
    shape = (len(data.regions), *draws_of_region(data, measure, 0).shape)
    check_memory(float(np.prod(shape)), f"Holding the {measure.noun} of all regions")
    draws = np.empty(shape)

    def keep(region: int, region_draws: RegionDraws) -> None:
        draws[region] = values_of(measure, region_draws)

    for_each_region(data, [measure], keep)
    return draws


def for_each_region(
    data: ResultData, measures: Sequence[Measure], visit: Callable[[int, RegionDraws], None]
) -> None:
    """Give `visit` each region's position and draws, from several threads and in any order."""
    source = _source(data, measures)

    def work(block: slice) -> None:
        for region, tfr in enumerate(data.trajectories[block], block.start):
            visit(region, source(region, tfr))

    in_parallel(work, region_blocks(data.trajectories), None, "Regions")


def values_of(measure: Measure, region: RegionDraws) -> Floats:
    """Return one measure of a region. Given women have one draw, which every trajectory gets."""
    draws = measure.draws(region)
    trajectory_count = region.tfr.shape[1]
    return np.broadcast_to(draws, (*draws.shape[:-1], trajectory_count)).astype(np.float64)


def _source(data: ResultData, measures: Sequence[Measure]) -> Callable[[int, Floats], RegionDraws]:
    """Return what makes a region's draws from its position and its TFR, and no more than needed."""
    for measure in measures:
        measure.check_is_in(data)
    if WOMEN in measures and data.ages:
        _warn_of_lacking_ages(data.ages.ages)
    measures_with_ages = [measure for measure in measures if measure is not TFR]
    if not measures_with_ages:
        return lambda _, tfr: RegionDraws(tfr)
    end = 1 + max(int(measure.times(data)[-1]) for measure in measures_with_ages)
    return ResultDraws(data, end).of_region


def _warn_of_lacking_ages(ages: AgeGroups) -> None:
    lacking = lacking_childbearing_ages(ages)
    if lacking:
        text = (
            f"The women aged 15 to 49 lack those aged {listing(lacking)}, because the table of "
            "births has no such ages."
        )
        announce([Note(text, NoteKind.WARNING)])


def _draws_of_the_whole(data: ResultData, measure: Measure) -> Floats:
    """Return the nation's own draws, or the sum of the regions' in each trajectory."""
    measure.check_is_in(data)
    if measure.whole is Whole.NATION:
        return draws_of_region(nation_alone(data), measure, 0)
    if not has_total(measure, data):
        raise InputError(
            f"This result has no total of the {measure.noun}. Name one of its regions."
        )
    total = RunningTotal(measure, data)
    for_each_region(data, [measure], lambda _, region: total.add(values_of(measure, region)))
    return total.draws()
