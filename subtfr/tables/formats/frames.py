"""Tables in memory as rows of text, so that one reader serves every source."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from subtfr.base.errors import InputError, as_list
from subtfr.tables.grid import Row, filled_rows

if TYPE_CHECKING:
    import pandas as pd


def cell_text(value: object) -> str:
    if value is None or (isinstance(value, float) and value != value):
        return ""
    text = str(value)
    return text.removesuffix(".0") if isinstance(value, float) else text


def rows_of_columns(columns: Sequence[Sequence[str]], source: str) -> list[Row]:
    """Each column starts with its header, which counts as row 0."""
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"The columns of {source} differ in length.")
    return filled_rows(enumerate(zip(*columns, strict=True)), source)


def rows_of_mapping(table: Mapping[Any, Any], source: str) -> list[Row]:
    columns = [list(map(cell_text, [name, *as_list(cells)])) for name, cells in table.items()]
    return rows_of_columns(columns, source)


def rows_of_frame(frame: "pd.DataFrame", source: str) -> list[Row]:
    if frame.columns.nlevels == 2 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)  # the name of the measure, after pivot()
    if any(frame.index.names) or frame.index.dtype.kind not in "iu" or _is_years(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for header, column in frame.items():
        parts = header if isinstance(header, tuple) else (header,)
        cells = column.to_numpy() if column.dtype.kind == "f" else column.tolist()
        texts = ["" if gone else cell_text(x) for x, gone in zip(cells, column.isna(), strict=True)]
        columns.append([" ".join(map(cell_text, parts)), *texts])
    return rows_of_columns(columns, source)


def _is_years(index: "pd.Index[Any]") -> bool:
    return 0 < len(index) < 400 and bool(index.min() >= 1900 and index.max() <= 2100)


def read_exactly(path: Path, **options: Any) -> "pd.DataFrame":
    import pandas as pd

    # Before 3.1, pandas loses last digits unless it is told otherwise.
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"
    frame: pd.DataFrame = pd.read_csv(path, **options)
    return frame
