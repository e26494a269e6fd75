"""Writes the projection as a page, a workbook, a PDF, a Word file or a folder of charts."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from subtfr.base.guard import check_outputs, new_file
from subtfr.reporting.composing import content_of
from subtfr.reporting.content import Content
from subtfr.reporting.language.wording import in_language
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.own_files import report_file
from subtfr.reporting.request import Request, Subject, checked_request
from subtfr.results.data import ResultData


def report(results: Sequence[ResultData], options: ReportOptions) -> None:
    files = [options.path] if options.path else []
    publish(results, checked_request(options, files, [Subject.of(data) for data in results]))


def publish(results: Sequence[ResultData], request: Request) -> None:
    """`results` come by country, and within a country by variant."""
    with in_language(request.catalogue):
        write_content(content_of(results, request), request)


def write_content(content: Content, request: Request) -> None:
    if request.charts:
        _write_charts(content, request.charts, list(request.files))
    for path, kind in request.files.items():
        with new_file(report_file(path)) as file:
            _write_file(content, kind, file)


def _write_file(content: Content, kind: str, file: BinaryIO) -> None:
    if kind == "xlsx":
        from subtfr.reporting.workbook.sheets import write_workbook

        write_workbook(content, file)
    elif kind == "html":
        from subtfr.reporting.html.page import html_page

        file.write(html_page(content).encode(errors="replace"))
    elif kind == "pdf":
        from subtfr.reporting.document.parts import document_of
        from subtfr.reporting.document.typesetting import as_pdf

        file.write(as_pdf(document_of(content)))
    else:
        from subtfr.reporting.document.parts import document_of
        from subtfr.reporting.document.word import as_word_file

        file.write(as_word_file(document_of(content)))


def _write_charts(content: Content, folder: Path, other_files: Sequence[Path]) -> None:
    from subtfr.reporting.plots import pages
    from subtfr.reporting.plots.fonts import fonts_for

    with fonts_for(content.users_texts()):
        drawers = pages.map_figures(content) | pages.age_charts(content)  # by file name
        paths = [folder / name for name in (*drawers, *pages.file_names(content))]
        figures = chain((draw() for draw in drawers.values()), pages.charts(content))
        check_outputs([report_file(path) for path in (*paths, *other_files)])
        for path, figure in zip(paths, figures, strict=True):
            with new_file(report_file(path)) as file:
                pages.save_png(figure, content.byline, file)
