"""Reads national figures: for each country, a table of years by labels.

A label is a trajectory's number, a variant or a bound. It may head a column or stand in one.
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from subtfr.base.countries import Country, as_country, iso_name, with_code
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing, quoted
from subtfr.tables.cells import is_missing, parse_number, parse_period, parse_period_cell
from subtfr.tables.formats.frames import cell_text, read_exactly
from subtfr.tables.formats.parts import Part
from subtfr.tables.formats.sources import read_parts
from subtfr.tables.header import find_sheet
from subtfr.tables.plausibility import HIGHEST_TFR
from subtfr.tables.vocabulary import HEADERS, key

_COUNTRY_CODES = ("locid", "locationcode", *HEADERS["country_code"])
_COUNTRY_NAMES = (*HEADERS["country_name"], "location", "name")
_NO_FIGURES = (*_COUNTRY_CODES, *HEADERS["year"], "includecode", "lastobserved")
_LABELS = ("trajectory", "variant", "scenario", "quantile", "percentile", "probability")
# bayesTFR's own CSV can have millions of rows. pandas reads a file that large.
_LARGE_BYTES = 2_000_000


@dataclass(frozen=True)
class Labelled:
    source: str
    countries: dict[Country, pd.DataFrame]
    are_trajectories: bool  # the labels are those of a column called "Trajectory"


def read_frame(source: Any) -> tuple[str, pd.DataFrame]:
    """What to call the source, and its cells."""
    if (
        isinstance(source, str | os.PathLike)
        and (frame := _large_csv(Path(source).expanduser())) is not None
    ):
        return str(source), frame
    parts = read_parts(source, ["*"], None, Notes())
    frames = [_frame_of(part) for part in parts]
    if len(parts) == 1:
        return parts[0].source, frames[0]
    # A sheet for each variant or bound, as in the UN's workbooks.
    named = [
        f if _called(f, _LABELS) else f.assign(variant=p.name)
        for p, f in zip(parts, frames, strict=True)
    ]
    if any(list(frame) != list(named[0]) or frame.columns.has_duplicates for frame in named):
        raise InputError(
            f"{source} has tables of different kinds in the sheets "
            f"{quoted(p.name for p in parts)}. Save the national figures alone."
        )
    return str(source), pd.concat(named, ignore_index=True)


def _frame_of(part: Part) -> pd.DataFrame:
    sheet = find_sheet(part.rows, part.source, Notes())
    rows = [row for row in sheet.rows if not row.is_comment and len(row.cells) > 1]
    cells = [[row[column] for column in range(len(sheet.headers))] for row in rows]
    return pd.DataFrame(cells, columns=sheet.headers, dtype=object)


def _large_csv(path: Path) -> pd.DataFrame | None:
    if not path.is_file() or path.stat().st_size < _LARGE_BYTES:
        return None
    try:
        with path.open(errors="replace") as file:
            header = next((line for line in file if not line.startswith("#")), "")
        separator = max(",;\t", key=header.count)
        if "trajectory" not in map(key, header.split(separator)):
            return None
        return read_exactly(
            path, sep=separator, decimal="," if separator == ";" else ".", comment="#"
        )
    except (ValueError, OSError):
        return None


class _Roles(NamedTuple):
    """Headers."""

    code: str | None
    name: str | None
    year: str | None  # None where the periods head the columns
    labels: list[str]
    values: list[str]


def by_country(frame: pd.DataFrame, source: str, named: Country) -> Labelled:
    headers = [cell_text(header) or f"column {i}" for i, header in enumerate(frame, 1)]
    frame = frame.set_axis(headers, axis=1)
    roles = None if frame.empty or frame.columns.has_duplicates else _roles(frame, headers)
    if roles is None:
        raise _not_national(frame, source)
    place = roles.code or roles.name
    _refuse_repeated_rows(frame, [h for h in (place, roles.year, *roles.labels) if h], source)
    parts = [part for _, part in frame.groupby(place, sort=False)] if place else [frame]
    tables = {
        _country(part, roles) if place else named: _widened(part, roles, source) for part in parts
    }
    return Labelled(source, tables, "trajectory" in map(key, roles.labels))


def _roles(frame: pd.DataFrame, headers: list[str]) -> _Roles | None:
    code, name, year = (
        _called(frame, _COUNTRY_CODES),
        _called(frame, _COUNTRY_NAMES),
        _year_column(frame),
    )
    periods = [] if year else [h for h in headers if (period := parse_period(h)) and period.step]
    rest = [h for h in headers if h not in (name, year, *periods) and key(h) not in _NO_FIGURES]
    labels = [header for header in rest if key(header) in _LABELS]
    values = periods or _value_columns(frame, [h for h in rest if h not in labels], bool(labels))
    if not (year or periods) or not values or {"regcode", "regioncode"} & set(map(key, rest)):
        return None
    others = [header for header in rest if header not in values]
    labels = labels or [h for h in others if _tells_rows_apart(frame, h, [code or name, year])]
    if (
        name
        and not labels
        and _tells_rows_apart(frame, name, [code, year])
        and not _are_countries(frame[name])
    ):
        labels, name = [name], None
    return _Roles(code, name, year, labels, values)


def _not_national(frame: pd.DataFrame, source: str) -> InputError:
    return InputError(
        f"{source} is neither a simulation's folder nor a table of national figures: years, with "
        "trajectories, variants, or a median and its bounds. Its columns are "
        f"{listing(frame.columns)}."
    )


def _called(frame: pd.DataFrame, names: tuple[str, ...]) -> str | None:
    return next((str(h) for name in names for h in frame if key(str(h)) == name), None)


def _year_column(frame: pd.DataFrame) -> str | None:
    if named := _called(frame, HEADERS["year"]):
        return named
    dated = (str(h) for h in frame if all(parse_period(cell_text(x)) for x in frame[h].head(3)))
    return next(dated, None) if sum(bool(parse_period(str(h))) for h in frame) < 2 else None


def _numbers(column: "pd.Series[Any]") -> "pd.Series[float]":
    if column.dtype.kind in "iuf":
        return column.astype(float)
    return column.map(lambda cell: parse_number(cell_text(cell))).astype(float)


def _value_columns(frame: pd.DataFrame, headers: list[str], has_labels: bool) -> list[str]:
    named = [header for name in HEADERS["value"] for header in headers if key(header) == name]
    if named and has_labels:
        return named[:1]
    numbers = {header: _numbers(frame[header]).dropna() for header in headers}
    return [
        h
        for h, own in numbers.items()
        if h in named or (len(own) and own.median() <= HIGHEST_TFR and not h.startswith("column "))
    ]


def _tells_rows_apart(frame: pd.DataFrame, header: str, others: list[str | None]) -> bool:
    known = [column for column in others if column]
    groups = len(frame.drop_duplicates(known)) if known else 1
    return (
        bool(_numbers(frame[header]).isna().any())
        and len(frame.drop_duplicates([*known, header])) > groups
    )


def _are_countries(names: "pd.Series[Any]") -> bool:
    return any(with_code(as_country(name)).code for name in names.unique())


def _refuse_repeated_rows(frame: pd.DataFrame, keys: list[str], source: str) -> None:
    faulty = (
        frame.duplicated(keys) | (frame[keys].isna() | (frame[keys] == "")).any(axis=1)
        if keys
        else pd.Series(range(len(frame))) > 0
    )
    if faulty.any():
        row = int(np.argmax(faulty.to_numpy())) + 1
        raise InputError(
            f"{source}: data row {row} lacks or repeats its {', '.join(keys) or 'label'}."
        )


def _country(rows: pd.DataFrame, roles: _Roles) -> Country:
    country = with_code(as_country(rows[roles.code or roles.name].iloc[0]))
    name = cell_text(rows[roles.name].iloc[0]) if roles.name else iso_name(country.code or 0)
    return Country(country.code, name or country.name)


def _widened(rows: pd.DataFrame, roles: _Roles, source: str) -> pd.DataFrame:
    numbers = pd.DataFrame({h: _checked_numbers(rows[h], source) for h in roles.values})
    label = rows[roles.labels[0]] if roles.labels else pd.Series("TFR", rows.index)
    for further in roles.labels[1:]:
        label = label.map(cell_text) + " " + rows[further].map(cell_text)
    if roles.year is None:
        table = numbers.set_axis(label).T
    elif roles.labels:
        long = numbers.assign(_year=rows[roles.year], _label=label)
        parts = {
            h: long.pivot(index="_year", columns="_label", values=h)[label.unique()]
            for h in roles.values
        }
        named = [own.add_suffix(f" {h}") if len(parts) > 1 else own for h, own in parts.items()]
        table = pd.concat(named, axis=1)
    else:
        table = numbers.set_axis(rows[roles.year])
    years = [_label(cell_text(text), source) for text in table.index]
    return table.set_axis(years).sort_index().rename(columns=cell_text)


def _checked_numbers(column: "pd.Series[Any]", source: str) -> "pd.Series[float]":
    numbers = _numbers(column)
    for cell in column[numbers.isna() & column.notna()].unique():
        if not is_missing(cell_text(cell)):
            raise InputError(f"{source}, column '{column.name}': '{cell}' is not a number.")
    return numbers


def _label(text: str, source: str) -> int:
    period = parse_period_cell(text)
    if not period or not period.step:
        raise InputError(
            f"{source}: '{text[:60]}' is neither a year nor a five-year period such as 2025-2030."
        )
    return period.label
