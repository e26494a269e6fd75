"""Writes what a user hands over, in the kind of file that its name asks for."""

import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from subtfr.base.atomic import writing
from subtfr.base.errors import InputError, as_list, whole_number
from subtfr.reporting import settings
from subtfr.reporting.digest import Digest, digest_of
from subtfr.reporting.maps.outlines import Outlines, outlines_of
from subtfr.results.data import ResultData

_INTERVALS = (80, 95)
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
    path: Path | None
    charts: Path | None
    shapes: Any
    years: Sequence[int]
    same_axis: bool
    replacement: bool


def make_request(
    path: Any = None,
    charts: Any = None,
    map: Any = None,
    years: Any = None,
    same_axis: bool = False,
    replacement: bool = False,
) -> Request:
    file, folder = (None if own is None else Path(own).expanduser() for own in (path, charts))
    wanted = [whole_number(year, "--year") for year in as_list(years)]
    return Request(file, folder, map, wanted, bool(same_axis), bool(replacement))


def publish(countries: Sequence[Callable[[], ResultData]], request: Request) -> None:
    kind = _checked_kind(request)
    digests = [digest_of(load(), _INTERVALS) for load in countries]
    for digest in digests:
        digest.key_years(request.years)
    if request.shapes is not None and kind != "html" and len(digests) > 1:
        raise InputError("A map of several countries needs the HTML report.")
    regions = [line.region for digest in digests for line in digest.regions]
    outlines = None if request.shapes is None else outlines_of(regions, request.shapes)
    warnings = [*settings.messages(digests, "warnings"), *(outlines.warnings if outlines else ())]
    if request.charts or kind == "pdf":
        _draw(digests, outlines if len(digests) == 1 else None, warnings, kind, request)
    if request.path and kind == "xlsx":
        from subtfr.reporting.workbook import write_workbook

        with _new_file(request.path) as file:
            write_workbook(digests, file)
    elif request.path and kind == "html":
        from subtfr.reporting.html.page import html_page

        switches = {"sameAxis": request.same_axis, "replacement": request.replacement}
        page = html_page(digests, request.years, outlines, warnings, switches)
        with _new_file(request.path) as file:
            file.write(page.encode(errors="replace"))


def _checked_kind(request: Request) -> str | None:
    path, charts = request.path, request.charts
    if charts and charts.exists() and not charts.is_dir():
        raise InputError(f"{charts} is a file. Give a folder as --charts.")
    if path is None and charts is None:
        raise InputError("Give the name of a file, or a folder for the charts.")
    if path is None:
        return None
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the report's file name.")
    if (kind := _KINDS.get(path.suffix.lower())) is None:
        raise InputError(f"{path.name} must end in .html, .xlsx or .pdf, not in {path.suffix}.")
    if kind == "xlsx" and request.shapes is not None and charts is None:
        raise InputError("A workbook has no map. Give --map with .html, .pdf or --charts.")
    _refuse_to_replace(path)
    return kind


def _draw(
    digests: Sequence[Digest],
    outlines: Outlines | None,
    warnings: Sequence[str],
    kind: str | None,
    request: Request,
) -> None:
    from subtfr.reporting.plots import pages
    from subtfr.reporting.plots.fonts import fonts_for

    style, first = pages.ChartStyle(request.same_axis, request.replacement), digests[0]
    with fonts_for(line.name for digest in digests for line in digest.lines):
        maps = {
            f"map-{first.periods([year])[0]}.png": pages.map_figure(first, outlines, year)
            for year in first.key_years(request.years)
            if outlines and year in first.years
        }
        if request.charts:
            paths = [request.charts / name for name in (*maps, *pages.file_names(digests))]
            for path in paths:
                _refuse_to_replace(path)
            for path, figure in zip(
                paths, chain(maps.values(), pages.charts(digests, style)), strict=True
            ):
                with _new_file(path) as file:
                    pages.save_png(figure, file)
        if request.path and kind == "pdf":
            with _new_file(request.path) as file:
                pages.write_pdf(digests, request.years, list(maps.values()), warnings, style, file)


def _refuse_to_replace(path: Path) -> None:
    content = path.read_bytes() if path.is_file() else b""
    if content.startswith(b"PK"):
        with suppress(KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as workbook:
            content = workbook.open("docProps/core.xml").read(100_000)
    if content and not any(mark in content for mark in _MARKS):
        raise InputError(
            f"{path} exists and is not an earlier report, or has been edited. Choose another name."
        )


@contextmanager
def _new_file(path: Path) -> Iterator[BinaryIO]:
    try:
        with writing(path) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = "Close any program that has it open, or give" if path.exists() else "Give"
        raise InputError(
            f"{path} could not be written: {error.strerror or error}. {remedy} another place with "
            "--out or --charts."
        ) from error
