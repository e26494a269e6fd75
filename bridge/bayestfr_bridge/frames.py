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
_EPOCH, _DAY = datetime(1970, 1, 1, tzinfo=UTC), 86_400


def read_tables(
    content: bytes, source: str, encoding: str | None
) -> tuple[dict[str, RValue], bool]:
    """By name; the one in an .rds file is called "". Also whether text had to be guessed."""
    with naming_faults(source):
        streams, guessed = plain_tables(content[5:] if content[:3] == b"RDX" else content, encoding)
        values = {name: plain.decode(stream) for name, stream in streams.items()}
        return {name: value for name, value in values.items() if shape_of(value)[1] > 1}, guessed


def shape_of(value: RValue) -> tuple[int, int]:
    """Rows and columns; 0 columns for what is no table."""
    if "data.frame" in value.attribute_strings("class") and value.kind == "list":
        return max((len(column.data) for column in value.data if column), default=0), len(
            value.data
        )
    dim = value.attributes.get("dim", integers([]))
    if value.kind == "list" or dim.kind != "integer" or len(dim.data) < 2:
        return 0, 0
    if len(dim.data) > 2:  # An array is a long table, with a column for each dimension.
        return (len(value.data), len(dim.data) + 1) if "dimnames" in value.attributes else (0, 0)
    return int(dim.data[0]), int(dim.data[1])


def columns_of(table: RValue) -> list[list[str]]:
    """As text, each with its header first. Row names make a column, unless they only count."""
    rows, width = shape_of(table)
    if table.kind != "list" and len(table.attributes["dim"].data) > 2:
        return _long_table(table)
    if table.kind == "list":
        columns = [
            [name, *_texts(column)]
            for name, column in table.items().items()
            if column and column.kind != "list"
        ]
        if len(table.items()) < width:
            raise ValueError("two columns have one name")
        names = table.attributes.get("row.names")
    else:
        names, headers = (
            table.attributes["dimnames"].data if "dimnames" in table.attributes else (None, None)
        )
        cells, titles = _texts(table), headers.strings() if headers else [""] * width
        columns = [[title, *cells[i * rows : (i + 1) * rows]] for i, title in enumerate(titles)]
        if "tsp" in table.attributes and table.attributes["tsp"].data[2] == 1:  # a yearly series
            names = integers(round(table.attributes["tsp"].data[0]) + np.arange(rows))
    is_named = (
        names and len(names.data) == rows and (names.kind == "character" or names.data.min() > 1700)
    )
    return [["", *names.strings()], *columns] if names and is_named else columns


def _long_table(array: RValue) -> list[list[str]]:
    sizes, dimnames = array.attributes["dim"].data.tolist(), array.attributes["dimnames"]
    titles = dimnames.attribute_strings("names") or [""] * len(sizes)
    positions = np.unravel_index(np.arange(len(array.data)), sizes, order="F")
    columns = []
    for title, names, size, own in zip(titles, dimnames.data, sizes, positions, strict=True):
        labels = names.strings() if names else [str(number + 1) for number in range(size)]
        columns.append([title, *(labels[position] for position in own.tolist())])
    return [*columns, ["value", *_texts(array)]]


def _texts(column: RValue) -> list[str]:
    """SPSS declares some values missing, and haven keeps them with that declaration."""
    texts, missing = _plain_texts(column), set(column.attribute_strings("na_values"))
    if "na_range" in column.attributes:
        low, high = column.attributes["na_range"].numbers()
        numbers = column.numbers()
        missing |= {text for text, x in zip(texts, numbers, strict=True) if low <= x <= high}
    return ["" if text in missing else text for text in texts] if missing else texts


def _plain_texts(column: RValue) -> list[str]:
    classes = column.attribute_strings("class")
    if "integer64" in classes and column.kind == "double":  # bit64 keeps them in a double's bits.
        return ["" if x == _NA_INTEGER64 else str(x) for x in column.data.view(np.int64).tolist()]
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
    """The days since 1970 on which the times fall, in their own time zone."""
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
        return np.asarray(np.round(seconds / _DAY) - (np.floor(seconds) % 60 == 59))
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
