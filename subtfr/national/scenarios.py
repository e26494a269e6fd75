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
from subtfr.national.data import NationalData, NationalPaths, SourceKind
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

_MOST_VARIANTS = 20  # More columns than this are a sample of trajectories.
_SHORTEST_HISTORY = 10  # years. Scenarios may well share their first few.


def read_scenarios(
    unread: UnreadTable,
    years: Any,
    country: str | None,
    present_year: int | None,
    variant: str | None,
) -> NationalData:
    """Read a table as the variant that was chosen, as published figures, or as trajectories."""
    table = _read(unread, years, country)
    labels = _labels(table)
    if variant is not None:
        slips = _slips(table)
        label = find_variant(variant, labels, table.source)
        paths = _known_paths(table, label)
        return _national(table.source, paths, "variant", Origin(variant=label), slips)
    if _are_published(table):
        figures = _figures(table)
        median = quantile_labels(labels, table.source)[MEDIAN]
        national = _national(table.source, _known_paths(table, median), "published", Origin(), [])
        return replace(national, figures=figures)
    return _as_trajectories(table, present_year)


def _as_trajectories(table: FigureTable, present_year: int | None) -> NationalData:
    """Take each column as a trajectory, and warn if there is only one."""
    notes = Notes()
    labels = _trajectory_labels(table, notes)
    if present_year is None:
        present_year = _end_of_history(table)
    paths = {}
    for country, frame in table.countries.items():
        columns = [label for label in labels if label in frame]
        paths[country] = _paths(country, frame[columns], present_year, table.source)
    if len({tuple(nation.years) for nation in paths.values()}) > 1:
        raise InputError(f"{table.source}: the countries do not all have the same years.")
    if len(labels) > 1:
        return _national(table.source, paths, "scenario", Origin(), notes)
    notes += _slips(table)
    notes.warn(
        f"{table.source} is a single path, so the intervals are conditional on it and leave out "
        f"all national uncertainty. To keep that uncertainty, give it as {flags.match}, and not as "
        f"{flags.national}. If it is meant as a known path, add {flags.variant(labels[0])}."
    )
    return _national(table.source, paths, "scenario", Origin(variant=labels[0]), notes)


def read_figures(unread: UnreadTable, country: str | None) -> Figures:
    """Read a published median, with any bounds."""
    return _figures(_read(unread, None, country))


def _read(unread: UnreadTable, years: Any, country: str | None) -> FigureTable:
    """Read a file, a frame or an array. `years` are those of an array's rows."""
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
    """Say whether the frame holds only numbers, and has the years as its index."""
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
    """Return the labels of all countries, each once, in the order of the table."""
    labels = [str(label) for frame in table.countries.values() for label in frame.columns]
    return list(dict.fromkeys(labels))


def _are_numbered(labels: list[str]) -> bool:
    """Say whether the labels only count trajectories, as 1, 2, 3 and V1, V2, V3 do."""
    stems = {re.sub(r"[0-9]+$", "#", label) for label in labels}
    return len(labels) > _MOST_VARIANTS or (len(stems) == 1 and stems.pop().endswith("#"))


def _end_of_history(table: FigureTable) -> int | None:
    """Return the last year in which a sample of trajectories agrees, or None if it has no past.

    bayesPop's `tfr.file` repeats the past in every trajectory.
    """
    if not table.are_trajectories:
        return None
    ends = []
    for frame in table.countries.values():
        differs = (frame.max(axis=1) > frame.min(axis=1)).to_numpy()
        if frame.shape[1] > _MOST_VARIANTS and differs.any():
            first_difference = int(np.argmax(differs))
            end = int(frame.index[max(first_difference - 1, 0)])
            if end - frame.index[0] >= _SHORTEST_HISTORY:
                ends.append(end)
    return statistics.mode(ends) if ends else None


def _are_published(table: FigureTable) -> bool:
    """Say whether the table has a median with a bound, or a single column called median."""
    labels = _labels(table)
    if len(labels) > _MOST_VARIANTS or (table.are_trajectories and _are_numbered(labels)):
        return False
    probabilities = set(map(probability_of, labels)) - {None}
    is_called_median = len(labels) == 1 and "median" in key(labels[0])
    return MEDIAN in probabilities and (len(probabilities) > 1 or is_called_median)


def _trajectory_labels(table: FigureTable, notes: Notes) -> list[str]:
    """Return the labels of the columns that are trajectories. Refuse a choice of variants."""
    labels = _labels(table)
    if _are_numbered(labels):
        if table.are_trajectories and all(label.isdigit() for label in labels):
            return sorted(labels, key=float)
        return labels
    usable = [label for label in labels if key(label) in ("tf", "tfr")] or labels
    if len(usable) > 1:
        raise InputError(
            f"{table.source} has the variants {quoted(labels, 20)}, which are no sample of "
            f"trajectories. Choose one with {flags.variant}."
        )
    unused = [label for label in labels if label not in usable]
    if unused:
        notes.warn(
            f"{table.source}: '{usable[0]}' is the national path, and {quoted(unused)} are not "
            f"used. Choose another with {flags.variant}."
        )
    return usable


