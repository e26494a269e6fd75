"""National trajectories from a table or an array: scenarios, a variant, or published figures."""

import os
import re
import statistics
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayestfr_bridge import live
from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_country, find_country, iso_name, with_code
from subtfr.base.errors import InputError, whole_number
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR
from subtfr.base.notes import Note, Notes, flags, listing, quoted
from subtfr.base.periods import are_labels, last_year_of
from subtfr.national.data import Kind, NationalData, NationalPaths
from subtfr.national.figure_table import FigureTable, read_figure_table
from subtfr.national.figures import (
    MEDIAN,
    Figures,
    checked_quantiles,
    find_variant,
    probability_of,
    quantile_labels,
)
from subtfr.national.origin import Origin
from subtfr.national.slips import slips_in
from subtfr.tables.layout.other_kinds import HIGHEST_TFR
from subtfr.tables.options import TableOptions, UnreadTable
from subtfr.tables.text.cleaning import cell_text
from subtfr.tables.text.vocabulary import HEADERS, key

_MOST_VARIANTS = 20
_SHORTEST_HISTORY = 10  # years. Scenarios may well share their first few.


def read_scenarios(
    unread: UnreadTable,
    years: Any,
    country: str | None,
    present_year: int | None,
    variant: str | None,
) -> NationalData:
    table, notes = _read(unread, years, country), Notes()
    labels = _labels(table)
    if variant is not None:
        notes += _slips(table)
        label = find_variant(variant, labels, table.source)
        paths = {c: _known_path(c, own, label, table.source) for c, own in table.countries.items()}
        return _national(table.source, paths, "variant", Origin(variant=label), notes)
    if _are_published(table):
        figures = _figures(table)
        median = quantile_labels(labels, table.source)[MEDIAN]
        paths = {c: _known_path(c, own, median, table.source) for c, own in table.countries.items()}
        return replace(
            _national(table.source, paths, "published", Origin(), notes), figures=figures
        )
    kept = _trajectory_labels(table, notes)
    present_year = _end_of_history(table) if present_year is None else present_year
    paths = {
        c: _paths(c, own[[label for label in kept if label in own]], present_year, table.source)
        for c, own in table.countries.items()
    }
    if len({tuple(own.years) for own in paths.values()}) > 1:
        raise InputError(f"{table.source}: the countries do not all have the same years.")
    if len(kept) > 1:
        return _national(table.source, paths, "scenario", Origin(), notes)
    notes += _slips(table)
    notes.warn(
        f"{table.source} is a single path, so the intervals are conditional on it and leave out "
        f"all national uncertainty. To keep that uncertainty, give it as {flags.match}, and not as "
        f"{flags.national}. If it is meant as a known path, add {flags.variant(kept[0])}."
    )
    return _national(table.source, paths, "scenario", Origin(variant=kept[0]), notes)


def read_figures(unread: UnreadTable, country: str | None) -> Figures:
    """Read a published median, with any bounds."""
    return _figures(_read(unread, None, country))


def _read(unread: UnreadTable, years: Any, country: str | None) -> FigureTable:
    named = Country() if country is None else with_code(as_country(country))
    named = replace(named, name=named.name or iso_name(named.code or 0))
    source = unread.source
    is_table = isinstance(source, str | os.PathLike | Mapping) or live.is_r_object(source)
    if not is_table or years is not None:
        source = _as_frame(source, years)
        if _is_years_by_trajectories(source) and unread.options == TableOptions():
            values = source.astype(float).sort_index().rename(columns=cell_text)
            return FigureTable("the national trajectories", {named: values}, are_trajectories=False)
    return read_figure_table(replace(unread, source=source), named)


def _is_years_by_trajectories(frame: pd.DataFrame) -> bool:
    """Such a frame holds nothing but numbers, so there is nothing to read in it."""
    is_by_year = frame.index.dtype.kind in "iuf" and len(frame) and frame.index.min() >= FIRST_YEAR
    has_year_column = not {key(str(header)) for header in frame}.isdisjoint(HEADERS["year"])
    is_numeric = all(dtype.kind in "iuf" for dtype in frame.infer_objects().dtypes)
    return bool(is_by_year and is_numeric and not has_year_column)


def _as_frame(source: Any, years: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, pd.Series):
        return source.to_frame(1)
    if years is None:
        raise InputError("An array of national trajectories needs its `years`.")
    try:
        return pd.DataFrame(source, index=list(years))
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The national trajectories cannot be read as years by trajectories ({error})."
        ) from None


def _labels(table: FigureTable) -> list[str]:
    return list(dict.fromkeys(str(label) for own in table.countries.values() for label in own))


def _are_numbered(labels: list[str]) -> bool:
    """Say whether the labels only count trajectories, as 1, 2, 3 and V1, V2, V3 do."""
    stems = {re.sub(r"[0-9]+$", "#", label) for label in labels}
    return len(labels) > _MOST_VARIANTS or (len(stems) == 1 and stems.pop().endswith("#"))


def _end_of_history(table: FigureTable) -> int | None:
    """A sample of trajectories agrees only about the past, which bayesPop's `tfr.file` has."""
    ends = []
    for own in table.countries.values() if table.are_trajectories else ():
        differs = (own.max(axis=1) > own.min(axis=1)).to_numpy()
        if own.shape[1] > _MOST_VARIANTS and differs.any():
            end = int(own.index[max(int(np.argmax(differs)) - 1, 0)])
            ends += [end] if end - own.index[0] >= _SHORTEST_HISTORY else []
    return statistics.mode(ends) if ends else None


