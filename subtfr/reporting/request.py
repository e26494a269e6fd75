"""Checks what is asked of a report. A job does this before it projects anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from subtfr.answers.sums import times_of_years
from subtfr.base.errors import InputError
from subtfr.base.guard import check_outputs, paths_among
from subtfr.base.notes import flags
from subtfr.base.paths import as_path
from subtfr.base.periods import label_holding, period_name
from subtfr.methods.align import Aligned
from subtfr.reporting.language.wording import Catalogue
from subtfr.reporting.maps.outlines import Outlines, outlines_of
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.own_files import report_file
from subtfr.reporting.selection import Selection, selection_of
from subtfr.reporting.workbook.limits import cells_of, check_cells
from subtfr.results.age_pattern import AgePattern
from subtfr.results.data import ResultData
from subtfr.results.women import Women

_KINDS = {
    ".html": "html",
    ".htm": "html",
    "": "html",
    ".xlsx": "xlsx",
    ".pdf": "pdf",
    ".docx": "docx",
}


@dataclass(frozen=True)
class Request:
    options: ReportOptions
    files: dict[Path, str]  # each with its kind: "html", "xlsx", "pdf" or "docx"
    charts: Path | None
    outlines: Outlines | None
    selection: Selection
    catalogue: Catalogue | None  # English has none.

    @property
    def years(self) -> Sequence[int]:
        return self.options.years or ()


@dataclass(frozen=True)
class Subject:
    """What the checks must know of a result, which may be finished or only planned."""

    data: ResultData | Aligned
    ages: AgePattern | None
    women: Women | None
    present: int
    has_weights: bool

    @classmethod
    def of(cls, data: ResultData) -> "Subject":
        return cls(data, data.ages, data.women, int(data.years[0]), "weights" in data.tables)


def checked_request(
    options: ReportOptions, files: Sequence[Any], subjects: Sequence[Subject]
) -> Request:
    charts = None if options.charts is None else as_path(options.charts)
    kinds = check_destinations(options, files)
    results = [subject.data for subject in subjects]
    selection = selection_of(options, results)
    if options.weights is not None and options.groups is None:
        raise InputError(f"{flags.weights} weighs the members of groups, and needs {flags.groups}.")

    cells = 0
    for subject in subjects:
        rows = selection.rows.get(subject.data.country)
        if rows:
            _check_subject(subject, options)
            age_count = len(subject.ages.ages) if subject.ages else 0
            cells += cells_of(len(rows), len(subject.data.all_years), age_count)
    if "xlsx" in kinds.values():
        check_cells(cells)

    _check_map(options, set(kinds.values()), len(selection.rows))
    outlines = None
    if options.map is not None:
        shown = [result for result in results if result.country in selection.rows]
        regions_by_country = {result.country: result.regions for result in shown}
        outlines = outlines_of(list(chain(*regions_by_country.values())), options.map)
        if selection.groups or selection.is_of_chosen_regions:
            outlines = outlines.of_areas(selection.members(shown))
    return Request(options, kinds, charts, outlines, selection, _catalogue(options.language))


def _catalogue(language: object) -> Catalogue | None:
    if language is None:
        return None
    from subtfr.reporting.language.catalogue import catalogue_for  # It imports Babel.

    return catalogue_for(language)


def _check_subject(subject: Subject, options: ReportOptions) -> None:
    """Refuse years, sums and groups that one result cannot give."""
    data, women = subject.data, subject.women
    check_years(options.years or (), data)
    from_the_present = data.all_years[data.all_years >= subject.present]
    birth_years = from_the_present[women.known_times(len(from_the_present)) if women else []]
    if options.sum_years and len(birth_years) == 0:
        raise InputError(
            f"{flags.sum_years} adds up births, and the result for {data.country} has none. "
            f"Project with {flags.women} or {flags.project_women}."
        )
    for years in options.sum_years or ():
        times_of_years(years, birth_years.tolist(), data.step)
    has_women = women is not None and women.are_in_every_region
    has_sizes = has_women or subject.has_weights or options.weights is not None
    if options.groups is not None and not has_sizes:
        raise InputError(
            f"{flags.groups} needs the regions' sizes, and the result for {data.country} has no "
            f"women and no weights. Give {flags.weights}."
        )


def _check_map(options: ReportOptions, kinds: set[str], country_count: int) -> None:
    if options.map is None:
        if options.measures:
            raise InputError(f"{flags.measure} says what a map shows, and needs {flags.map}.")
    elif kinds == {"xlsx"} and options.charts is None:
        raise InputError(
            f"A workbook has no map. Give {flags.map} with .html, .pdf, .docx or {flags.charts}."
        )
    elif "html" not in kinds and country_count > 1:
        raise InputError("A map of several countries needs the HTML report.")


def check_destinations(
    options: ReportOptions,
    files: Sequence[Any],
    inputs: Sequence[Path] = (),
    folders: Sequence[Path] = (),
) -> dict[Path, str]:
    """Return each file with its kind. The command also reads `inputs`, and fills `folders`."""
    if not files and options.charts is None:
        raise InputError("Give the name of a file, or a folder for the charts.")
    kinds = {path: _checked_kind(path) for path in map(as_path, files)}
    check_outputs(
        [report_file(path) for path in kinds],
        [*inputs, *paths_among([options.map, options.groups, options.weights, options.language])],
        [*folders, *paths_among([options.charts])],
    )
    return kinds


def _checked_kind(path: Path) -> str:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the report's file name.")
    if path.suffix.lower() not in _KINDS:
        raise InputError(
            f"{path.name} must end in .html, .xlsx, .pdf or .docx, not in {path.suffix}."
        )
    return _KINDS[path.suffix.lower()]


def check_years(wanted: Sequence[int], result: ResultData | Aligned) -> None:
    first_observed = int(np.argmax(np.isfinite(result.observed).any(axis=0)))
    years = result.all_years[first_observed:]
    outside = [year for year in wanted if label_holding(year, result.step) not in years]
    if outside:
        first, last = (period_name(int(year), result.step) for year in years[[0, -1]])
        raise InputError(
            f"{flags.year(outside[0])} is outside the result for {result.country}, {first} to "
            f"{last}."
        )
