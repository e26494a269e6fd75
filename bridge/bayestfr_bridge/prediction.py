"""Reads a bayesTFR prediction: a national run, or the regions of one country."""

import os
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bayestfr_bridge.engines import Engine
from bayestfr_bridge.errors import InputError
from bayestfr_bridge.mentions import flags
from bayestfr_bridge.rfiles import read_rda, read_stream
from bayestfr_bridge.values import Floats, Ints, RValue

_PREDICTION = "bayesTFR.prediction/"
_META = _PREDICTION + "mcmc.set/meta/"
_PREDICTION_NUMBERS = (
    "nr.traj", "nr.projections", "present.year.index", "burnin", "thin", "burnin3", "use.tfr3",
    "mu", "rho", "sigmaAR1", "min.tfr",
)  # fmt: skip
MODEL_SETTINGS = (
    "dl.p1", "dl.p2", "sigma0.min", "d.low", "d.up", "Triangle_c4.low", "Triangle_c4.up",
    "U.c.low.base", "U.up",
)  # fmt: skip
_META_NUMBERS = (
    "annual.simulation",
    "wpp.year",
    "ar.phase2",
    "nr_countries_estimation",
    *MODEL_SETTINGS,
)
# Newer bayesTFR has the first name. Shifts of the past are in the trajectories already.
_SHIFTS = ("traj.shift", "median.shift")
_KNOWN_SHIFTS = (*_SHIFTS, *(f"{name}.estimation" for name in _SHIFTS))
_PREDICTION_OTHERS = ("tfr_matrix_reconstructed", *_SHIFTS, "output.directory", "mu.c")
_PARENT_FOLDER = _META + "parent.meta/output.dir"
_META_OTHERS = (
    "regions/country_code", "regions/country_name", "tfr_matrix", "tfr_matrix_observed",
    "tfr_matrix_all", "id_DL", "output.dir",
)  # fmt: skip
_FIELDS = [_PREDICTION + name for name in _PREDICTION_NUMBERS + _PREDICTION_OTHERS]
_FIELDS += [_META + name for name in _META_NUMBERS + _META_OTHERS]
_FIELDS += [_PARENT_FOLDER, _PREDICTION, _META]


@dataclass(frozen=True)
class Prediction:
    """Units are countries in a national run and regions in a regional one."""

    directory: Path
    engine: Engine
    codes: tuple[int, ...]
    names: tuple[str, ...]
    step: int
    history_years: Ints
    history: Floats  # (unit, year), with bayesTFR's imputations
    observed: Floats  # the same without them
    listed: Floats  # as in its input, with what follows `last.observed`
    years: Ints  # of the trajectories; the first is the present
    shifts: Mapping[int, Floats]
    settings: Mapping[str, float]  # under bayesTFR's names
    declining: frozenset[int]  # the units that have their own Phase II posterior
    recovering: Mapping[int, float]  # those with one for Phase III, and the mean of their mu.c
    thinned_folder: str
    chain_folders: tuple[Path, ...]  # where the chains may be
    unread_shifts: tuple[str, ...]  # fields that look like a shift

    @property
    def trajectory_count(self) -> int:
        return int(self.settings["nr.traj"])

    def trajectory_file(self, code: int) -> Path:
        return self.directory / f"traj_country{code}.rda"

    def trajectories(self, code: int) -> Floats:
        """Return the TFR with the shape (time, trajectory), with the median shift added."""
        path = self.trajectory_file(code)
        stored = read_rda(path, ["trajectories"], self.engine)["trajectories"]
        try:
            values = _required(stored, "trajectories").numbers()
        except (TypeError, ValueError):
            raise InputError(f"{path} does not hold a matrix of numbers.") from None
        expected = (len(self.years), self.trajectory_count)
        if values.shape != expected:
            raise InputError(
                f"{path} has the shape {' x '.join(map(str, values.shape))}, but prediction.rda "
                f"promises {expected[0]} periods x {expected[1]} trajectories."
            )
        if not np.isfinite(values).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            raise InputError(
                f"{path} has missing values, the first in {self.years[row]}, "
                f"trajectory {column + 1}."
            )
        return values + self.shifts[code][:, None] if code in self.shifts else values


def read_prediction(folder: Path, engine: Engine, subdir: str = "predictions") -> Prediction:
    path = _find_prediction_file(folder, subdir)
    return _prediction(read_rda(path, _FIELDS, engine), path.parent, engine, str(path))


def prediction_from_stream(stream: bytes, engine: Engine) -> Prediction:
    """Read a live object, whose own folder bayesTFR has set on loading it."""
    fields = read_stream(stream, _FIELDS, engine, "The R object")
    directory = fields[_PREDICTION + "output.directory"]
    if directory is None:
        raise InputError("The R object is not a bayesTFR.prediction.")
    return _prediction(fields, Path(directory.strings()[0]).absolute(), engine, "The R object")


def _find_prediction_file(folder: Path, subdir: str) -> Path:
    expected = folder / subdir / "prediction.rda"
    candidates = [expected]
    if subdir == "predictions":
        candidates.append(folder / "prediction.rda")
        if folder.suffix == ".rda":
            candidates.append(folder)
    for path in candidates:
        if path.is_file():
            return path.absolute()
    others = sorted(path.parent.name for path in folder.glob("*/prediction.rda"))
    remedy = (
        f"Choose among {', '.join(others)} with {flags.subdir}."
        if others
        else "Give the folder in which bayesTFR's tfr.predict() has run."
    )
    raise InputError(f"{expected} is missing. {remedy}")


