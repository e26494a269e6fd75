"""Reads PC-Axis files: entries such as KEYWORD[language]("variable")=values; and then the DATA."""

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
_YEAR_RANGE = re.compile(r'TLIST\(A1\)?\s*,\s*"([0-9]{4})"?\s*-\s*"?([0-9]{4})"')
_NIL = "-"  # exactly zero, whereas one to six dots stand for a missing value

Entries = dict[tuple[str, ...], str]  # by the keyword, and the variable or value that it is about


def is_pc_axis(text: str) -> bool:
    return bool(re.match(_KEYWORD, text) and re.search(r";\s*(?:STUB|HEADING|DATA)\s*=", text))


def declared_code_page(content: bytes) -> str | None:
    """A byte-order mark is surer than the keyword, which editors leave as it was."""
    found = re.search(rb'(?:\A|;)\s*CODEPAGE\s*=\s*"([-\w]+)"', content[:20_000])
    return found[1].decode() if found and not content.startswith(b"\xef\xbb\xbf") else None


def read_pc_axis(text: str, source: str, notes: Notes) -> Grid:
    entries: Entries = {}
    at = 0
    while not (data := _DATA.match(text, at)):
        if (note := _NOTE.match(text, at)) and note[0].count(";") == 1:
            at = note.end()
            continue
        if not (entry := _ENTRY.match(text, at)):
            rest = text[at:].strip()[:40]
            problem = f"it cannot be read from '{rest}' on" if rest else "it lacks its DATA"
            raise InputError(f"{source} is not a whole PC-Axis file: {problem}.")
        if not entry[2]:  # It is in the file's main language.
            entries[entry[1], *_texts(entry[3] or "")] = entry[4]
        at = entry.end()
    stub, heading = (
        [_dimension(name, entries, source) for name in _texts(entries.get((keyword,), ""))]
        for keyword in ("STUB", "HEADING")
    )
    if not stub and not heading:
        raise InputError(f"{source} is not a whole PC-Axis file: it lacks its STUB and HEADING.")
    count = size_of([*stub, *heading])
    check_size(count, len(stub) + len(heading) + 2, source)
    tokens = (token[0].strip('"') for token in _TOKEN.finditer(text, data.end()))
    is_closed = text.find(";", data.end()) >= 0
    if any(key[0] == "KEYS" for key in entries):
        # A row that is left out is all zeros, unless the file may have been cut short.
        values = [_NIL if is_closed else ".."] * count
        for line, row in _keyed_rows(tokens, stub, size_of(heading), entries, source):
            values[line * len(row) : (line + 1) * len(row)] = row
    else:
        values = list(islice(tokens, count))
    if (found := len(values) + sum(1 for _ in tokens)) != count:
        raise InputError(f"{source} has {found:,} values, where its dimensions make {count:,}.")
    if not is_closed:
        notes.warn(f"{source} does not end in a semicolon, so it may have been cut short.")
    symbols = _symbols(entries)
    grid = grid_of_cube([*stub, *heading], range(count), map(symbols.get, values, values), source)
    return replace(grid, declared=replace(grid.declared, dash_is_zero=True))


def _texts(written: str) -> list[str]:
    """Commas separate texts. Without one, a text goes on in the next pair of quotation marks."""
    items = re.findall(r'(?:"[^"]*"\s*)+|[^\s,"]+', written)
    return ["".join(re.findall(r'"([^"]*)"', item)) if '"' in item else item for item in items]


def _dimension(name: str, entries: Entries, source: str) -> Dimension:
    times = entries.get(("TIMEVAL", name), "")
    if span := _YEAR_RANGE.search(times):
        periods = [str(year) for year in range(int(span[1]), int(span[2]) + 1)]
    else:
        periods = re.findall(r'"([^"]*)"', times)
    labels = _texts(entries.get(("VALUES", name), "")) or periods
    if not labels:
        raise InputError(f"{source} is not a whole PC-Axis file: it lacks the VALUES of '{name}'.")
    codes = _texts(entries.get(("CODES", name), ""))
    kind = "".join(_texts(entries.get(("VARIABLE-TYPE", name), ""))).casefold()
    roles = {
        "time": bool(times) or kind in ("t", "time"),
        "measure": _texts(entries.get(("CONTVARIABLE",), "")) == [name],
        "place": ("MAP", name) in entries or kind in ("g", "geographical"),
    }
    role = next((role for role, is_said in roles.items() if is_said), "")
    return Dimension(name, labels, codes if len(codes) == len(labels) else labels, role)


def _symbols(entries: Entries) -> dict[str, str]:
    """The signs in which a file shows its dots and zeros. Some files use them in the data too."""
    symbols = {}
    for (keyword, *_), written in entries.items():
        for sign in _texts(written) if keyword.startswith("DATASYMBOL") else ():
            if not re.fullmatch(r"-|[.0-9]+", sign):
                symbols[sign] = _NIL if keyword == "DATASYMBOLNIL" else ".."
    return symbols


def _keyed_rows(
    tokens: Iterator[str], stub: Sequence[Dimension], width: int, entries: Entries, source: str
) -> Iterator[tuple[int, list[str]]]:
    """Each row of data starts with its place in the stub, which gives its line in the cube."""
    keys = {key[-1]: kind for key, kind in entries.items() if key[0] == "KEYS"}
    places = [
        {key: i for i, key in enumerate(d.codes if "CODES" in keys.get(d.name, "") else d.labels)}
        for d in stub
    ]
    seen = set()
    while row := list(islice(tokens, len(stub) + width)):
        indices = [own.get(key) for key, own in zip(row, places, strict=False)]
        if None in indices:  # Some files follow the order in which the KEYS are listed.
            by_name = dict(zip(keys, row, strict=False))
            indices = [
                own.get(by_name.get(d.name, "")) for d, own in zip(stub, places, strict=True)
            ]
        line = 0
        for dimension, index in zip(stub, indices, strict=False):
            line = line * len(dimension.labels) + (index or 0)
        if None in indices or len(row) < len(stub) + width or line in seen:
            raise InputError(
                f"{source}: the row of data that starts with '{row[0]}' does not fit its KEYS, or "
                "comes twice."
            )
        seen.add(line)
        yield line, row[len(stub) :]
