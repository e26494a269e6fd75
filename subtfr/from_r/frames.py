"""Puts tables into the form in which they cross to R."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from subtfr.results.data import ResultData

Columns = dict[str, list[Any]]
_LARGEST_R_INTEGER = 2**31 - 1


def columns_of(frame: pd.DataFrame) -> Columns:
    """Return a list for each column. R makes NA of a NaN among numbers, and of None elsewhere."""
    return {str(name): _values_of(column) for name, column in frame.items()}


def _values_of(column: "pd.Series[Any]") -> list[Any]:
    is_missing = column.isna()
    if column.dtype.kind in "iuf":
        are_integers = column.dtype.kind != "f" and not is_missing.any()
        if are_integers and column.abs().le(_LARGEST_R_INTEGER).all():
            return column.tolist()
        return column.astype(float).tolist()
    return column.astype(object).where(~is_missing, None).tolist()


def stacked(tables: Sequence[pd.DataFrame]) -> Columns:
    return columns_of(pd.concat(tables, ignore_index=True))


def with_keys(table: pd.DataFrame, data: ResultData, results: Sequence[ResultData]) -> pd.DataFrame:
    """Put the country and the variant in front of one result's table, where there are several."""
    keys: dict[str, Any] = {}
    if len({result.country for result in results}) > 1:
        keys["country_code"] = data.country.code
    if len({result.variant for result in results}) > 1:
        keys["variant"] = data.variant
    return table.assign(**keys)[[*keys, *table.columns]]
