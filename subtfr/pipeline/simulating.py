"""Runs the method on a country's plan, and makes its result."""

import hashlib
import math
import os
from dataclasses import replace
from importlib import import_module
from typing import Any

from bayestfr_bridge.values import Floats
from subtfr.base.deferred import whole
from subtfr.base.options.declaring import Input
from subtfr.base.periods import period_name
from subtfr.base.version import __version__
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated
from subtfr.pipeline.plans import Plan
from subtfr.results.data import ResultData
from subtfr.results.record import Record, Sources
from subtfr.tables.meaning.totals import stands_for


def simulate(plan: Plan, *, in_memory: bool) -> Simulated:
    """Unless they are wanted in memory, the trajectories are made only when they are used."""
    data, options = plan.data, plan.options
    method = import_module(f"subtfr.methods.{METHODS[options.method].module}")
    if plan.estimate:
        options = replace(options, phi=plan.estimate[0], sigma=plan.estimate[1])
    run = Run(options.seed, data.country.code or 0, options.threads)
    simulated: Simulated = method.simulate(data, options, run)
    paths = simulated.trajectories
    paths = whole(paths, f"Projecting {data.country}", options.threads) if in_memory else paths
    parameters = simulated.parameters | {"min_tfr": options.min_tfr}
    parameters |= {"estimated": True} if plan.estimate else {}
    return replace(simulated, trajectories=paths, parameters=parameters, notes=tuple(run.notes))


def result_of(plan: Plan, simulated: Simulated) -> ResultData:
    data = plan.data
    weights = {} if data.weights is None else {"weights": _weight_table(data)}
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
        tables=simulated.tables | weights,
        ages=plan.ages,
        women=plan.women,
    )


def _weight_table(data: Aligned) -> Any:
    import pandas as pd

    codes = pd.Index([region.code for region in data.regions], name="reg_code")
    return pd.DataFrame(data.weights, codes, data.years)


def _record(plan: Plan, simulated: Simulated) -> Record:
    data, inputs, women = plan.data, plan.inputs, plan.table.women
    prediction = inputs.national.prediction
    wpp_year = prediction.settings.get("wpp.year") if prediction else None
    sources = Sources(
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
    periods = [period_name(year, data.step) for year in data.years[data.present :].tolist()]
    total = plan.table.total.regions[0] if plan.table.total else None
    given = (x.source for x in vars(plan.options).values() if isinstance(x, Input))
    files = [source for source in given if isinstance(source, str | os.PathLike)]
    return (
        Record(
            made_by=f"subtfr {__version__}",
            country=str(data.country),
            country_code=data.country.code or 0,
            method=plan.options.method,
            parameters=simulated.parameters,
            seed=plan.options.seed,
            regions=data.shape[0],
            trajectories=data.shape[2],
            first_period=periods[1],
            last_period=periods[-1],
            inputs=sources,
            job=inputs.job,
            area=total.name if total and not stands_for(total, data.country) else "",
            assumed={
                str(data.regions[region].code): {
                    x: tfr for x, tfr in zip(periods, own.tolist(), strict=True) if tfr == tfr
                }
                for region, own in (plan.assumed or {}).items()
            },
            merged={
                str(x.code): [[*one[:3]] for one in x.members] for x in data.regions if x.members
            },
        )
        .with_notes([*inputs.regional.notes, *plan.table.notes, *plan.notes, *simulated.notes])
        .without_folders(files)
    )


def _fingerprint(values: Floats) -> str:
    """Hash the numbers that were used, so that the form of the file does not matter."""
    return hashlib.sha256(values[values == values].astype("<f8").tobytes()).hexdigest()
