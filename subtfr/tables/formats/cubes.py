"""Reads the cubes that PX-Web and other databases export: PC-Axis, JSON-stat and PX-Web's JSON.

Each becomes a long table. Their libraries build the whole cube before its size can be checked.
"""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from subtfr.base.errors import InputError
from subtfr.base.limits import check_size
from subtfr.tables.cells import parse_period
from subtfr.tables.formats.frames import cell_text
from subtfr.tables.grid import Row, filled_rows
from subtfr.tables.vocabulary import HEADERS, is_age_header, key

PX_START = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|CREATION-DATE|DECIMALS|MATRIX)\s*="
)
PX_CODE_PAGE = re.compile(rb'CODEPAGE\s*=\s*"([-\w]+)"')
_PX_ENTRY = re.compile(
    r'\s*([-A-Z]+)(\[[^\]]*\])?\s*(?:\("([^"]*)"[^=]*\))?\s*=((?:"[^"]*"|[^";])*+);'
)
_PX_TOKEN = re.compile(r'"[^"]*"|[^\s,;"]+')


class Dimension(NamedTuple):
    name: str
    labels: Sequence[str]
    codes: Sequence[str]
    is_region: bool = False


def _rows(
    dimensions: Sequence[Dimension], cells: Iterable[tuple[int, Any]], count: int, source: str
) -> list[Row]:
    """A cell has its position in the cube, whose last dimension runs fastest."""
    check_size(count, len(dimensions) + 2, source)
    region = _region_of(dimensions)
    has_codes = region is not None and dimensions[region].codes != dimensions[region].labels
    strides = [
        math.prod(len(d.labels) for d in dimensions[i + 1 :]) for i in range(len(dimensions))
    ]

    def lines() -> Iterator[list[str]]:
        yield [*(d.name for d in dimensions), *["region code"] * has_codes, "value"]
        for position, value in cells:
            at = [
                position // stride % len(d.labels)
                for d, stride in zip(dimensions, strides, strict=True)
            ]
            code = (
                [dimensions[region].codes[at[region]]] if has_codes and region is not None else []
            )
            yield [
                *(d.labels[i] for d, i in zip(dimensions, at, strict=True)),
                *code,
                cell_text(value) or "..",
            ]

    return filled_rows(enumerate(lines()), source)


def _region_of(dimensions: Sequence[Dimension]) -> int | None:
    """The one that is said to be, or is called so, or else the longest that is not time or age."""
    others = [
        i
        for i, d in enumerate(dimensions)
        if not parse_period(d.labels[0]) and not is_age_header(d.name)
    ]

    def rank(i: int) -> tuple[bool, bool, int]:
        return (
            dimensions[i].is_region,
            key(dimensions[i].name) in HEADERS["name"],
            len(dimensions[i].labels),
        )

    return max(others, key=rank, default=None)


def read_px(text: str, source: str) -> list[Row]:
    entries, at = {}, 0
    while (entry := _PX_ENTRY.match(text, at)) and entry[1] != "DATA":
        if not entry[2]:  # the file's main language
            joined = re.sub(r'"\s*\n\s*"', "", entry[4])
            entries[entry[1], entry[3]] = [token.strip('"') for token in _PX_TOKEN.findall(joined)]
        at = entry.end()
    data = re.compile(r"\s*DATA\s*=").match(text, at)
    stub, heading = entries.get(("STUB", None), []), entries.get(("HEADING", None), [])
    if not data or not all(entries.get(("VALUES", name)) for name in (*stub, *heading)):
        raise InputError(f"{source} is not a whole PC-Axis file: it lacks its DATA or some VALUES.")
    dimensions = []
    for name in (*stub, *heading):
        labels, codes = entries["VALUES", name], entries.get(("CODES", name), [])
        dimensions.append(
            Dimension(
                name,
                labels,
                codes if len(codes) == len(labels) else labels,
                ("MAP", name) in entries,
            )
        )
    tokens = (token[0].strip('"') for token in _PX_TOKEN.finditer(text, data.end()))
    if any(keyword == "KEYS" for keyword, _ in entries):
        keys = [
            d.codes if entries.get(("KEYS", d.name)) == ["CODES"] else d.labels
            for d in dimensions[: len(stub)]
        ]
        width = math.prod(len(d.labels) for d in dimensions[len(stub) :])
        return _rows(dimensions, _keyed_cells(tokens, keys, width, source), 0, source)
    count = math.prod(len(dimension.labels) for dimension in dimensions)
    rows = _rows(dimensions, enumerate(tokens), count, source)
    if len(rows) - 1 != count:
        raise InputError(
            f"{source} has {len(rows) - 1:,} values, where its dimensions make {count:,}."
        )
    return rows


def _keyed_cells(
    tokens: Iterator[str], keys: list[Sequence[str]], width: int, source: str
) -> Iterator[tuple[int, str]]:
    """Each row of the data starts with its place in the stub."""
    places = [{label: i for i, label in enumerate(own)} for own in keys]
    while row := list(islice(tokens, len(keys) + width)):
        line = 0
        if len(row) < len(keys) + width or any(
            label not in own for label, own in zip(row, places, strict=False)
        ):
            raise InputError(
                f"{source}: the row of data that starts with '{row[0]}' does not fit its KEYS."
            )
        for label, own in zip(row, places, strict=False):
            line = line * len(own) + own[label]
        yield from enumerate(row[len(keys) :], line * width)


def read_json(text: str, source: str) -> list[Row]:
    try:
        content = json.loads(text)
        if "columns" in content and "data" in content:
            return _px_web(content, source)
        # Version 1 of JSON-stat wraps its data set.
        return _json_stat(
            content if "dimension" in content else next(iter(content.values())), source
        )
    except InputError:
        raise
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        StopIteration,
        ZeroDivisionError,
    ):
        raise InputError(
            f"{source} is JSON, but neither whole JSON-stat nor PX-Web's. Export the table as one "
            "of those, or as CSV."
        ) from None


def _px_web(content: dict[str, Any], source: str) -> list[Row]:
    columns, data = content["columns"], content["data"]
    check_size(len(data), len(columns), source)
    headers = [
        str(c["text"])
        for is_value in (False, True)
        for c in columns
        if (c["type"] == "c") == is_value
    ]
    rows = ([*map(cell_text, [*row["key"], *row["values"]])] for row in data)
    return filled_rows(enumerate([headers, *rows]), source)


def _json_stat(content: dict[str, Any], source: str) -> list[Row]:
    described = content["dimension"]
    layout = content if "id" in content else described
    regions, dimensions = layout.get("role", {}).get("geo", ()), []
    for name in layout["id"]:
        category = described[name]["category"]
        labels = category.get("label", {})
        index = category.get("index") or list(labels)
        codes = [
            str(code)
            for code in (sorted(index, key=index.__getitem__) if isinstance(index, dict) else index)
        ]
        texts = [str(labels.get(code, code)) for code in codes]
        dimensions.append(
            Dimension(
                str(described[name].get("label") or name),
                texts,
                codes,
                name in regions or name == "geo",
            )
        )
    values, count = content["value"], math.prod(len(dimension.codes) for dimension in dimensions)
    cells = (
        sorted((int(at), x) for at, x in values.items())
        if isinstance(values, dict)
        else list(enumerate(values))
    )
    if (
        not cells
        or not 0 <= cells[0][0] <= cells[-1][0] < count
        or (isinstance(values, list) and len(values) != count)
    ):
        raise InputError(
            f"{source} has {len(values):,} values, which do not fit its dimensions' {count:,}."
        )
    return _rows(dimensions, cells, len(cells), source)