def _figures(table: FigureTable) -> Figures:
    """Take the table as a published median with any bounds."""
    source = table.source
    labels = _labels(table)
    is_only_a_median = len(labels) == 1 and probability_of(labels[0]) in (None, MEDIAN)
    by_probability = {MEDIAN: labels[0]} if is_only_a_median else quantile_labels(labels, source)
    if MEDIAN not in by_probability or len(labels) > _MOST_VARIANTS:
        raise InputError(
            f"{source} has no median among {quoted(labels)}. Call it 'median', and any bounds "
            "'lower80', 'upper80', 'lower95' and 'upper95'."
        )
    countries = {}
    for country, frame in table.countries.items():
        frame = frame.reindex(columns=list(by_probability.values()))
        _refuse_impossible(frame, frame.notna().to_numpy(), source)
        countries[country] = checked_quantiles(
            frame.index.to_numpy(np.int64), by_probability, frame.to_numpy(np.float64), source
        )
    unused = tuple(label for label in labels if label not in by_probability.values())
    return Figures(source, countries, unused, tuple(_slips(table)))


def _slips(table: FigureTable) -> Notes:
    """Return a warning for each country whose figures have a probable slip."""
    notes = Notes()
    for country, frame in table.countries.items():
        columns = {
            str(label): frame[label].to_numpy(np.float64)
            for label in frame.columns[:_MOST_VARIANTS]
        }
        for slip in slips_in(frame.index.to_numpy(np.int64), columns):
            where = f"{table.source} for {country}" if len(table.countries) > 1 else table.source
            notes.warn(f"{where}: {slip}. Check it, since the regions follow it.")
    return notes


def _national(
    source: str,
    paths: dict[Country, NationalPaths],
    kind: SourceKind,
    origin: Origin,
    notes: list[Note],
) -> NationalData:
    """Return the countries' paths as one source, with this origin and these notes."""
    first = next(iter(paths.values()))

    def load(country: Country) -> NationalPaths:
        nation = paths[find_country(country, paths) or first.country]
        return replace(nation, country=country, origin=origin, notes=tuple(notes))

    last_seen = last_year_of(int(first.years[0]), first.step)
    return NationalData(source, tuple(paths), first.step, first.years, load, last_seen, kind=kind)


def _known_paths(table: FigureTable, label: str) -> dict[Country, NationalPaths]:
    """Return each country's path with this label. Straight lines fill the years that it lacks."""
    paths = {}
    for country, frame in table.countries.items():
        given = frame.reindex(columns=[label]).dropna()
        if given.empty:
            raise InputError(f"{table.source} has no value of '{label}' for {country}.")
        given_years = given.index.to_numpy(np.int64)
        step = 5 if are_labels(given_years) else 1
        years = np.arange(given_years[0], given_years[-1] + 1, step)
        filled = pd.DataFrame({label: np.interp(years, given_years, given[label])}, years)
        paths[country] = _paths(country, filled, None, table.source)
    return paths


def _refuse_impossible(frame: pd.DataFrame, is_needed: Any, source: str) -> None:
    """Refuse an empty frame, and a needed value that is missing or cannot be a TFR."""
    values = frame.to_numpy(np.float64)
    is_possible = (values > 0) & (values <= HIGHEST_TFR)
    wrong_cells = np.argwhere(is_needed & ~is_possible)
    if len(wrong_cells):
        row, column = wrong_cells[0]
        where = f"{frame.index[row]}, '{frame.columns[column]}',"
    elif not values.size:
        where = "all"
    else:
        return
    raise InputError(f"{source}: the value for {where} is missing or cannot be a TFR.")


def _paths(country: Country, frame: pd.DataFrame, present_year: Any, source: str) -> NationalPaths:
    """Split a frame of years by trajectories into the history and the future."""
    years = np.array(
        [whole_number(year, f"A year of {source}", FIRST_YEAR, LAST_YEAR) for year in frame.index]
    )
    values: Floats = frame.to_numpy(np.float64)
    step = _step(years, source)
    present = years[0] if present_year is None else present_year
    if present not in years:
        raise InputError(f"present_year must be one of the years of {source}: {listing(years)}.")
    is_past, is_future = years <= present, years >= present
    # Where the "nation" is a region of an earlier result, its history may have gaps.
    has_value = (np.nan_to_num(values) != 0).any(axis=1)
    is_gap = ~is_future & ~has_value
    _refuse_impossible(frame, ~is_gap[:, None], source)
    history = np.median(values[is_past], axis=1)
    return NationalPaths(
        country, step, years[is_past], history, years[is_future], values[is_future]
    )


def _step(years: Ints, source: str) -> int:
    """Return 1 for consecutive years, and 5 for the labels of consecutive five-year periods."""
    steps = set(np.diff(years).tolist())
    if steps != {1} and not (steps == {5} and years[0] % 5 == 3):
        raise InputError(
            f"The years of {source} must be consecutive, or the labels of consecutive five-year "
            f"periods (2018 for 2015-2020), not {listing(years)}. For a published path, use "
            f"{flags.variant} or {flags.match}."
        )
    return int(steps.pop())
