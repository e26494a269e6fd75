"""What R's `print`, `summary` and `plot` show of a result."""

from dataclasses import replace
from typing import Any

import pandas as pd

from subtfr.answers.draws import years_of
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, announce, counted
from subtfr.base.periods import round_years
from subtfr.base.public_object import data_of
from subtfr.from_r.frames import columns_of, stacked
from subtfr.from_r.opening import Source, open_result
from subtfr.from_r.selection import Part, measure_in_r, parts_of
from subtfr.from_r.tables import MEASURES_WITH_A_PAST, history_table, summary_table
from subtfr.measures.summaries import conditions_of
from subtfr.measures.table import RATES, WOMEN_BY_AGE, Whole, measures_in
from subtfr.measures.total import ALL_REGIONS
from subtfr.observed.regions import Region

_MOST_PANELS = 12


def overview(folder: Source) -> dict[str, Any]:
    result = open_result(folder)
    entries = data_of(result).entries()
    shown = result[next(iter(result))] if len(entries) == 1 else result
    return {
        "text": repr(shown),
        "measures": [measure.name for measure in measures_in(entries[0].load())],
        "warnings": len({text for entry in entries for text in entry.record.warnings}),
    }


def summary(
    folder: Source,
    measure: str = "tfr",
    regions: Any = None,
    years: Any = None,
    intervals: Any = (),
) -> dict[str, Any]:
    """Return the summary in a few years, with a title and the run's warnings."""
    chosen = measure_in_r(measure)
    parts = parts_of(folder, chosen, regions)
    tables = [summary_table(part, _shown_years(part, years), intervals) for part in parts]
    record = parts[0].data.record
    title = f"{chosen.title}, by {record.method}, from {counted(record.trajectories, 'trajectory')}"
    warnings = [text for part in parts for text in part.data.record.warnings]
    return {
        "table": stacked(tables),
        "title": f"{title}. {_conditions(parts[0])}".strip(),
        "decimals": chosen.decimals,
        "warnings": list(dict.fromkeys(warnings)),
    }


def chart(
    folder: Source,
    measure: str = "tfr",
    regions: Any = None,
    years: Any = None,
    intervals: Any = None,
) -> dict[str, Any]:
    """Return a panel for each region. A panel has the data for each variant."""
    chosen = measure_in_r(measure)
    if years is not None and not chosen.is_by_age:
        raise InputError("`years` chooses the curves of a measure by age. Here, give `xlim`.")
    by_region: dict[tuple[int | None, Region], list[Part]] = {}
    for part in parts_of(folder, chosen, regions):
        for region in part.regions:
            of_one_region = replace(part, place=region.code)
            by_region.setdefault((part.data.country.code, region), []).append(of_one_region)
    panels = list(by_region.items())
    if regions is None and len(panels) > _MOST_PANELS:
        text = f"These are the first {_MOST_PANELS} of {len(panels):,} regions."
        announce([Note(f"{text} Choose others with `regions`.")])
        panels = panels[:_MOST_PANELS]
    _, first_parts = panels[0]
    has_several_countries = len({country for country, _ in by_region}) > 1

    def name_of(region: Region, part: Part) -> str:
        return f"{region.name}, {part.data.country}" if has_several_countries else region.name

    return {
        "title": "Births a year per woman" if chosen is RATES else chosen.title,
        "is_count": chosen.is_count or chosen is WOMEN_BY_AGE,
        "is_by_age": chosen.is_by_age,
        "conditions": _conditions(first_parts[0]),
        "panels": [
            {
                "name": name_of(region, parts[0]),
                "variants": [_series(part, years, intervals) for part in parts],
            }
            for (_, region), parts in panels
        ],
    }


def _series(part: Part, years: Any, intervals: Any) -> dict[str, Any]:
    """Return one region's projection under one variant, with any past and nation."""
    if part.measure.is_by_age:
        years = _shown_years(part, years)
    tables: dict[str, pd.DataFrame] = {"future": summary_table(part, years, intervals)}
    if part.measure in MEASURES_WITH_A_PAST:
        tables["past"] = history_table(part).rename(columns={part.measure.name: "value"})
    has_nation = part.measure.whole is Whole.NATION and part.data.national is not None
    nation = replace(part, place=ALL_REGIONS.code)
    if has_nation and nation.is_whole and not (part.is_whole or part.measure.is_by_age):
        tables["nation"] = summary_table(nation, None, ())
    series: dict[str, Any] = {name: columns_of(table) for name, table in tables.items()}
    return series | {"variant": part.data.variant or ""}


def _shown_years(part: Part, years: Any) -> Any:
    if years is not None:
        return years
    return round_years(years_of(part.data, part.measure), part.data.step)


def _conditions(part: Part) -> str:
    """Return a sentence on what the intervals take as known, or "" if that is nothing."""
    known = ["the national path"] if part.data.variant else []
    if "conditional_on_women" in conditions_of(part.measure, part.data):
        known.append("the given women")
    return f"The intervals take {' and '.join(known)} as known." if known else ""
