"""Lists every phrase that a report can have, as a .po file for a translator."""

import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from subtfr.base.guard import OutputFile, check_outputs, new_file
from subtfr.measures.table import MEASURES
from subtfr.national import NATIONAL_MODELS
from subtfr.national.origin import Basis
from subtfr.reporting.language.catalogue import BUILT_IN, catalogue_for, locale_of

_PACKAGE = Path(__file__).parents[2]
_FUNCTIONS = {"say": (1,), "phrase": (1,), "say_counted": (1, 2)}  # with their phrases' positions
_HEADER = """\
# The phrases of subtfr's reports. Write each translation between the quotes after msgstr.
# Keep the names in braces, such as {place}, as they are. You may change their order."""

Phrase = str | tuple[str, str]  # The pair is a singular and a plural.


def all_phrases() -> list[Phrase]:
    """Return those in the source, and the titles that lower packages give to reports."""
    return list(dict.fromkeys([*_phrases_in_source(), *_titles()]))


def _phrases_in_source() -> Iterator[Phrase]:
    for package in ("reporting", "comparison"):
        for path in sorted((_PACKAGE / package).rglob("*.py")):
            for _, found, *_ in extract_from_file("python", path, _FUNCTIONS):
                yield found if isinstance(found, str) else (found[0], found[1])


def _titles() -> Iterator[str]:
    for measure in MEASURES:
        if measure.file:
            yield from (measure.title, measure.short_title)
    yield from (model.in_words for model in NATIONAL_MODELS.values())
    yield from (basis.value for basis in Basis)


def template(language: str) -> bytes:
    """Return a .po file for a language. For one that comes with subtfr, it has our translations."""
    locale = locale_of(language)
    known = catalogue_for(locale.language).phrases if locale.language in BUILT_IN else None
    catalog = Catalog(locale, header_comment=_HEADER, project="subtfr", fuzzy=False)
    for english in all_phrases():
        is_plain = isinstance(english, str)
        forms = (known or {}).get(english if isinstance(english, str) else english[0], ("",))
        catalog.add(english, forms[0] if is_plain else forms).flags.clear()
    file = io.BytesIO()
    write_po(file, catalog, width=100)
    # The lines that name a date or a person would only be placeholders.
    unused = (b'"PO', b'"Report-', b'"Last-', b'"Language-Team', b'"Generated-', b'"Project-')
    lines = file.getvalue().splitlines(keepends=True)
    header_end = lines.index(b"\n")
    header = [line for line in lines[:header_end] if not line.startswith(unused)]
    return b"".join([*header, *lines[header_end:]])


def write_template(language: str, path: Path) -> None:
    """Write it, but never over a file in which anything has been translated since."""
    content = template(language)
    output = OutputFile(path, "list of phrases", lambda there: there.read_bytes() == content)
    check_outputs([output])
    with new_file(output) as file:
        file.write(content)
