"""Joins a country's national trajectories to the table, and matches them to official figures."""

from dataclasses import dataclass, replace

import numpy as np

from subtfr.api.pairing import Inputs
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, flags
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.base.periods import label_holding, last_year_of
from subtfr.methods.align import Aligned
from subtfr.methods.options import Horizon
from subtfr.national.data import NationalPaths, evenly, on_step
from subtfr.national.figures import Figures
from subtfr.national.matching import matched
from subtfr.national.options import TRAJECTORIES
from subtfr.national.series import national_series
from subtfr.national.updating import after_history, updated, with_history
from subtfr.observed.country_table import CountryTable
from subtfr.results.checks.intervals import FEW_TRAJECTORIES

_SAME_BUT_FOR_ROUNDING = 0.01


@dataclass(frozen=True)
class OfficialFigures:
    """The newer values and the published figures that the nation is to follow."""

    update: bool = False
    figures: Figures | None = None
    is_fitted_to_table: bool = False


def national_paths(
    inputs: Inputs, table: CountryTable, official: OfficialFigures, horizon: Horizon, min_tfr: float
) -> NationalPaths:
    kind, floor = inputs.national.kind, min(min_tfr, DEFAULT_MIN_TFR)
    paths = inputs.national.load(table.country)
    table = before_start(table, horizon) if official.update else table
    if kind == "variant":
        series = national_series(table, inputs.weights)
        paths = (
            updated(paths, series, floor)
            if official.update and series.years[-1] >= paths.years[0]
            else paths
        )
        paths = _with_count(after_history(paths, series), horizon.trajectories or TRAJECTORIES)
        said = (
            f"{table.country}: the intervals are conditional on the national variant "
            f"'{paths.origin.variant}', and leave out its uncertainty."
        )
        return replace(paths, notes=(*paths.notes, Note(said)))
    if kind != "simulation" and table.years[0] < paths.history_years[0]:
        paths = with_history(paths, national_series(table, inputs.weights))
    if official.update:
        paths = updated(paths, national_series(table, inputs.weights), floor)
    available = paths.trajectories.shape[1]
    wanted = horizon.trajectories or available
    if official.figures:
        # Thinning first, so that the very trajectories that are used meet the figures.
        paths = _with_count(on_step(paths, table.step), min(wanted, available))
        paths = matched(paths, official.figures, floor)
    is_handful = kind != "simulation" and available < FEW_TRAJECTORIES
    return _with_count(paths, wanted) if is_handful and wanted > available else paths


def would_be_updated(
    inputs: Inputs,
    table: CountryTable,
    official: OfficialFigures,
    paths: NationalPaths,
    data: Aligned,
) -> bool:
    """Say whether --update-national would change the nation, so that it is worth advising."""
    if official.update or official.is_fitted_to_table:
        return False
    try:
        known = table.through(last_year_of(int(data.years[data.present]), data.step))
        series = national_series(known, inputs.weights)
    except InputError:
        return False
    last, present = int(series.years[-1]), int(paths.years[0])
    if abs(last - present) > paths.step // 2:
        return last > present
    theirs = np.median(data.national[np.searchsorted(data.years, last)])
    return bool(abs(series.observed[-1] / theirs - 1) > _SAME_BUT_FOR_ROUNDING)


def before_start(table: CountryTable, horizon: Horizon) -> CountryTable:
    """Cut the table before --start-year. A nation that knew later years would seem certain."""
    if horizon.start_year is None:
        return table
    present = label_holding(horizon.start_year, table.step) - table.step
    if not np.isfinite(table.observed[:, table.years <= present]).any():
        raise InputError(
            f"{table.country}: the table has no value before "
            f"{flags.start_year(horizon.start_year)}."
        )
    return table.through(last_year_of(present, table.step))


def _with_count(paths: NationalPaths, count: int) -> NationalPaths:
    check_memory(3 * len(paths.years) * count, str(paths.country))
    return replace(
        paths, trajectories=paths.trajectories[:, evenly(paths.trajectories.shape[1], count)]
    )
