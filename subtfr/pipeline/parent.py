"""What a result must say when its "nation" is a region of an earlier result: its parent."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.answers.draws import draws_of_place, years_of
from subtfr.base.countries import Country
from subtfr.base.notes import Note, NoteKind, listing
from subtfr.base.periods import on_years, period_name
from subtfr.measures.table import BIRTHS
from subtfr.measures.total import ALL_REGIONS, has_total
from subtfr.national.data import NationalData
from subtfr.results.data import ResultData
from subtfr.results.result_set import ONLY_VARIANT
from subtfr.storage.reading import open_results

# Between the births of two levels, as a share of the parent's
_VISIBLE_GAP = 0.001
_NOTICEABLE_GAP = 0.005


def births_in_memory(data: ResultData, region: Country) -> tuple[Ints, Floats]:
    """Return the years in which a region has births, and their medians."""
    return years_of(data, BIRTHS), np.median(draws_of_place(data, BIRTHS, region.code), axis=1)


def stored_births(folder: Path, region: Country) -> tuple[Ints, Floats]:
    (data,) = open_results({ONLY_VARIANT: [folder]}, None, "auto").loaded()
    return births_in_memory(data, region)


def notes_on_parent(result: ResultData, national: NationalData) -> Iterator[Note]:
    """Yield what the result inherits, and how far its births are from its parent's."""
    origin = result.record.origin
    for name, tfr_by_period in origin.assumed.items():
        values = listing((f"{tfr:.2f} in {period}" for period, tfr in tfr_by_period.items()), 99)
        text = f"the median TFR of {name} is an assumption, and no forecast: {values}"
        if not values:
            text = f"{name} includes a region whose TFR is an assumption"
        yield Note(f"{result.country}: all regions rest on this: {text}.", NoteKind.CAUTION)
    if origin.makes_up_for_others:
        text = "its TFR was moved to make up for the assumed TFR of another area."
        yield Note(f"{result.country}: {text}", NoteKind.CAUTION)
    if origin.is_indirect:
        text = "its projection rests on an indirect TFR, which comes from total births."
        yield Note(f"{result.country}: {text}", NoteKind.CAUTION)
    if origin.is_surveyed:
        text = "its projection rests on surveys, so its past and its present are estimates."
        yield Note(f"{result.country}: {text}", NoteKind.CAUTION)
    if origin.region_of and result.ages:
        text = (
            "its mean age and its rates by age are modelled anew here. They may differ from those "
            f"in the projection of {origin.region_of}, so publish those of only one."
        )
        yield Note(f"{result.country}: {text}", NoteKind.CAUTION)
    if national.births and BIRTHS.is_in(result) and has_total(BIRTHS, result):
        yield from _gap_in_births(result, *national.births(result.country))


def _gap_in_births(result: ResultData, parent_years: Ints, of_parent: Floats) -> Iterator[Note]:
    """Each level has its own women and ages of mothers, so even the same TFR gives other births."""
    years, total = births_in_memory(result, Country(ALL_REGIONS.code, ALL_REGIONS.name))
    of_parent = on_years(of_parent, parent_years, years)
    gaps = np.nan_to_num(total / of_parent.clip(1) - 1)
    time = int(np.abs(gaps).argmax())
    if abs(gaps[time]) < _VISIBLE_GAP:
        return
    was_meant_to_add_up = result.record.is_reconciled and abs(gaps[time]) > _NOTICEABLE_GAP
    yield Note(
        f"{result.country}: the births of its regions do not add up to its own births in the "
        f"projection of {result.record.origin.region_of}. The gap is largest in "
        f"{period_name(int(years[time]), result.step)}, with medians of {total[time]:,.0f} here "
        f"and {of_parent[time]:,.0f} there ({gaps[time]:+.1%}). Each level has its own women and "
        "ages of mothers, so publish the total of only one.",
        NoteKind.WARNING if was_meant_to_add_up else NoteKind.CAUTION,
    )