def _required(value: RValue | None, name: str) -> RValue:
    if value is None:
        raise ValueError(f"'{name}' is missing")
    return value


def _prediction(
    fields: Mapping[str, RValue | None], directory: Path, engine: Engine, source: str
) -> Prediction:
    # A field goes by the last part of its path, except where that would be empty or taken.
    by_name = {}
    for path, value in fields.items():
        keeps_its_path = path in (_PARENT_FOLDER, _PREDICTION, _META)
        by_name[path if keeps_its_path else path.rsplit("/", 1)[1]] = value
    try:
        return _assemble(by_name, directory, engine)
    except (ValueError, TypeError, IndexError, KeyError, AttributeError, OverflowError) as error:
        raise InputError(f"{source} is not a whole bayesTFR prediction ({error}).") from None


def _settings(fields: Mapping[str, RValue | None]) -> dict[str, float]:
    """Return the last number of each setting that is there and is not NA."""
    settings = {}
    for name in _PREDICTION_NUMBERS + _META_NUMBERS:
        stored = fields[name]
        numbers = stored.numbers().ravel() if stored else np.empty(0)
        if len(numbers) and not np.isnan(numbers[-1]):
            settings[name] = float(numbers[-1])
    return settings


def _assemble(fields: Mapping[str, RValue | None], directory: Path, engine: Engine) -> Prediction:
    def field(name: str) -> RValue:
        return _required(fields[name], name)

    def numbers(name: str) -> Floats:
        return field(name).numbers().ravel() if fields[name] else np.empty(0)

    def folder(name: str) -> str:
        return field(name).strings()[0].replace("\\", "/").rstrip("/") if fields[name] else ""

    settings = _settings(fields)
    codes = tuple(int(code) for code in field("country_code").strings())
    names = tuple(field("country_name").strings())
    real_units = slice(1 if len(codes) == 1 else None)  # `of_one_country` adds a spare column.
    history = field("tfr_matrix_reconstructed").numbers().T[real_units]
    history_years = np.array([int(year) for year in field("tfr_matrix").row_names()])
    step = 1 if settings.get("annual.simulation") else 5
    present = history_years[int(settings.get("present.year.index", 0)) - 1]
    if not 0 <= settings["nr.projections"] < 1000 or settings["nr.traj"] < 1:
        raise ValueError("its numbers of periods and trajectories are impossible")
    years = present + step * np.arange(int(settings["nr.projections"]) + 1)
    observed, listed = (
        field(name).numbers().T[real_units] if fields[name] else history
        for name in ("tfr_matrix_observed", "tfr_matrix_all")
    )
    if {history.shape, observed.shape, listed.shape} != {(len(codes), len(history_years))}:
        raise ValueError("its history and its list of countries have unequal shapes")
    if len(names) != len(codes) or np.any(np.diff(history_years) != step):
        raise ValueError("its names or its years do not fit its history")
    thinned, parent = folder("output.dir"), folder(_PARENT_FOLDER)
    shifts = [_shifts(fields[name], len(years)) for name in _SHIFTS if fields[name]]
    unread = [
        name
        for name in field(_PREDICTION).strings() + field(_META).strings()
        if re.search("shift|offset|adjust", name, re.IGNORECASE) and name not in _KNOWN_SHIFTS
    ]
    unread += _SHIFTS[1 : len(shifts)]  # Of two kinds of shift, only the first is read.
    return Prediction(
        directory=directory,
        engine=engine,
        codes=codes,
        names=names,
        step=step,
        history_years=history_years,
        history=history,
        observed=observed,
        listed=listed,
        years=years,
        shifts=shifts[0] if shifts else {},
        settings=settings,
        # A regional result of bayesTFR's keeps the world's indices here.
        declining=frozenset(
            codes[int(position) - 1] for position in numbers("id_DL") if position <= len(codes)
        ),
        recovering={
            code: mu for code, mu in zip(codes, numbers("mu.c").tolist(), strict=False) if mu > 0
        },
        thinned_folder=posixpath.basename(thinned),
        chain_folders=_chain_folders(directory.parent, posixpath.dirname(thinned), parent),
        unread_shifts=tuple(unread),
    )


def _chain_folders(root: Path, stored_root: str, stored_parent: str) -> tuple[Path, ...]:
    """tfr.predict(output.dir = elsewhere) leaves the chains with the first run.

    Stored paths are another computer's, so they only say where that run lay beside this one.
    """
    if not stored_parent or stored_parent == stored_root:
        return (root,)
    relative = posixpath.relpath(f"/{stored_parent}", f"/{stored_root}")
    return (
        root,
        Path(os.path.normpath(root / relative)),
        root.parent / posixpath.basename(stored_parent),
    )


def _shifts(stored: RValue | None, periods: int) -> dict[int, Floats]:
    items = stored.items() if stored else {}
    # R may name a code 2e+05.
    shifts = {int(float(code)): shift.numbers().ravel() for code, shift in items.items() if shift}
    for code, shift in shifts.items():
        if len(shift) != periods or np.isnan(shift).any():
            raise ValueError(f"the median shift of {code} does not cover its {periods} periods")
    return shifts
