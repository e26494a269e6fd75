"""Sums over years, ranks and probabilities, as data frames."""

from typing import Any

import pandas as pd

from subtfr.api.projection import Projection
from subtfr.base.public_object import data_of
from subtfr.from_r.frames import Columns, columns_of, stacked, with_keys
from subtfr.from_r.opening import Source, open_result
from subtfr.from_r.selection import Part, has_place, measure_in_r, refuse_unknown_place
from subtfr.results.options import DEFAULT_INTERVALS


def births_between(
    folder: Source, first: Any = None, last: Any = None, intervals: Any = DEFAULT_INTERVALS
) -> Columns:
    return columns_of(open_result(folder).births_between(first, last, intervals=intervals))


def ranks(folder: Source, year: Any = None, measure: str = "tfr") -> Columns:
    return columns_of(open_result(folder).ranks(year, measure_in_r(measure).name))


def probability(
    folder: Source,
    side: str,
    level: Any = None,
    other: Any = None,
    measure: str = "tfr",
    **when: Any,
) -> Columns:
    """Return a row for each region. With `other`, `level` is the one region that is asked about.

    `side` is "below" or "above", and `when` has `year` or `by`.
    """
    chosen = measure_in_r(measure)
    ask = Projection.probability_below if side == "below" else Projection.probability_above
    results = data_of(open_result(folder)).loaded()
    names_a_region = other is not None or isinstance(level, str)
    if names_a_region:
        refuse_unknown_place(results, level)

    tables = []
    for data in results:
        if names_a_region and not has_place(data, level):
            continue
        answer = ask(Projection(data), level, other, measure=chosen.name, **when)
        regions = data.regions if other is None else Part(data, chosen, level).regions
        table = pd.DataFrame(
            {
                "reg_code": [region.code for region in regions],
                "name": [region.name for region in regions],
                "probability": answer.to_numpy() if other is None else answer,
            }
        )
        tables.append(with_keys(table, data, results))
    return stacked(tables)
