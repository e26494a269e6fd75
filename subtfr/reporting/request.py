"""Checks what is asked of a report. A job does this before it projects anything."""

import os
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.base.paths import as_path
from subtfr.base.periods import label_holding, period_name
from subtfr.methods.align import Aligned
from subtfr.reporting.maps.outlines import Outlines, outlines_of
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.workbook.limits import cells_of, check_cells
from subtfr.results.age_pattern import AgePattern
from subtfr.results.data import ResultData

_KINDS = {".html": "html", ".htm": "html", "": "html", ".xlsx": "xlsx", ".pdf": "pdf"}
# What only our own files have. A spreadsheet program changes the last when it saves an edit.
_MARKS = (
    b'<meta name="generator" content="subtfr',
    b"Software\0subtfr charts",
    b"/Creator (subtfr charts)",
    b"<cp:lastModifiedBy>subtfr<",
)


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
    if not files and charts is None:
        raise InputError("Give the name of a file, or a folder for the charts.")
    kinds = {path: _checked_kind(path) for path in (as_path(own) for own in files)}
    if charts:
        _check_folder(charts)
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


def _checked_kind(path: Path) -> str:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the report's file name.")
    if (kind := _KINDS.get(path.suffix.lower())) is None:
        raise InputError(f"{path.name} must end in .html, .xlsx or .pdf, not in {path.suffix}.")
    if path.is_file() or not path.exists():  # It may also be a pipe.
        _check_folder(path.parent)
    refuse_to_replace(path)
    return kind


def _check_folder(folder: Path) -> None:
    nearest = next(own for own in (folder, *folder.parents) if own.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, and a report needs a folder there.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} cannot be written to. Give another place for the report.")


def check_years(wanted: Sequence[int], result: ResultData | Aligned) -> None:
    years = result.all_years[int(np.argmax(np.isfinite(result.observed).any(axis=0))) :]
    if outside := [year for year in wanted if label_holding(year, result.step) not in years]:
        first, last = (period_name(int(year), result.step) for year in years[[0, -1]])
        raise InputError(
            f"{flags.year(outside[0])} is outside the result for {result.country}, {first} to "
            f"{last}."
        )


def refuse_to_replace(path: Path) -> None:
    content = path.read_bytes() if path.is_file() else b""
    if content.startswith(b"PK"):
        with suppress(KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as workbook:
            content = workbook.open("docProps/core.xml").read(100_000)
    if content and not any(mark in content for mark in _MARKS):
        raise InputError(
            f"{path} exists and is not an earlier report, or has been edited. Choose another name."
        )