def _are_published(table: FigureTable) -> bool:
    """Say whether the table has a median with a bound, or a single column called median."""
    labels = _labels(table)
    if len(labels) > _MOST_VARIANTS or (table.are_trajectories and _are_numbered(labels)):
        return False
    probabilities = set(map(probability_of, labels)) - {None}
    is_called_so = len(labels) == 1 and "median" in key(labels[0])
    return MEDIAN in probabilities and (len(probabilities) > 1 or is_called_so)


def _trajectory_labels(table: FigureTable, notes: Notes) -> list[str]:
    labels = _labels(table)
    if _are_numbered(labels):
        return (
            sorted(labels, key=float)
            if table.are_trajectories and all(map(str.isdigit, labels))
            else labels
        )
    plain = [label for label in labels if key(label) in ("tf", "tfr")] or labels
    if len(plain) > 1:
        raise InputError(
            f"{table.source} has the variants {quoted(labels, 20)}, which are no sample of "
            f"trajectories. Choose one with {flags.variant}."
        )
    if unused := [label for label in labels if label not in plain]:
        notes.warn(
            f"{table.source}: '{plain[0]}' is the national path, and {quoted(unused)} are not "
            f"used. Choose another with {flags.variant}."
        )
    return plain


def _figures(table: FigureTable) -> Figures:
    source, labels = table.source, _labels(table)
    is_alone = len(labels) == 1 and probability_of(labels[0]) in (None, MEDIAN)
    found = {MEDIAN: labels[0]} if is_alone else quantile_labels(labels, source)
    if MEDIAN not in found or len(labels) > _MOST_VARIANTS:
        raise InputError(
            f"{source} has no median among {quoted(labels)}. Call it 'median', and any bounds "
            "'lower80', 'upper80', 'lower95' and 'upper95'."
        )
    countries = {}
    for country, own in table.countries.items():
        own = own.reindex(columns=list(found.values()))
        _refuse_impossible(own, own.notna().to_numpy(), source)
        countries[country] = checked_quantiles(
            own.index.to_numpy(np.int64), found, own.to_numpy(np.float64), source
        )
    unused = tuple(label for label in labels if label not in found.values())
    return Figures(source, countries, unused, tuple(_slips(table)))


def _slips(table: FigureTable) -> Notes:
    notes = Notes()
    for country, own in table.countries.items():
        columns = {
            str(label): own[label].to_numpy(np.float64) for label in own.columns[:_MOST_VARIANTS]
        }
        for slip in slips_in(own.index.to_numpy(np.int64), columns):
            whose = f" for {country}" * (len(table.countries) > 1)
            notes.warn(f"{table.source}{whose}: {slip}. Check it, since the regions follow it.")
    return notes


def _national(
    source: str,
    paths: dict[Country, NationalPaths],
    kind: Kind,
    origin: Origin,
    notes: list[Note],
) -> NationalData:
    first = next(iter(paths.values()))

    def load(country: Country) -> NationalPaths:
        own = paths[find_country(country, paths) or first.country]
        return replace(own, country=country, origin=origin, notes=tuple(notes))

    seen = last_year_of(int(first.years[0]), first.step)
    return NationalData(source, tuple(paths), first.step, first.years, load, seen, kind=kind)


def _known_path(country: Country, table: pd.DataFrame, label: str, source: str) -> NationalPaths:
    """Straight lines join years that are further apart than one step."""
    own = table.reindex(columns=[label]).dropna()
    if own.empty:
        raise InputError(f"{source} has no value of '{label}' for {country}.")
    given = own.index.to_numpy(np.int64)
    years = np.arange(given[0], given[-1] + 1, 5 if are_labels(given) else 1)
    filled = pd.DataFrame({label: np.interp(years, given, own[label])}, years)
    return _paths(country, filled, None, source)


def _refuse_impossible(table: pd.DataFrame, needed: Any, source: str) -> None:
    values = table.to_numpy(np.float64)
    wrong = np.argwhere(needed & ~((values > 0) & (values <= HIGHEST_TFR)))
    if len(wrong) or not values.size:
        where = (
            f"{table.index[wrong[0, 0]]}, '{table.columns[wrong[0, 1]]}'," if len(wrong) else "all"
        )
        raise InputError(f"{source}: the value for {where} is missing or cannot be a TFR.")


def _paths(country: Country, table: pd.DataFrame, present_year: Any, name: str) -> NationalPaths:
    years = np.array(
        [whole_number(y, f"A year of {name}", FIRST_YEAR, LAST_YEAR) for y in table.index]
    )
    values: Floats = table.to_numpy(np.float64)
    step = _step(years, name)
    present = years[0] if present_year is None else present_year
    if present not in years:
        raise InputError(f"present_year must be one of the years of {name}: {listing(years)}.")
    past, future = years <= present, years >= present
    is_gap = ~future & ~(np.nan_to_num(values) != 0).any(axis=1)  # in a region's history
    _refuse_impossible(table, ~is_gap[:, None], name)
    history = np.median(values[past], axis=1)
    return NationalPaths(country, step, years[past], history, years[future], values[future])


def _step(years: Ints, name: str) -> int:
    steps = set(np.diff(years).tolist())
    if steps != {1} and not (steps == {5} and years[0] % 5 == 3):
        raise InputError(
            f"The years of {name} must be consecutive, or the labels of consecutive five-year "
            f"periods (2018 for 2015-2020), not {listing(years)}. For a published path, use "
            f"{flags.variant} or {flags.match}."
        )
    return int(steps.pop())
