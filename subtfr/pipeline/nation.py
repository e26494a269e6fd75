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
from subtfr.national.from_surveys import with_survey_error
from subtfr.national.options import TRAJECTORIES
from subtfr.national.series import national_series
from subtfr.national.updating import after_history, updated, with_history
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.results.checks.intervals import FEW_TRAJECTORIES

_COPIES_IN_MEMORY = 3  # of the national trajectories, while they are prepared
_SAME_BUT_FOR_ROUNDING = 0.01  # as a share of the national TFR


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
    kind = inputs.national.kind
    lower_bound = min(options.min_tfr, DEFAULT_MIN_TFR)
    paths = inputs.national.load(table.country)
    is_updated = options.update_national and not inputs.fits_nation
    if is_updated:
        table = _before_start(table, options.start_year)

    if kind == "variant":
        series = national_series(table, inputs.weights)
        if is_updated and series.years[-1] >= paths.years[0]:
            paths = updated(paths, series, lower_bound)
        paths = _with_count(after_history(paths, series), options.trajectories or TRAJECTORIES)
        note = Note(
            f"{table.country}: the intervals are conditional on the national variant "
            f"'{paths.origin.variant}', and leave out its uncertainty."
        )
        return replace(paths, notes=(*paths.notes, note))

    if kind != "simulation" and table.years[0] < paths.history_years[0]:
        paths = with_history(paths, national_series(table, inputs.weights))
    if is_updated:
        paths = updated(paths, national_series(table, inputs.weights), lower_bound)
        paths = with_survey_error(paths, table, options.seed, lower_bound)
    available = paths.trajectories.shape[1]
    wanted = options.trajectories or available
    if inputs.figures:
        from subtfr.national.matching import matched

        # Thin them first, so that the very trajectories that are used meet the figures.
        paths = _with_count(on_step(paths, table.step), min(wanted, available))
        paths = matched(paths, inputs.figures, lower_bound)
    # A handful of scenarios is repeated, so that the regions get as many trajectories as wanted.
    is_handful = kind != "simulation" and available < FEW_TRAJECTORIES
    if is_handful and wanted > available:
        paths = _with_count(paths, wanted)
    return paths


def would_be_updated(
    inputs: Inputs,
    table: CountryTable,
    options: ProjectOptions,
    paths: NationalPaths,
    data: Aligned,
) -> bool:
    """Say whether --update-national would change the nation, so that it is worth advising.

    A survey is no better than the national run.
    """
    if options.update_national or inputs.fits_nation or table.errors is not None:
        return False
    try:
        known = table.through(last_year_of(int(data.years[data.present]), data.step))
        series = national_series(known, inputs.weights)
    except InputError:
        return False
    last_in_table = int(series.years[-1])
    present_of_run = int(paths.years[0])
    if abs(last_in_table - present_of_run) > paths.step // 2:
        return last_in_table > present_of_run
    tfr_in_run = np.median(data.national[np.searchsorted(data.years, last_in_table)])
    return bool(abs(series.observed[-1] / tfr_in_run - 1) > _SAME_BUT_FOR_ROUNDING)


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
    """Return the paths with `count` trajectories, which are evenly thinned or repeated."""
    check_memory(_COPIES_IN_MEMORY * len(paths.years) * count, str(paths.country))
    chosen = evenly(paths.trajectories.shape[1], count)
    return replace(paths, trajectories=paths.trajectories[:, chosen])
