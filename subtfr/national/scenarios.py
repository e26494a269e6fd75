"""National trajectories from a table or an array."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_country, with_code
from subtfr.base.errors import InputError, whole_number
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR
from subtfr.base.notes import listing
from subtfr.base.periods import last_year_of
from subtfr.national.data import NationalData, NationalPaths
from subtfr.tables.frames import read_exactly
from subtfr.tables.plausibility import HIGHEST_TFR
from subtfr.tables.vocabulary import key

_HEADERS = {"locid": "LocID", "countrycode": "LocID", "year": "Year", "trajectory": "Trajectory"}
_HEADERS |= {"tf": "TF", "tfr": "TF"}


def read_scenarios(source: Any, years: Any, country: Any, present_year: Any) -> NationalData:
    named = Country() if country is None else with_code(as_country(country))
    name = str(source) if isinstance(source, Path) else "the national trajectories"
    frame = _as_frame(source, years, name)
    long = frame.rename(columns=lambda header: _HEADERS.get(key(str(header)), header))
    is_long = isinstance(source, Path) or "TF" in long
    wide = _widened(long, named, name) if is_long else {named: _by_year(long)}
    paths = {c: _paths(c, table, present_year, name) for c, table in wide.items()}
    first = next(iter(paths.values()))
    if any(not np.array_equal(one.years, first.years) for one in paths.values()):
        raise InputError(f"{name}: the countries do not all have the same years.")
    by_code = {country.code: one for country, one in paths.items()}
    seen = last_year_of(int(first.years[0]), first.step)
    return NationalData(
        name, tuple(paths), first.step, first.years, lambda c: by_code.get(c.code, first), seen
    )


def _as_frame(source: Any, years: Any, name: str) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, pd.Series):
        return source.to_frame(1)
    if not isinstance(source, Path | dict) and years is None:
        raise InputError("An array of national trajectories needs its `years`.")
    try:
        if isinstance(source, Path):
            return _read_csv(source)
        return pd.DataFrame(source) if years is None else pd.DataFrame(source, index=list(years))
    except (ValueError, TypeError, OSError) as error:
        raise InputError(f"{name} cannot be read as years by trajectories ({error}).") from None


def _read_csv(path: Path) -> pd.DataFrame:
    with path.open(errors="replace") as file:
        header = next((line for line in file if not line.startswith("#")), "")
    separator = max(",;\t", key=header.count)
    decimal = "," if separator == ";" else "."
    return read_exactly(path, sep=separator, decimal=decimal, comment="#")


def _by_year(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_index("Year") if "Year" in frame else frame


def _widened(frame: pd.DataFrame, named: Country, name: str) -> dict[Country, pd.DataFrame]:
    if "Year" not in frame or "TF" not in frame or frame.empty or frame.columns.has_duplicates:
        raise InputError(
            f"{name} is neither a bayesTFR folder nor a table with the columns LocID, Year, "
            f"Trajectory and TF. Its columns are {listing(frame.columns)}."
        )
    frame = frame if "Trajectory" in frame else frame.assign(Trajectory=1)
    keys = [column for column in ("LocID", "Year", "Trajectory") if column in frame]
    if (faulty := frame.duplicated(keys) | frame[keys].isna().any(axis=1)).any():
        row = int(np.argmax(faulty.to_numpy())) + 1
        raise InputError(f"{name}: data row {row} lacks or repeats its {', '.join(keys)}.")
    parts = (
        [(as_country(code), part) for code, part in frame.groupby("LocID")]
        if "LocID" in frame
        else [(named, frame)]
    )
    return {
        with_code(country): part.pivot(index="Year", columns="Trajectory", values="TF")
        for country, part in parts
    }


def _paths(country: Country, table: pd.DataFrame, present_year: Any, name: str) -> NationalPaths:
    table = table.sort_index()
    years = np.array(
        [whole_number(y, f"A year of {name}", FIRST_YEAR, LAST_YEAR) for y in table.index]
    )
    values: Floats = table.apply(pd.to_numeric, errors="coerce").to_numpy(np.float64)
    step = _step(years, name)
    wrong = np.argwhere(~((values > 0) & (values <= HIGHEST_TFR)))
    if len(wrong) or not values.size:
        where = (
            f"{years[wrong[0, 0]]}, trajectory {table.columns[wrong[0, 1]]}"
            if len(wrong)
            else "all"
        )
        raise InputError(f"{name}: the value for {where} is missing or cannot be a TFR.")
    present = years[0] if present_year is None else whole_number(present_year, "present_year")
    if present not in years:
        raise InputError(f"present_year must be one of the years of {name}: {listing(years)}.")
    past, future = years <= present, years >= present
    history = np.median(values[past], axis=1)
    return NationalPaths(country, step, years[past], history, years[future], values[future])


def _step(years: Ints, name: str) -> int:
    steps = set(np.diff(years).tolist())
    if steps != {1} and not (steps == {5} and years[0] % 5 == 3):
        raise InputError(
            f"The years of {name} must be consecutive, or the labels of consecutive five-year "
            f"periods (2018 for 2015-2020), not {listing(years)}."
        )
    return int(steps.pop())
