"""Knows our own reports and charts again, by a mark at the place where we put it."""

import re
import zipfile
import zlib
from pathlib import Path

from subtfr.base.guard import OutputFile

_PAGE = re.compile(
    rb'<!doctype html>\s*<html lang="en">\s*<head>\s*<meta charset="utf-8">\s*'
    rb'<meta name="generator" content="subtfr'
)
_CHART = re.compile(rb"\x89PNG.{29,99}?tEXtSoftware\0subtfr charts", re.DOTALL)
_START_OF_MATPLOTLIBS_PDF = b"%PDF-1.4\n%\xac\xdc \xab\xba\n"


def report_file(path: Path) -> OutputFile:
    return OutputFile(path, "report", is_our_report)


def is_our_report(path: Path) -> bool:
    """A user's page or document may hold one of ours, so a mark somewhere in it is not enough."""
    try:
        with path.open("rb") as file:
            start = file.read(1000)
        if start.startswith(b"PK"):
            return _is_our_workbook(path)
        if start.startswith(_START_OF_MATPLOTLIBS_PDF):
            return _is_our_document(path.read_bytes())
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error, RuntimeError):
        return False
    return bool(_PAGE.match(start) or _CHART.match(start))


def _is_our_workbook(path: Path) -> bool:
    """A program that saves an edit changes the last author, or at least the date."""
    with zipfile.ZipFile(path) as workbook, workbook.open("docProps/core.xml") as part:
        properties = part.read(100_000)
    dates = re.findall(rb"<dcterms:(?:created|modified)\b[^>]*>([^<]*)", properties)
    return b"<cp:lastModifiedBy>subtfr<" in properties and len(set(dates)) == 1


def _is_our_document(content: bytes) -> bool:
    """A reader saves comments after the end of a PDF, and then ends it once more."""
    return b"/Creator (subtfr charts)" in content and content.count(b"startxref") == 1
