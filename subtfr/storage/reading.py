"""Reads a regional result, ours or bayesTFR's."""

import csv
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.engines import Engine, get_engine
from bayestfr_bridge.prediction import Prediction, read_prediction
from bayestfr_bridge.rfiles import read_rda
from bayestfr_bridge.values import Floats
from subtfr import storage
from subtfr.base.atomic import recover
from subtfr.base.countries import Country, iso_name
from subtfr.base.deferred import SMALL_BYTES, Deferred, Trajectories, whole
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, listing
from subtfr.base.periods import on_years, period_name
from subtfr.measures.table import TFR
from subtfr.methods.align import align
from subtfr.methods.options import Horizon
from subtfr.national.bayestfr import unread_shifts
from subtfr.national.data import NationalData
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.record import Record, Sources
from subtfr.results.result_set import LazyResult, ResultSet
from subtfr.storage.ages_npz import with_stored_ages
from subtfr.storage.for_bayespop import with_gaps_restored
from subtfr.tables.text.cleaning import tidy

if TYPE_CHECKING:
    import pandas as pd

_COUNTRY_FOLDER = re.compile(r"c([0-9]+)")
_RECORD_FIELDS = {
    "country", "country_code", "method", "parameters", "seed", "regions", "trajectories",
    "first_period", "last_period", "inputs", "warnings", "notes", "tables", "files",
}  # fmt: skip


def country_folders(folder: Path) -> list[Path]:
    folder = folder.resolve()
    recover(folder / "subnat")
    is_country = _COUNTRY_FOLDER.fullmatch(folder.name) or (folder / storage.RECORD_FILE).exists()
    if is_country and (folder / "predictions").is_dir():
        return [folder]
    parent = folder / "subnat" if (folder / "subnat").is_dir() else folder
    found = [path for path in parent.glob("c*") if _COUNTRY_FOLDER.fullmatch(path.name)]
    if not found:
        raise InputError(f"{folder} holds no regional result: it has no folder subnat/c<code>.")
    return sorted(found, key=lambda path: int(path.name[1:]))


@dataclass(frozen=True)
class StoredRecord:
    """A result's record, and what it lists of its folder. A result of bayesTFR's lists nothing."""

    record: Record
    tables: Sequence[str] = ()
    files: Sequence[str] = ()


def _read_record(folder: Path, engine: str, national: NationalData | None) -> StoredRecord:
    path = folder / storage.RECORD_FILE
    if not path.exists():
        prediction = read_prediction(folder, get_engine(engine))
        return StoredRecord(_record_of_bayestfr(folder, prediction, national))
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > storage.FORMAT_VERSION:
            raise InputError(
                f"{path} is in format {stored['format_version']}: upgrade subtfr to read it."
            )
        lacking = _RECORD_FIELDS - set(stored)
        if lacking:
            raise InputError(f"{path} is corrupt: it lacks {listing(sorted(lacking))}.")
        return StoredRecord(Record.from_json(stored), stored["tables"], stored["files"])
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is truncated or corrupt.") from None


def record_if_any(folder: Path) -> Record:
    """Return the record of a result of ours, or else an empty one."""
    stored = storage.stored_record(folder)
    return Record.from_json(stored) if "inputs" in stored else Record()


def _record_of_bayestfr(
    folder: Path, prediction: Prediction, national: NationalData | None
) -> Record:
    code, settings = int(folder.name[1:]), prediction.settings
    name = (national and national.names_by_code().get(code)) or iso_name(code)
    names = {"mu": "mu", "phi": "rho", "sigma_used": "sigmaAR1", "min_tfr": "min.tfr"}
    return Record(
        made_by="bayesTFR",
        country=name or f"country {code}",
        country_code=code,
        method="scale-ar1",
        parameters={ours: settings[theirs] for ours, theirs in names.items() if theirs in settings},
        regions=len(prediction.codes),
        trajectories=prediction.trajectory_count,
        first_period=period_name(int(prediction.years[0]) + prediction.step, prediction.step),
        last_period=period_name(int(prediction.years[-1]), prediction.step),
        inputs=Sources.from_json({"wpp_year": int(settings.get("wpp.year", 0)) or None}),
    )


def open_results(
    folders: Mapping[str, Sequence[Path]], national: NationalData | None, engine: str
) -> ResultSet:
    """`folders` has the countries' folders under each variant. Only their records are read now."""
    get_engine(engine)
    all_folders = [folder for countries in folders.values() for folder in countries]
    fit_in_memory = cache(lambda: _are_small(all_folders))

    def entry(folder: Path) -> LazyResult:
        stored = _read_record(folder, engine, national)

        def load() -> ResultData:
            data = _read_country(folder, stored, engine, in_memory=fit_in_memory())
            return _with_national(data, national)

        return LazyResult(stored.record, cache(load))

    return ResultSet({name: list(map(entry, countries)) for name, countries in folders.items()})


def _are_small(folders: Sequence[Path]) -> bool:
    files = (path for folder in folders for path in folder.glob("predictions/traj_country*"))
    return all(total < SMALL_BYTES for total in accumulate(path.stat().st_size for path in files))


