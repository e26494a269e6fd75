"""Data frames and matrices in R's .rds and .RData files."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from bayestfr_bridge import plain
from bayestfr_bridge.errors import InputError
from bayestfr_bridge.rfiles import naming_faults
from bayestfr_bridge.screen import plain_tables
from bayestfr_bridge.values import Floats, RValue, integers

if TYPE_CHECKING:
    import pandas as pd

_NA_INTEGER64 = -(2**63)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY = 86_400  # seconds


def read_tables(
    content: bytes, source: str, encoding: str | None
) -> tuple[dict[str, RValue], bool]:
    """Return the tables by name, and whether the encoding of any text had to be guessed.

    The one table in an .rds file has the name "".
    """
    is_workspace = content[:3] == b"RDX"
    with naming_faults(source):
        streams, has_guessed = plain_tables(content[5:] if is_workspace else content, encoding)
        values = {name: plain.decode(stream) for name, stream in streams.items()}
        tables = {name: value for name, value in values.items() if shape_of(value)[1] > 1}
    return tables, has_guessed


def shape_of(value: RValue) -> tuple[int, int]:
    """Return the numbers of rows and of columns. What is no table has 0 of each."""
    if "data.frame" in value.attribute_strings("class") and value.kind == "list":
        row_count = max((len(column.data) for column in value.data if column), default=0)
        return row_count, len(value.data)
    dim = value.attributes.get("dim", integers([]))
    if value.kind == "list" or dim.kind != "integer" or len(dim.data) < 2:
        return 0, 0
    if len(dim.data) > 2:  # An array is a long table, with a column for each dimension.
        return (len(value.data), len(dim.data) + 1) if "dimnames" in value.attributes else (0, 0)
    return int(dim.data[0]), int(dim.data[1])


def columns_of(table: RValue) -> list[list[str]]:
    """Return the columns as text, each with its header first.

    Row names make a column, unless they only count the rows.
    """
    row_count, column_count = shape_of(table)
    if table.kind == "list":
        columns = _columns_of_frame(table, column_count)
        row_names = table.attributes.get("row.names")
    elif len(table.attributes["dim"].data) > 2:
        return _long_table(table)
    else:
        columns, row_names = _columns_of_matrix(table, row_count, column_count)
    if row_names is None or len(row_names.data) != row_count:
        return columns
    are_names_or_years = row_names.kind == "character" or row_names.data.min() > 1700
    return [["", *row_names.strings()], *columns] if are_names_or_years else columns


def _columns_of_frame(frame: RValue, column_count: int) -> list[list[str]]:
    columns = [
        [name, *_texts(column)]
        for name, column in frame.items().items()
        if column and column.kind != "list"
    ]
    if len(frame.items()) < column_count:
        raise ValueError("two columns have one name")
    return columns


def _columns_of_matrix(
    matrix: RValue, row_count: int, column_count: int
) -> tuple[list[list[str]], RValue | None]:
    """Return the columns and any row names. Those of a yearly time series are its years."""
    row_names = column_names = None
    if "dimnames" in matrix.attributes:
        row_names, column_names = matrix.attributes["dimnames"].data
    cells = _texts(matrix)  # column after column
    headers = column_names.strings() if column_names else [""] * column_count
    columns = [
        [header, *cells[index * row_count : (index + 1) * row_count]]
        for index, header in enumerate(headers)
    ]
    times = matrix.attributes.get("tsp")  # a series' start, its end, and its values a year
    if times and times.data[2] == 1:
        row_names = integers(round(times.data[0]) + np.arange(row_count))
    return columns, row_names


def _long_table(array: RValue) -> list[list[str]]:
    """Return an array as a column for each dimension, and one of the values."""
    sizes = array.attributes["dim"].data.tolist()
    dimnames = array.attributes["dimnames"]
    titles = dimnames.attribute_strings("names") or [""] * len(sizes)
    positions = np.unravel_index(np.arange(len(array.data)), sizes, order="F")
    columns = []
    for title, names, size, positions_on_axis in zip(
        titles, dimnames.data, sizes, positions, strict=True
    ):
        labels = names.strings() if names else [str(number + 1) for number in range(size)]
        columns.append([title, *(labels[position] for position in positions_on_axis.tolist())])
    return [*columns, ["value", *_texts(array)]]


def _texts(column: RValue) -> list[str]:
    """Return the cells as text. Those that SPSS declares missing, which haven keeps, are empty."""
    texts = _plain_texts(column)
    missing = set(column.attribute_strings("na_values"))
    if "na_range" in column.attributes:
        low, high = column.attributes["na_range"].numbers()
        numbers = column.numbers()
        missing |= {
            text for text, number in zip(texts, numbers, strict=True) if low <= number <= high
        }
    return ["" if text in missing else text for text in texts] if missing else texts


def _plain_texts(column: RValue) -> list[str]:
    classes = column.attribute_strings("class")
    if "integer64" in classes and column.kind == "double":  # bit64 keeps them in a double's bits.
        numbers = column.data.view(np.int64).tolist()
        return ["" if number == _NA_INTEGER64 else str(number) for number in numbers]
    if "Date" in classes or "POSIXct" in classes:
        days = column.numbers() if "Date" in classes else _local_days(column)
        return ["" if not abs(day) < 1e6 else str(np.datetime64(int(day), "D")) for day in days]
    return column.strings()


def _refuse_times_near_new_year(seconds: Floats) -> None:
    """Near noon of 31 December in UTC, it is already the next year in New Zealand."""
    is_near_noon = (seconds % _DAY >= 10 * 3600) & (seconds % _DAY <= 12 * 3600)
    days = seconds[is_near_noon & (np.abs(seconds) < 1e11)] // _DAY
    if any(str(day).endswith("12-31") for day in days.astype(int).astype("datetime64[D]")):
        raise InputError(
            "The table has times without their time zone, which may fall on either side of "
            "New Year. In R, turn them into years or dates, and save it again."
        ) from None


def _local_days(times: RValue) -> Floats:
    """Return the days since 1970 on which the times fall, in their own time zone."""
    seconds = times.numbers()
    try:
        zone = ZoneInfo(times.attribute_strings("tzone")[0])
        offsets = {
            second: (_EPOCH + timedelta(seconds=second)).astimezone(zone).utcoffset() or timedelta()
            for second in np.unique(seconds[np.isfinite(seconds)]).tolist()
        }
    except (LookupError, ValueError, OSError, OverflowError):
        _refuse_times_near_new_year(seconds)
        # In an unknown zone, a time stands for the nearest midnight, or for the day that it ends.
        nearest_midnight = np.round(seconds / _DAY)
        ends_a_day = np.floor(seconds) % 60 == 59
        return np.where(ends_a_day, nearest_midnight - 1, nearest_midnight)
    local = [
        second + offsets.get(second, timedelta()).total_seconds() for second in seconds.tolist()
    ]
    return np.asarray(np.floor(np.array(local) / _DAY))


def write_rds(frame: "pd.DataFrame", path: Path) -> None:
    import pyreadr

    pyreadr.write_rds(str(path), frame)
    # pyreadr does not report a failed write.
    try:
        with naming_faults(str(path)):
            plain_tables(path.read_bytes(), None)
    except InputError:
        raise OSError(f"{path.name} could not be written whole") from None
