"""Reads PC-Axis files: entries such as KEYWORD[language]("variable")=values; and then the DATA.

The STUB lists the dimensions of the rows of data, and the HEADING those of the columns.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from subtfr.base.errors import InputError
from subtfr.base.limits import check_size
from subtfr.base.notes import Notes
from subtfr.tables.formats.cube import Dimension, grid_of_cube, size_of
from subtfr.tables.formats.grid import Grid

_KEYWORD = r'[\s;]*+([A-Z][-.\w]*+)\s*+(\[[^\]]*+\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+='
_ENTRY = re.compile(rf'{_KEYWORD}((?:"[^"]*+"|[^";])*+);')
# A stray quotation mark in a note need not cost the table. The note then ends with its line.
_NOTE = re.compile(r"\s*+(?:\w*NOTEX?|CONTACT|SOURCE|DESCRIPTION)\b[^\n]*;[ \t\r]*\n(?=[A-Z])")
_DATA = re.compile(r"[\s;]*+DATA\s*=")
_TOKEN = re.compile(r'"[^"]*"|[^\s,;"]+')
_QUOTED = re.compile(r'"([^"]*)"')
_YEAR_RANGE = re.compile(r'TLIST\(A1\)?\s*,\s*"([0-9]{4})"?\s*-\s*"?([0-9]{4})"')
_NIL = "-"  # exactly zero
_MISSING = ".."  # One to six dots stand for a missing value.

Entries = dict[tuple[str, ...], str]  # by the keyword, and the variable or value that it is about


def is_pc_axis(text: str) -> bool:
    """Say whether a text begins with a keyword, and has one of those that a table needs."""
    return bool(re.match(_KEYWORD, text) and re.search(r";\s*(?:STUB|HEADING|DATA)\s*=", text))


def declared_code_page(content: bytes) -> str | None:
    """Return the encoding that the keyword CODEPAGE states, if there is one."""
    if content.startswith(b"\xef\xbb\xbf"):
        return None  # A byte-order mark is surer, since editors leave the keyword as it was.
    match = re.search(rb'(?:\A|;)\s*CODEPAGE\s*=\s*"([-\w]+)"', content[:20_000])
    return match[1].decode() if match else None


def read_pc_axis(text: str, source: str, notes: Notes) -> Grid:
    """Return the file's cube as a long table."""
    entries, start_of_data = _read_entries(text, source)
    stub = _dimensions("STUB", entries, source)
    heading = _dimensions("HEADING", entries, source)
    dimensions = stub + heading
    if not dimensions:
        raise InputError(f"{source} is not a whole PC-Axis file: it lacks its STUB and HEADING.")
    cube_size = size_of(dimensions)
    check_size(cube_size, len(dimensions) + 2, source)

    tokens = (token[0].strip('"') for token in _TOKEN.finditer(text, start_of_data))
    is_closed = text.find(";", start_of_data) >= 0
    if any(keyword == "KEYS" for keyword, *_ in entries):
        # A row that is left out is all zeros, unless the file may have been cut short.
        values = [_NIL if is_closed else _MISSING] * cube_size
        width = size_of(heading)
        for line, row in _keyed_rows(tokens, stub, width, entries, source):
            values[line * width : (line + 1) * width] = row
    else:
        values = list(islice(tokens, cube_size))
    value_count = len(values) + sum(1 for _ in tokens)
    if value_count != cube_size:
        raise InputError(
            f"{source} has {value_count:,} values, where its dimensions make {cube_size:,}."
        )
    if not is_closed:
        notes.warn(f"{source} does not end in a semicolon, so it may have been cut short.")

    symbols = _symbols(entries)
    plain_values = (symbols.get(value, value) for value in values)
    grid = grid_of_cube(dimensions, range(cube_size), plain_values, source)
    return replace(grid, declared=replace(grid.declared, dash_is_zero=True))


def _read_entries(text: str, source: str) -> tuple[Entries, int]:
    """Return the entries in the file's main language, and the position where its data start."""
    entries: Entries = {}
    position = 0
    while True:
        data = _DATA.match(text, position)
        if data:
            return entries, data.end()
        note = _NOTE.match(text, position)
        if note and note[0].count(";") == 1:
            position = note.end()
            continue
        entry = _ENTRY.match(text, position)
        if not entry:
            rest = text[position:].strip()[:40]
            problem = f"it cannot be read from '{rest}' on" if rest else "it lacks its DATA"
            raise InputError(f"{source} is not a whole PC-Axis file: {problem}.")
        keyword, other_language, subjects, written = entry.groups("")
        if not other_language:
            entries[keyword, *_texts(subjects)] = written
        position = entry.end()