def _read_country(
    folder: Path, stored: StoredRecord, engine: str, *, in_memory: bool
) -> ResultData:
    prediction = as_it_was_made(read_prediction(folder, get_engine(engine)))
    record = stored.record
    is_ours = bool(stored.files)
    has_nation = storage.NATIONAL_FILE in stored.files
    if is_ours and _read_record(folder, engine, None) != stored:
        raise InputError(f"{folder} has been replaced since it was opened. Open it again.")
    shape = (len(prediction.codes), len(prediction.years), prediction.trajectory_count)
    trajectories: Trajectories = Deferred(shape, _TrajectoryReader(prediction, folder))
    if in_memory:
        trajectories = whole(trajectories, f"Reading {folder}", threads=1)
    past = prediction.history_years <= prediction.years[0]
    table_codes = _table_codes(folder / storage.REGIONS_FILE) if is_ours else {}
    regions = zip(prediction.codes, prediction.names, strict=True)

    def members(code: int) -> tuple[Region, ...]:
        return tuple(Region(*member) for member in record.merged.get(str(code), ()))

    data = ResultData(
        country=Country(record.country_code, record.country),
        regions=tuple(
            Region(code, name, table_codes.get(str(code), ""), members(code))
            for code, name in regions
        ),
        step=prediction.step,
        history_years=prediction.history_years[past],
        listed=prediction.listed[:, past],
        observed=prediction.observed[:, past],
        history=prediction.history[:, past],
        trajectories=trajectories,
        record=_with_shift_warning(stored, prediction),
        national=_national(folder, prediction.engine) if has_nation else None,
        intervals=_intervals_of(folder),
        tables={name: _table(folder / f"{Path(name).name}.csv") for name in stored.tables},
    )
    if storage.AGE_PATTERN_FILE in stored.files:
        return with_stored_ages(data, folder / storage.AGE_PATTERN_FILE)
    return data


def as_it_was_made(prediction: Prediction) -> Prediction:
    """Our regional results have the gaps in their past filled for bayesPop alone."""
    if not (prediction.directory.parent / storage.RECORD_FILE).exists():
        return prediction
    return replace(prediction, history=with_gaps_restored(prediction.history, prediction.observed))


class _TrajectoryReader:
    """Reads a few regions at a time. Its pickle is small, and needs the folder to stay as it is."""

    def __init__(self, prediction: Prediction, folder: Path) -> None:
        # R serves only the main thread, so it is not used here.
        self._prediction = replace(prediction, engine=get_engine("rdata"))
        self._folder = folder
        self._times_of_change = {code: self._time_of_change(code) for code in prediction.codes}

    def __call__(self, block: slice) -> Floats:
        return np.array([self._read(code) for code in self._prediction.codes[block]])

    def _read(self, code: int) -> Floats:
        paths = self._prediction.trajectories(code)
        if self._time_of_change(code) != self._times_of_change[code]:
            raise InputError(
                f"{self._folder} has been replaced since it was opened. Open it again."
            )
        return paths

    def _time_of_change(self, code: int) -> int | None:
        with suppress(OSError):
            return self._prediction.trajectory_file(code).stat().st_mtime_ns
        return None


def _intervals_of(folder: Path) -> tuple[float, ...]:
    """Return the intervals that the run asked for. Every release has them in its summary."""
    try:
        with (folder / TFR.file).open("rb") as file:
            header = file.readline()
    except OSError:  # The result is bayesTFR's.
        return DEFAULT_INTERVALS
    levels = re.findall(rb"lower([0-9]+(?:\.[0-9]+)?)", header)
    return tuple(map(float, levels)) or DEFAULT_INTERVALS


def _with_shift_warning(stored: StoredRecord, prediction: Prediction) -> Record:
    notes = unread_shifts(prediction)
    if prediction.shifts and stored.files:
        regions = zip(prediction.codes, prediction.names, strict=True)
        names = [name for code, name in regions if code in prediction.shifts]
        notes.warn(
            f"{stored.record.country}: the medians of {listing(names)} were shifted in R. "
            "The shifts are applied here, but are not in the stored CSV files."
        )
    announce(notes)
    return stored.record.with_notes(notes)


def _table_codes(path: Path) -> dict[str, str]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return {row["reg_code"]: tidy(row["table_code"]) for row in csv.DictReader(file)}
    except (OSError, ValueError, KeyError, AttributeError, csv.Error):
        raise InputError(f"{path} is missing or corrupt.") from None


def _national(folder: Path, engine: Engine) -> Floats:
    stored = read_rda(folder / storage.NATIONAL_FILE, ["national"], engine)["national"]
    if stored is None or stored.kind != "double":
        raise InputError(f"{folder / storage.NATIONAL_FILE} is corrupt.")
    return stored.numbers()


def _table(path: Path) -> "pd.DataFrame":
    try:
        table = _read_exactly(path)
    except (OSError, ValueError):
        raise InputError(f"{path} is missing or corrupt.") from None
    return table.rename(columns=lambda name: int(name) if name.isdigit() else name)


def _with_national(data: ResultData, national: NationalData | None) -> ResultData:
    """bayesTFR does not store the national paths that its regions belong to."""
    if national is None or data.national is not None:
        return data
    table = CountryTable(
        data.country, data.regions, data.step, data.history_years, data.observed, data.listed
    )
    horizon = Horizon(int(data.years[1]), int(data.years[-1]), data.trajectories.shape[2])
    aligned = align(table, national.load(national.find(data.country)), horizon, Notes())
    return replace(data, national=on_years(aligned.national.T, aligned.years, data.all_years).T)


def _read_exactly(path: Path) -> "pd.DataFrame":
    import pandas as pd

    # Before 3.1, pandas loses last digits unless it is told otherwise.
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        return pd.read_csv(path, index_col=0, float_precision="round_trip")
    return pd.read_csv(path, index_col=0)
