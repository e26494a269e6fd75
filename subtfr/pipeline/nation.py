"""Gives each country its national trajectories: fitted or given, and under official figures."""

from dataclasses import replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, Notes, announce, flags
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.base.periods import label_holding, last_year_of
from subtfr.methods.align import Aligned
from subtfr.national.data import NationalPaths, evenly, on_step
from subtfr.national.options import TRAJECTORIES
from subtfr.national.series import national_series
from subtfr.national.updating import after_history, updated, with_history
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.results.checks.intervals import FEW_TRAJECTORIES

_SAME_BUT_FOR_ROUNDING = 0.01


def with_fitted_nation(inputs: Inputs, options: ProjectOptions) -> Inputs:
    """Fit the nation to the table, unless its trajectories were given."""
    if not inputs.fits_nation:
        return inputs
    from subtfr.national.fitting import fit_nations, on_step_of_fit
    from subtfr.national.settings import FitSettings

    notes = Notes()
    tables = on_step_of_fit(inputs.tables, options.annual, None, notes)
    announce(notes)
    regional = replace(inputs.regional, countries=tuple(tables)).with_notes(notes)
    settings = FitSettings.under_regions(
        options.seed, options.end_year, options.trajectories, options.min_tfr
    )
    settings = replace(
        settings.reaching(inputs.figures), world=inputs.world, national_model=options.national_model
    )
    known = [_before_start(table, options.start_year) for table in tables]
    return replace(inputs, regional=regional, national=fit_nations(known, inputs.weights, settings))


def national_paths(inputs: Inputs, table: CountryTable, options: ProjectOptions) -> NationalPaths:
    """Join the country's trajectories to its table, and make them meet any official figures."""
    kind, floor = inputs.national.kind, min(options.min_tfr, DEFAULT_MIN_TFR)
    paths = inputs.national.load(table.country)
    updates = options.update_national and not inputs.fits_nation
    table = _before_start(table, options.start_year) if updates else table
    if kind == "variant":
        series = national_series(table, inputs.weights)
        paths = (
            updated(paths, series, floor)
            if updates and series.years[-1] >= paths.years[0]
            else paths
        )
        paths = _with_count(after_history(paths, series), options.trajectories or TRAJECTORIES)
        said = (
            f"{table.country}: the intervals are conditional on the national variant "
            f"'{paths.origin.variant}', and leave out its uncertainty."
        )
        return replace(paths, notes=(*paths.notes, Note(said)))
    if kind != "simulation" and table.years[0] < paths.history_years[0]:
        paths = with_history(paths, national_series(table, inputs.weights))
    if updates:
        paths = updated(paths, national_series(table, inputs.weights), floor)
    available = paths.trajectories.shape[1]
    wanted = options.trajectories or available
    if inputs.figures:
        from subtfr.national.matching import matched

        # Thinning first, so that the very trajectories that are used meet the figures.
        paths = _with_count(on_step(paths, table.step), min(wanted, available))
        paths = matched(paths, inputs.figures, floor)
    is_handful = kind != "simulation" and available < FEW_TRAJECTORIES
    return _with_count(paths, wanted) if is_handful and wanted > available else paths


def would_be_updated(
    inputs: Inputs,
    table: CountryTable,
    options: ProjectOptions,
    paths: NationalPaths,
    data: Aligned,
) -> bool:
    """Say whether --update-national would change the nation, so that it is worth advising."""
    if options.update_national or inputs.fits_nation:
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


def _before_start(table: CountryTable, start_year: int | None) -> CountryTable:
    """Cut the table before --start-year. A nation that knew later years would seem certain."""
    if start_year is None:
        return table
    present = label_holding(start_year, table.step) - table.step
    if not np.isfinite(table.observed[:, table.years <= present]).any():
        raise InputError(
            f"{table.country}: the table has no value before {flags.start_year(start_year)}."
        )
    return table.through(last_year_of(present, table.step))


def _with_count(paths: NationalPaths, count: int) -> NationalPaths:
    check_memory(3 * len(paths.years) * count, str(paths.country))
    return replace(
        paths, trajectories=paths.trajectories[:, evenly(paths.trajectories.shape[1], count)]
    )
