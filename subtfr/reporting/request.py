"""Checks what is asked of a report. A job does this before it projects anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.guard import check_outputs, paths_among
from subtfr.base.notes import flags
from subtfr.base.paths import as_path
from subtfr.base.periods import label_holding, period_name
from subtfr.methods.align import Aligned
from subtfr.reporting.maps.outlines import Outlines, outlines_of
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.own_files import report_file
from subtfr.reporting.workbook.limits import cells_of, check_cells
from subtfr.results.age_pattern import AgePattern
from subtfr.results.data import ResultData

_KINDS = {".html": "html", ".htm": "html", "": "html", ".xlsx": "xlsx", ".pdf": "pdf"}


@dataclass(frozen=True)
class Request:
    options: ReportOptions
    files: dict[Path, str]  # each with its kind: "html", "xlsx" or "pdf"
    charts: Path | None
    outlines: Outlines | None

    @property
    def years(self) -> Sequence[int]:
        return self.options.years or ()


def checked_request(
    options: ReportOptions,
    files: Sequence[Any],
    results: Sequence[ResultData | Aligned],
    ages: Sequence[AgePattern | None],
) -> Request:
    """`results` may be finished or only planned. `ages` has the pattern of each."""
    charts = None if options.charts is None else as_path(options.charts)
    kinds = check_destinations(options, files)
    for result in results:
        check_years(options.years or (), result)
    if "xlsx" in kinds.values():
        sizes = zip(results, (len(own.ages) if own else 0 for own in ages), strict=True)
        check_cells(sum(cells_of(len(x.regions), len(x.all_years), count) for x, count in sizes))
    if options.measures and options.map is None:
        raise InputError(f"{flags.measure} says what a map shows, and needs {flags.map}.")
    if options.map is None:
        return Request(options, kinds, charts, None)
    countries = {result.country: result.regions for result in results}
    if set(kinds.values()) == {"xlsx"} and charts is None:
        raise InputError(
            f"A workbook has no map. Give {flags.map} with .html, .pdf or {flags.charts}."
        )
    if "html" not in kinds.values() and len(countries) > 1:
        raise InputError("A map of several countries needs the HTML report.")
    regions = [region for own in countries.values() for region in own]
    return Request(options, kinds, charts, outlines_of(regions, options.map))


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
        [*inputs, *paths_among([options.map])],
        [*folders, *paths_among([options.charts])],
    )
    return kinds


def _checked_kind(path: Path) -> str:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the report's file name.")
    if path.suffix.lower() not in _KINDS:
        raise InputError(f"{path.name} must end in .html, .xlsx or .pdf, not in {path.suffix}.")
    return _KINDS[path.suffix.lower()]


def check_years(wanted: Sequence[int], result: ResultData | Aligned) -> None:
    years = result.all_years[int(np.argmax(np.isfinite(result.observed).any(axis=0))) :]
    if outside := [year for year in wanted if label_holding(year, result.step) not in years]:
        first, last = (period_name(int(year), result.step) for year in years[[0, -1]])
        raise InputError(
            f"{flags.year(outside[0])} is outside the result for {result.country}, {first} to "
            f"{last}."
        )
