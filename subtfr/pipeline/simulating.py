"""Runs the method on a country's plan, and makes its result."""

import hashlib
import math
import os
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.deferred import whole
from subtfr.base.options.declaring import Input
from subtfr.base.periods import period_name
from subtfr.base.version import __version__
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated
from subtfr.pipeline.plans import Plan
from subtfr.pipeline.surveys import table_of_surveys
from subtfr.results.data import ResultData
from subtfr.results.record import Record, Sources
from subtfr.results.surveys import SURVEYS
from subtfr.tables.meaning.totals import stands_for


def simulate(plan: Plan, *, in_memory: bool) -> Simulated:
    """Run the method. Unless `in_memory`, the trajectories are made only when they are used."""
    data, options = plan.data, plan.options
    method = import_module(f"subtfr.methods.{METHODS[options.method].module}")
    if plan.estimate:
        phi, sigma = plan.estimate
        options = replace(options, phi=phi, sigma=sigma)
    run = Run(options.seed, data.country.code or 0, options.threads)
    simulated: Simulated = method.simulate(data, options, run)
    paths = simulated.trajectories
    if in_memory:
        paths = whole(paths, f"Projecting {data.country}", options.threads)
    parameters = simulated.parameters | {"min_tfr": options.min_tfr}
    if plan.estimate:
        parameters["estimated"] = True
    return replace(simulated, trajectories=paths, parameters=parameters, notes=tuple(run.notes))


def result_of(plan: Plan, simulated: Simulated) -> ResultData:
    """Return the country's result, with the record of how it was made."""
    data = plan.data
    tables = dict(simulated.tables)
    if data.weights is not None:
        tables["weights"] = _weight_table(data)
    if data.surveys:
        tables[SURVEYS] = table_of_surveys(data, plan.projected_table)
    return ResultData(
        country=data.country,
        regions=data.regions,
        step=data.step,
        history_years=data.years[: data.present + 1],
        listed=data.listed,
        observed=data.observed,
        history=simulated.history,
        trajectories=simulated.trajectories,
        record=_record(plan, simulated),
        national=data.national,
        tables=tables,
        ages=plan.ages,
        women=plan.women,
    )


def _weight_table(data: Aligned) -> Any:
    """Return the weights as a DataFrame, with a row for each region, by year."""
    import pandas as pd

    codes = pd.Index([region.code for region in data.regions], name="reg_code")
    return pd.DataFrame(data.weights, codes, data.years)


def _record(plan: Plan, simulated: Simulated) -> Record:
    """Return the record of the run, with its messages and without the user's folders."""
    data, inputs = plan.data, plan.inputs
    periods = [period_name(year, data.step) for year in data.years[data.present :].tolist()]
    total = plan.table.total.regions[0] if plan.table.total else None
    record = Record(
        made_by=f"subtfr {__version__}",
        country=str(data.country),
        country_code=data.country.code or 0,
        method=plan.options.method,
        parameters=simulated.parameters,
        seed=plan.options.seed,
        regions=data.shape[0],
        trajectories=data.shape[2],
        first_period=periods[1],  # The one before it is the present.
        last_period=periods[-1],
        inputs=_sources(plan),
        job=inputs.job,
        area=total.name if total and not stands_for(total, data.country) else "",
        assumed=_assumed_tfr(plan, periods),
        merged=_merged_members(data),
        from_surveys=data.surveys is not None,
    )
    notes = [*inputs.regional.notes, *plan.table.notes, *plan.notes, *simulated.notes]
    sources = [value.source for value in vars(plan.options).values() if isinstance(value, Input)]
    files = [source for source in sources if isinstance(source, str | os.PathLike)]
    return record.with_notes(notes).without_folders(files)


def _sources(plan: Plan) -> Sources:
    """Return what the result was made from."""
    data, inputs = plan.data, plan.inputs
    women = plan.table.women
    prediction = inputs.national.prediction
    wpp_year = prediction.settings.get("wpp.year") if prediction else None
    return Sources(
        table=inputs.regional.source,
        table_values_sha256=_fingerprint(data.observed),
        national=inputs.national.source,
        national_values_sha256=_fingerprint(data.national),
        national_fitted_to=inputs.national.last_seen,
        national_origin=plan.nation.origin,
        wpp_year=int(wpp_year) if wpp_year else None,
        weights=inputs.weights.source if inputs.weights else None,
        locations=inputs.locations,
        population=women.source if women and women.observed_until == math.inf else None,
        indirect_by=plan.table.indirect_by or None,
    )


def _assumed_tfr(plan: Plan, periods: list[str]) -> dict[str, dict[str, float]]:
    """Return the TFR that the user assumed, by a region's code and then by period."""
    assumed = {}
    for row, values in (plan.assumed or {}).items():
        by_period = zip(periods, values.tolist(), strict=True)
        code = str(plan.data.regions[row].code)
        assumed[code] = {period: tfr for period, tfr in by_period if not math.isnan(tfr)}
    return assumed


def _merged_members(data: Aligned) -> dict[str, list[list[Any]]]:
    """Return the members of each merged region, by its code."""
    merged: dict[str, list[list[Any]]] = {}
    for region in data.regions:
        if region.members:
            merged[str(region.code)] = [
                [member.code, member.name, member.table_code] for member in region.members
            ]
    return merged


def _fingerprint(values: Floats) -> str:
    """Hash the numbers that were used, so that the form of the file does not matter."""
    known = values[~np.isnan(values)]
    return hashlib.sha256(known.astype("<f8").tobytes()).hexdigest()
