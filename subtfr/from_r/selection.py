"""The measure, the regions and the years that an R user asks for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.answers.draws import is_the_whole, time_of, years_of
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import listing
from subtfr.base.public_object import data_of
from subtfr.from_r.opening import Source, open_result
from subtfr.measures.table import RATES, WOMEN, Measure, Whole, measure_named
from subtfr.measures.total import ALL_REGIONS, has_total
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone

_OTHER_NAMES = {"by_age": RATES, "by.age": RATES, "women_15_to_49": WOMEN, "women.15.to.49": WOMEN}


def measure_in_r(name: object) -> Measure:
    return _OTHER_NAMES.get(str(name)) or measure_named(name)


@dataclass(frozen=True)
class Part:
    """All regions of one country under one variant, or one of them, or what stands above them."""

    data: ResultData
    measure: Measure
    place: Any = None  # as the user names it. None stands for all regions.

    @property
    def is_whole(self) -> bool:
        return self.place is not None and is_the_whole(self.data, self.place)

    @property
    def is_total(self) -> bool:
        """Whether it is the sum of the regions, as for births, and not the nation."""
        return self.is_whole and self.measure.whole is not Whole.NATION

    @property
    def regions(self) -> tuple[Region, ...]:
        return (ALL_REGIONS,) if self.is_total else tuple(self.narrowed().regions)

    def narrowed(self) -> ResultData:
        """Return a result with only the regions that are needed. A total needs all."""
        if self.place is None or self.is_total:
            return self.data
        if self.is_whole:
            return nation_alone(self.data)
        return self.data.only(self.data.region_index(self.place))

    def times(self, years: Any) -> Ints:
        """Return the positions of these years among the measure's times. By default, all."""
        if years is None:
            return np.arange(len(years_of(self.data, self.measure)))
        if not as_list(years):
            raise InputError("`years` is empty. Leave it out to get all years.")
        return np.unique([time_of(self.data, self.measure, year) for year in as_list(years)])


def parts_of(source: Source, measure: Measure, regions: Any) -> list[Part]:
    """Return what is asked for, by country and variant, and then in the order of `regions`."""
    results = data_of(open_result(source)).loaded()
    for data in results:
        measure.check_is_in(data)
    if regions is None:
        return [Part(data, measure) for data in results]
    if not as_list(regions):
        raise InputError("`regions` is empty. Leave it out to get all regions.")

    for place in as_list(regions):
        refuse_unknown_place(results, place)
    parts = {}
    for position, data in enumerate(results):
        for place in as_list(regions):
            if has_place(data, place):
                part = Part(data, measure, place)
                _refuse_missing_total(part)
                parts[position, part.regions] = part  # A region that is named twice comes once.
    return list(parts.values())


def has_place(data: ResultData, place: Any) -> bool:
    return data.has_region(place) or is_the_whole(data, place)


def refuse_unknown_place(results: list[ResultData], place: Any) -> None:
    if any(has_place(data, place) for data in results):
        return
    countries = list(dict.fromkeys(data.country for data in results))
    if len(countries) > 1:
        raise InputError(f"None of {listing(countries)} has a region '{place}'.")
    results[0].region_index(place)  # Its error names the regions that there are.


def _refuse_missing_total(part: Part) -> None:
    if part.is_total and not has_total(part.measure, part.data):
        raise InputError(
            f"This result has no total of the {part.measure.noun}. Name one of its regions."
        )
