"""The data frames of any measure: its summary, its draws and its past."""

from typing import Any

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats
from subtfr.answers.draws import draws_of_place, for_each_region, values_of, years_of
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.periods import period_name
from subtfr.from_r.frames import Columns, columns_of, stacked
from subtfr.from_r.opening import Source
from subtfr.from_r.selection import Part, measure_in_r, parts_of
from subtfr.measures.past import past_of, past_of_total
from subtfr.measures.region_draws import RegionDraws
from subtfr.measures.summaries import Summaries, summary_of
from subtfr.measures.table import BIRTHS, MEAN_AGE, TFR, WOMEN_BY_AGE
from subtfr.measures.total import ALL_REGIONS
from subtfr.results.options import INTERVALS

MEASURES_WITH_A_PAST = (TFR, MEAN_AGE, BIRTHS)
# A row of the long form takes the memory of this many numbers: its labels, and the draw's copies.
_NUMBERS_IN_A_ROW = 9


def summaries(
    folder: Source,
    measure: str = "tfr",
    regions: Any = None,
    years: Any = None,
    intervals: Any = None,
) -> Columns:
    """Return the rows of the measure's CSV file. So "women" are by age here, as in women.csv."""
    chosen = WOMEN_BY_AGE if str(measure).lower() == "women" else measure_in_r(measure)
    parts = parts_of(folder, chosen, regions)
    return stacked([summary_table(part, years, intervals) for part in parts])


def summary_table(part: Part, years: Any, intervals: Any) -> pd.DataFrame:
    """Without `intervals`, it has those that the run asked for."""
    levels = part.data.intervals if intervals is None else INTERVALS.checked(intervals)
    wanted_years = years_of(part.data, part.measure)[part.times(years)]
    with_total = part.place is None or part.is_total
    table = summary_of(part.measure, part.narrowed(), levels, with_total=with_total).to_frame()
    if part.is_total:
        table = table[table["reg_code"] == ALL_REGIONS.code]
    return table[table["year"].isin(wanted_years)]


def draws(
    folder: Source, measure: str = "tfr", regions: Any = None, years: Any = None
) -> dict[str, Any]:
    """Return the draws for R to lay out in long form.

    `labels` has a row for each region, year and any age, and `counts` that row's number of draws.
    `values` has the draws in that order, as the bytes of doubles, in a piece for each region.
    """
    chosen = measure_in_r(measure)
    parts = parts_of(folder, chosen, regions)
    labels = [_labels(part, years) for part in parts]
    counts = np.repeat([part.data.trajectories.shape[2] for part in parts], list(map(len, labels)))
    row_count = int(counts.sum())
    check_memory(
        float(_NUMBERS_IN_A_ROW * row_count),
        f"A data frame of {row_count:,} rows",
        "Choose some `regions` or `years`, or project with a lower",
    )
    return {
        "name": chosen.name,
        "labels": columns_of(pd.concat(labels, ignore_index=True)),
        "counts": counts.tolist(),
        "values": [piece for part in parts for piece in _draws_as_bytes(part, years)],
    }


def _labels(part: Part, years: Any) -> pd.DataFrame:
    data = part.data
    table = _region_and_year(part, years_of(data, part.measure)[part.times(years)].tolist())
    if data.ages and part.measure.is_by_age:
        ages = pd.DataFrame({"age": data.ages.ages.first, "age_width": data.ages.ages.width})
        table = table.merge(ages, how="cross")
    return table


def _region_and_year(part: Part, years: list[int]) -> pd.DataFrame:
    """Return a row for each region and year. Any variant stands in front."""
    data, regions = part.data, part.regions
    of_regions = {
        "country_code": data.country.code,
        "variant": data.variant,
        "reg_code": [region.code for region in regions],
        "name": [region.name for region in regions],
    }
    if not data.variant:
        del of_regions["variant"]
    of_years = {"period": [period_name(year, data.step) for year in years], "year": years}
    return pd.DataFrame(of_regions).merge(pd.DataFrame(of_years), how="cross")


def _draws_as_bytes(part: Part, years: Any) -> list[bytearray]:
    times = part.times(years)

    def as_bytes(values: Floats) -> bytearray:
        return bytearray(values[times].astype(np.float64).tobytes(order="C"))

    if part.place is not None:
        return [as_bytes(draws_of_place(part.data, part.measure, part.place))]
    pieces = [bytearray()] * len(part.data.regions)

    def keep(region: int, region_draws: RegionDraws) -> None:
        pieces[region] = as_bytes(values_of(part.measure, region_draws))

    for_each_region(part.data, [part.measure], keep)
    return pieces


def history(folder: Source, measure: str = "tfr", regions: Any = None) -> Columns:
    chosen = measure_in_r(measure)
    if chosen not in MEASURES_WITH_A_PAST:
        names = ", ".join(f'"{known.name}"' for known in MEASURES_WITH_A_PAST)
        raise InputError(f"The past is kept only for the measures {names}.")
    return stacked([history_table(part) for part in parts_of(folder, chosen, regions)])


def history_table(part: Part) -> pd.DataFrame:
    """Return the past up to the present. `observed` is false where a value is an estimate."""
    data, measure = part.narrowed(), part.measure
    past = past_of(measure, Summaries(data, [measure], ()))
    if part.is_total:
        past = past_of_total(measure, past, data)
    table = _region_and_year(part, data.history_years.tolist())
    table[measure.name] = past.history.ravel()
    table["observed"] = np.isfinite(past.observed).ravel()
    return table
