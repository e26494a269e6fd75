"""Data frames, and the files that pandas reads as such: Stata's and Parquet."""

import io
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from subtfr.base.errors import InputError, as_list
from subtfr.base.limits import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_TABLE_BYTES,
    check_limit,
    check_size,
)
from subtfr.tables.formats.grid import Declared, Grid, grid_of
from subtfr.tables.text.cleaning import cell_text

if TYPE_CHECKING:
    import pandas as pd


def grid_of_columns(
    columns: Sequence[Iterable[str]], source: str, most_rows: int = MAX_ROWS
) -> Grid:
    """Make a grid of columns of text. Each starts with its name, which counts as row 0."""
    grid = grid_of(zip(*columns, strict=True), source, first_number=0, most_rows=most_rows)
    return replace(grid, declared=Declared(has_column_names=True))


def grid_of_mapping(table: Mapping[Any, Any], source: str, most_rows: int) -> Grid:
    """Make a grid of a dictionary that has the values of each column under its name."""
    columns = [[name, *as_list(cells)] for name, cells in table.items()]
    if len(set(map(len, columns))) > 1:
        raise InputError(f"The columns of {source} differ in length.")
    grid = grid_of_columns([map(cell_text, column) for column in columns], source, most_rows)
    has_floats = any(isinstance(cell, float) for column in columns for cell in column)
    return replace(grid, declared=replace(grid.declared, stores_numbers=has_floats))


def grid_of_frame(frame: "pd.DataFrame", source: str, most_rows: int = MAX_ROWS) -> Grid:
    """Make a grid of a pandas data frame. Its index becomes a column, if it means anything."""
    if frame.columns.nlevels == 2 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)  # the name of the measure, after pivot()
    has_integer_index = frame.index.dtype.kind in "iu"
    if any(frame.index.names) or not has_integer_index or _may_be_years(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [_texts(header, column) for header, column in frame.items()]
    return grid_of_columns(columns, source, most_rows)


def _may_be_years(index: "pd.Index[Any]") -> bool:
    """Say whether an index of integers has years, and not the numbers of the rows."""
    return 0 < len(index) < 400 and bool(index.min() >= 1700 and index.max() < 2400)


def _texts(header: Any, column: "pd.Series[Any]") -> Iterator[str]:
    """Give a column's title, and then its cells, as text."""
    levels = header if isinstance(header, tuple) else (header,)
    title = " ".join(map(cell_text, levels))
    # `tolist` would widen a float32, and so turn 1.7 into 1.7000000476837158.
    cells = column.to_numpy() if column.dtype.kind == "f" else column.tolist()
    pairs = zip(cells, column.isna().to_numpy(), strict=True)
    return chain([title], ("" if is_missing else cell_text(cell) for cell, is_missing in pairs))


def read_stata(content: bytes, source: str) -> Grid:
    """Read a Stata file. A column with labelled values gives its labels."""
    import pandas as pd

    def read(**options: Any) -> "pd.DataFrame":
        with pd.read_stata(io.BytesIO(content), iterator=True, **options) as file:
            column_count = max(len(file.variable_labels()), 1)
            most_rows = min(MAX_ROWS, MAX_CELLS // column_count)
            # One row more shows whether the file is over the limit.
            frame: pd.DataFrame = file.get_chunk(most_rows + 1)  # type: ignore[attr-defined]
        return frame

    if content.startswith(b"<") and not content.rstrip().endswith(b"</stata_dta>"):
        raise InputError(f"{source} is not a whole Stata file: its end is missing.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about labels and old code pages
            try:
                frame = read()
            except ValueError:  # Where two codes share a label, that column keeps its codes.
                frame = read(convert_categoricals=False)
                for name in frame.columns[:100]:
                    with suppress(ValueError):
                        frame[name] = read(columns=[name])[name]
    except Exception as error:  # pandas lets errors of many types through.
        raise InputError(f"{source} is not a whole Stata file ({error}).") from None
    check_size(*frame.shape, source)
    return grid_of_frame(frame, source)


def read_parquet(content: bytes, source: str) -> Grid:
    """Read a Parquet file, after checking its size."""
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(
            f"{source} is a Parquet file, which needs pyarrow: pip install pyarrow. Or save the "
            "table as CSV."
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        check_size(file.metadata.num_rows, file.metadata.num_columns, source)
        row_groups = (file.metadata.row_group(index) for index in range(file.num_row_groups))
        size = sum(row_group.total_byte_size for row_group in row_groups)
        check_limit(size, MAX_UNPACKED_TABLE_BYTES, "bytes after unpacking", source)
        return grid_of_frame(file.read().to_pandas(), source)
    except (ArrowException, OSError) as error:
        raise InputError(f"{source} is not a whole Parquet file ({error}).") from None
