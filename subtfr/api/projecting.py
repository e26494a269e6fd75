"""`project`: from a table and a national run to regional trajectories."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from subtfr.api.arguments import (
    check_reconcile,
    checked_axis,
    checked_horizon,
    checked_method,
    checked_seed,
    checked_settings,
    checked_threads,
    optional_year,
)
from subtfr.api.by_country import Projections
from subtfr.api.inputs import National
from subtfr.api.official_figures import OfficialFigures, before_start
from subtfr.api.pairing import Inputs, open_inputs
from subtfr.api.plans import Plan, Setup, pending_results, plan_country, run_country, with_estimates
from subtfr.api.readers import (
    NationalSource,
    RegionalSource,
    open_folders,
    read_match,
    read_national,
    read_world,
)
from subtfr.api.screened import screened
from subtfr.api.table_alone import NO_FIT_FOR_WORLD, fit_to_table
from subtfr.api.types import (
    FilePath,
    Place,
    Places,
    Table,
    Weights,
    WriteArguments,
)
from subtfr.base.errors import InputError
from subtfr.base.limits import check_disk, check_memory
from subtfr.base.notes import Notes, announce
from subtfr.base.periods import last_year_of
from subtfr.base.threads import with_progress
from subtfr.methods.align import Horizon
from subtfr.national.model.options import END_YEAR, FitOptions, options_under_regions, reaching
from subtfr.national.model.world import World
from subtfr.screening import CHECKS
from subtfr.screening.level import far_from_the_country
from subtfr.storage.writing import WriteOptions, refuse_to_replace, write_results


def project(
    regional: RegionalSource,
    national: NationalSource | None = None,
    *,
    countries: Places | None = None,
    method: str = "scale-ar1",
    start_year: int | None = None,
    end_year: int | None = None,
    annual: bool | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    min_tfr: float = 0.5,
    phi: float | None = None,
    sigma: float | None = None,
    mu: float | None = None,
    estimate: bool = False,
    axis: str | None = None,
    correlation: int | str | None = None,
    chains: int | None = None,
    sweeps: int | None = None,
    weights: Weights | None = None,
    reconcile: bool = False,
    parent: Place | None = None,
    update_national: bool = False,
    match: Table | National | None = None,
    variant: str | None = None,
    locations: Table | None = None,
    through: int | None = None,
    world: NationalSource | int | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    **write_options: Unpack[WriteArguments],
) -> Projections:
    """Projects regional TFR under national trajectories.

    Args:
        regional: From `read_regional`, or anything that it reads.
        national: From `read_national`, or anything that it reads, or from `fit_national`.
            Without one, the nation is fitted to the table's national row or its regions' mean.
        countries: Codes, names or ISO codes; by default all that the table has.
        method: "scale-ar1", "scale", "persistence", "bhm" or "adaptive".
        start_year: A year of the first projected period; by default the national run's.
        end_year: The last period's label is at most this; by default the national run's end.
        annual: Annual or five-year steps; by default those of the table.
        trajectories: How many; by default as many as the national run has.
        seed: Gives the same result whatever the threads, the order of rows and the other
            countries. Without one, a seed is drawn and recorded.
        min_tfr: The lower bound of projected values.
        phi, sigma, mu: Scale-AR(1)'s parameters, per step of the projection.
        estimate: Estimate phi and sigma from the table, as `estimate_ar1` does.
        axis: With `estimate`, as for `estimate_ar1`.
        correlation: The BHM's estimator of correlation: 1 to 11, its name, or "none". Default 8.
        chains, sweeps: The BHM's chains (4), and its sweeps for each draw that is kept (10).
        weights: Women aged 15 to 49, or population: a table, or a mapping from region to weight.
        reconcile: Make the regions' weighted mean equal the national value.
        parent: The region that the table lies in, when `national` is a regional result.
        update_national: Continue the national paths from the table's own national series.
        match: A published national median, with any 80% and 95% bounds, for the paths to meet.
        variant: The column or label of `national` that is taken as the known national path.
        locations: bayesPop's locations file, whose codes the regions get by name.
        through: The last year of the table to use. Whatever comes later is ignored.
        world: Where the nation is fitted to the table: the year of a built-in world, such as
            2020, or a run whose world parameters are used. By default the latest built-in one.
        threads: By default one for each core, up to 8.
        out: Write the result here as it is made, with a few regions in memory at a time.
        **write_options: With `out`, the options of `Projections.write`.

    Raises:
        InputError: For any input that cannot be used, before anything is written.
    """
    method = checked_method(method)
    options: dict[str, Any] = {"phi": phi, "sigma": sigma, "mu": mu, "estimate": estimate or None}
    options |= {"correlation": correlation, "chains": chains, "sweeps": sweeps}
    settings = checked_settings(method, min_tfr, options)
    if axis is not None and not (checked_axis(axis) and estimate):
        raise InputError("--axis belongs to --estimate.")
    if reconcile:
        check_reconcile([method], weights)
    horizon = checked_horizon(start_year, end_year, trajectories)
    writing = _checked_write_options(out, write_options)
    seed = checked_seed(seed)
    annual = None if annual is None else bool(annual)
    if variant is not None and (national is None or match is not None):
        raise InputError("--variant needs a table of variants as --national, and no --match.")
    run = None if national is None else read_national(national, variant=variant)
    inputs = open_inputs(
        regional, run, countries, parent, weights, locations, optional_year(through, "--through")
    )
    figures = read_match(match, [table.country for table in inputs.tables])
    if inputs.national.figures and figures:
        raise InputError(
            f"{inputs.national.source} holds published figures already. Give it or --match, not "
            "both."
        )
    official = OfficialFigures(bool(update_national), figures or inputs.national.figures)
    if inputs.is_table_alone or inputs.national.figures:
        official = OfficialFigures(figures=official.figures, is_fitted_to_table=True)
        fit = options_under_regions(seed, horizon.end_year, horizon.trajectories, settings.min_tfr)
        fit = reaching(fit, official.figures)
        inputs = _with_fitted_nation(inputs, annual, horizon, fit, read_world(world))
        horizon = replace(horizon, end_year=horizon.end_year or END_YEAR)
    elif world is not None:
        raise InputError(NO_FIT_FOR_WORLD)
    inputs = inputs.for_method(method)
    setup = Setup(
        inputs, method, settings, seed, bool(reconcile), checked_threads(threads), official
    )
    codes = [table.country.code or 0 for table in setup.inputs.tables]
    if out is not None:
        refuse_to_replace(codes, Path(out), writing)
    plans = [plan_country(setup, table, horizon, annual) for table in setup.inputs.tables]
    plans = [_screened(plan, parent is not None) for plan in plans]
    setup = with_estimates(setup, plans, axis or "regional") if estimate else setup
    doubles = sum(math.prod(plan.data.shape) for plan in plans)
    if out is None:
        check_memory(
            doubles, "The projection", "Give `out`, so that regions go straight to disk, or lower"
        )
        countries_in_turn = with_progress(plans, len(plans), "Countries")
        return Projections.of(run_country(setup, plan) for plan in countries_in_turn)
    check_disk(doubles, Path(out))
    writing = replace(writing, threads=setup.threads)
    folders = write_results(pending_results(setup, plans), codes, Path(out), writing)
    return open_folders(folders, None, writing.engine)


def _screened(plan: Plan, has_parent: bool) -> Plan:
    """Up to the present, since the projection starts there."""
    present = last_year_of(int(plan.data.years[plan.data.present]), plan.data.step)
    # A parent region's code may be that of some country.
    checks = [check for check in CHECKS if not (has_parent and check is far_from_the_country)]
    return replace(plan, table=screened(plan.table, present, checks))


def _with_fitted_nation(
    inputs: Inputs,
    annual: bool | None,
    horizon: Horizon,
    options: FitOptions,
    world: World | int | None,
) -> Inputs:
    notes = Notes()
    tables = [t.in_five_year_periods(notes) if annual is False else t for t in inputs.tables]
    announce(notes)
    regional = replace(inputs.regional, countries=tuple(tables)).with_notes(notes)
    national = fit_to_table(
        [before_start(t, horizon) for t in tables], inputs.weights, options, world
    )
    return replace(inputs, regional=regional, national=national)


def _checked_write_options(out: FilePath | None, options: Mapping[str, Any]) -> WriteOptions:
    for name in options:
        if out is None or name not in WriteOptions.__dataclass_fields__:
            raise TypeError(f"project() got an unexpected keyword argument '{name}'")
    return WriteOptions(**options)
