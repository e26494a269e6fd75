"""Knows our own reports and charts again, by a mark at the place where we put it."""

import hashlib
import re
import zipfile
import zlib
from pathlib import Path

from subtfr.base.guard import OutputFile
from subtfr.base.limits import MAX_FILE_BYTES

_PAGE = re.compile(
    rb'<!doctype html>\s*<html lang="[\w-]+"(?: dir="\w+")?>\s*<head>\s*<meta charset="utf-8">\s*'
    rb'<meta name="generator" content="subtfr'
)
_CHART = re.compile(rb"\x89PNG.{29,99}?tEXtSoftware\0subtfr charts", re.DOTALL)
PDF_KEYWORD = "subtfr report"
# How each of our PDFs starts, and its mark. Earlier releases made theirs with matplotlib.
_PDF_MARKS = {
    b"%PDF-1.7\n%\x80\x80\x80\x80\n": re.compile(rb"/Keywords ?\(subtfr report\)"),
    b"%PDF-1.4\n%\xac\xdc \xab\xba\n": re.compile(rb"/Creator \(subtfr charts\)"),
}


def report_file(path: Path) -> OutputFile:
    return OutputFile(path, "report", is_our_report)


def is_our_report(path: Path) -> bool:
    """A user's page or document may hold one of ours, so a mark somewhere in it is not enough."""
    try:
        with path.open("rb") as file:
            start = file.read(1000)
        if start.startswith(b"PK"):
            return _is_our_office_file(path)
        for first_bytes, mark in _PDF_MARKS.items():
            if start.startswith(first_bytes):
                return _is_our_pdf(path.read_bytes(), mark)
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error, RuntimeError):
        return False
    return bool(_PAGE.match(start) or _CHART.match(start))


def mark_of_text(body: bytes) -> str:
    """Return what a Word file of ours stores about its own text, so that any edit shows."""
    return f"subtfr {hashlib.sha256(body).hexdigest()}"


def _is_our_office_file(path: Path) -> bool:
    """A program that saves an edit changes the last author, the date or the first line."""
    with zipfile.ZipFile(path) as archive:
        with archive.open("docProps/core.xml") as part:
            properties = part.read(100_000)
        if "word/document.xml" in archive.namelist():
            with archive.open("word/document.xml") as part:
                if mark_of_text(part.read(MAX_FILE_BYTES)).encode() not in properties:
                    return False
    dates = re.findall(rb"<dcterms:(?:created|modified)\b[^>]*>([^<]*)", properties)
    is_last_saved_by_us = b"<cp:lastModifiedBy>subtfr<" in properties and len(set(dates)) == 1
    # openpyxl may keep the author and the date, but it leaves out this line.
    return is_last_saved_by_us and properties.startswith(b"<?xml")


def _is_our_pdf(content: bytes, mark: re.Pattern[bytes]) -> bool:
    """A reader saves comments after the end of a PDF, and then ends it once more."""
    return bool(mark.search(content)) and content.count(b"startxref") == 1