def _texts(written: str) -> list[str]:
    """Split a list at its commas. Quoted pieces without a comma between them are one text."""
    texts = []
    for item in re.findall(r'(?:"[^"]*"\s*)+|[^\s,"]+', written):
        pieces = _QUOTED.findall(item)
        texts.append("".join(pieces) if pieces else item)
    return texts


def _texts_of_entry(entries: Entries, *key: str) -> list[str]:
    """Return the texts of one entry, or none if the file lacks it."""
    return _texts(entries.get(key, ""))


def _dimensions(keyword: str, entries: Entries, source: str) -> list[Dimension]:
    return [_dimension(name, entries, source) for name in _texts_of_entry(entries, keyword)]


def _dimension(name: str, entries: Entries, source: str) -> Dimension:
    times = entries.get(("TIMEVAL", name), "")
    span = _YEAR_RANGE.search(times)
    if span:
        periods = [str(year) for year in range(int(span[1]), int(span[2]) + 1)]
    else:
        periods = _QUOTED.findall(times)
    labels = _texts_of_entry(entries, "VALUES", name) or periods
    if not labels:
        raise InputError(f"{source} is not a whole PC-Axis file: it lacks the VALUES of '{name}'.")
    codes = _texts_of_entry(entries, "CODES", name)
    if len(codes) != len(labels):
        codes = labels

    variable_type = "".join(_texts_of_entry(entries, "VARIABLE-TYPE", name)).casefold()
    if times or variable_type in ("t", "time"):
        role = "time"
    elif _texts_of_entry(entries, "CONTVARIABLE") == [name]:
        role = "measure"
    elif ("MAP", name) in entries or variable_type in ("g", "geographical"):
        role = "place"
    else:
        role = ""
    return Dimension(name, labels, codes, role)


def _symbols(entries: Entries) -> dict[str, str]:
    """Translate the signs in which a file shows its missing values and its zeros.

    They are meant for display, but some files use them in the data too.
    """
    symbols = {}
    for (keyword, *_), written in entries.items():
        if not keyword.startswith("DATASYMBOL"):
            continue
        for sign in _texts(written):
            has_a_meaning_already = re.fullmatch(r"-|[.0-9]+", sign)
            if not has_a_meaning_already:
                symbols[sign] = _NIL if keyword == "DATASYMBOLNIL" else _MISSING
    return symbols


def _keyed_rows(
    tokens: Iterator[str], stub: Sequence[Dimension], width: int, entries: Entries, source: str
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line in the cube and its `width` values, in a file that has KEYS.

    There, each row of data starts with a key for each dimension of the stub.
    """
    # For each dimension's name, this says whether its keys are its "CODES" or its "VALUES".
    kinds_of_keys = {key[-1]: kind for key, kind in entries.items() if key[0] == "KEYS"}
    lookups = []  # for each dimension, the index of each of its keys
    for dimension in stub:
        has_codes = "CODES" in kinds_of_keys.get(dimension.name, "")
        keys = dimension.codes if has_codes else dimension.labels
        lookups.append({key: index for index, key in enumerate(keys)})

    row_length = len(stub) + width
    lines_seen = set()
    while row := list(islice(tokens, row_length)):
        indices = [lookup.get(key) for key, lookup in zip(row, lookups, strict=False)]
        if None in indices:  # Some files follow the order in which the KEYS are listed.
            key_by_name = dict(zip(kinds_of_keys, row, strict=False))
            indices = [
                lookup.get(key_by_name.get(dimension.name, ""))
                for dimension, lookup in zip(stub, lookups, strict=True)
            ]
        line = 0
        for dimension, index in zip(stub, indices, strict=False):
            line = line * len(dimension.labels) + (index or 0)
        if None in indices or len(row) < row_length or line in lines_seen:
            raise InputError(
                f"{source}: the row of data that starts with '{row[0]}' does not fit its KEYS, or "
                "comes twice."
            )
        lines_seen.add(line)
        yield line, row[len(stub) :]
