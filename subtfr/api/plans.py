"""Plans a projection for each country, and runs it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.api.official_figures import OfficialFigures, national_paths, would_be_updated
from subtfr.api.pairing import Inputs
from subtfr.api.record import make_record
from subtfr.base import bound
from subtfr.base.deferred import SMALL_BYTES, whole
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, announce, flags, listing
from subtfr.base.periods import last_year_of
from subtfr.base.threads import with_progress
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned, align
from subtfr.methods.base import Run, Simulated
from subtfr.methods.options import Horizon
from subtfr.methods.scale_ar1.estimator import estimate_for_use
from subtfr.methods.scale_ar1.options import DEFAULT_AXIS
from subtfr.methods.settings import Settings
from subtfr.national.data import NationalPaths
from subtfr.observed.country_table import CountryTable
from subtfr.results import checks
from subtfr.results.age_pattern import AgePattern
from subtfr.results.checks.facts import ProjectionFacts
from subtfr.results.data import ResultData
from subtfr.results.reconciling import reconcile
from subtfr.results.summaries import Description, PendingResult, describe


@dataclass(frozen=True)
class Setup:
    """What all countries of a run have in common."""

    inputs: Inputs
    method: str
    settings: Settings
    seed: int
    reconcile: bool
    threads: int | None
    official: OfficialFigures = field(default_factory=OfficialFigures)
    job: Mapping[str, Any] = field(default_factory=dict)  # what repeats the run
    estimate: tuple[float, float] | None = None  # phi and sigma
    is_reviewed: bool = True


@dataclass(frozen=True)
class Plan:
    """One country, ready to be simulated."""

    table: CountryTable
    data: Aligned
    paths: NationalPaths
    chose_count: bool
    notes: Notes
    ages: AgePattern | None = None


def plan_country(setup: Setup, table: CountryTable, horizon: Horizon, annual: bool | None) -> Plan:
    """Put a country on one time axis with its nation. Whatever can refuse it happens here."""
    notes, national, country = Notes(), setup.inputs.national, table.country
    table = _on_step(setup, table, annual, notes)
    needs_posterior, weights = METHODS[setup.method].needs_posterior, setup.inputs.weights
    # The BHM takes its draws by the run's own numbers, so its trajectories are not thinned early.
    span = replace(horizon, trajectories=None) if needs_posterior else horizon
    paths = national_paths(setup.inputs, table, setup.official, span, setup.settings.min_tfr)
    notes += paths.notes
    data = align(table, paths, horizon, notes)
    if weights:
        data = replace(data, weights=weights.matrix(country, data.regions, data.years))
    known = (*data.regions, *(table.total.regions if table.total else ()))
    if weights and setup.reconcile and (rest := weights.unused(country, known)):
        notes.warn(
            f"{country}: the regions are made to add up to the nation without {listing(rest)}, "
            "which have weights but no projection."
        )
    if needs_posterior and national.posterior:
        data = replace(data, posterior=(posterior := national.posterior(country)))
        notes += [Note(f"{country}: {text}", NoteKind.WARNING) for text in posterior.warnings]
    changes = {
        "the national median's shift": paths.origin.shifted,
        "the published figures": paths.origin.matched,
        "the update of the national paths": paths.origin.updated,
    }
    unfollowed = [change for change, was_made in changes.items() if was_made]
    if unfollowed and (
        needs_posterior or (setup.method == "persistence" and setup.official.figures)
    ):
        notes.warn(
            f"{country}: {setup.method} does not follow {' or '.join(unfollowed)}. For regions "
            f"under those national figures, use {flags.method(choice='scale-ar1')} or adaptive."
        )
    return Plan(table, data, paths, horizon.trajectories is not None, notes)


def _on_step(setup: Setup, table: CountryTable, annual: bool | None, notes: Notes) -> CountryTable:
    national = setup.inputs.national
    if annual and table.step == 5:
        raise InputError(f"{flags.annual} needs annual values, but the table has five-year ones.")
    if not METHODS[setup.method].needs_posterior:
        return table if annual or annual is None else table.in_five_year_periods(notes)
    if national.posterior is None:
        raise InputError(
            f"{setup.method} needs a simulation with its chains, not trajectories alone."
        )
    if _step_wanted(annual, table.step, national.step) != national.step:
        raise InputError(
            f"{setup.method} takes its parameters from the national run, so both need the same "
            "step. Use a national run with the table's step, or another method."
        )
    return table.in_five_year_periods(notes) if national.step == 5 else table


def _step_wanted(annual: bool | None, table_step: int, national_step: int) -> int:
    if annual is None:  # Years can be averaged into periods, but the reverse is not sound.
        return max(table_step, national_step)
    return 1 if annual else 5


def with_estimates(setup: Setup, plans: Sequence[Plan]) -> Setup:
    notes, axis = Notes(), setup.settings.axis or DEFAULT_AXIS
    present = min(last_year_of(int(p.data.years[p.data.present]), p.data.step) for p in plans)
    estimate = estimate_for_use([(p.table, p.paths) for p in plans], present, axis, notes)
    announce(notes)
    regional = setup.inputs.regional.with_notes(notes)
    return replace(setup, inputs=replace(setup.inputs, regional=regional), estimate=estimate)


def pending_results(setup: Setup, plans: Sequence[Plan]) -> Iterator[PendingResult]:
    for plan in with_progress(plans, len(plans), "Countries"):
        yield _pending_result(setup, plan, in_memory=False)


def run_country(setup: Setup, plan: Plan) -> ResultData:
    """Project one country, and keep all its trajectories in memory."""
    pending = _pending_result(setup, plan, in_memory=True)
    if not setup.is_reviewed:
        return pending.data
    return pending.finish(describe(pending.data.trajectories, checks.PROBABILITIES, setup.threads))


def _pending_result(setup: Setup, plan: Plan, *, in_memory: bool) -> PendingResult:
    data, run = plan.data, Run(setup.seed, plan.data.country.code or 0, setup.threads)
    announce(plan.notes)
    simulated = _simulate(setup, data, run, in_memory=in_memory)
    announce(run.notes)
    notes = [*setup.inputs.regional.notes, *plan.table.notes, *plan.notes, *run.notes]
    record = make_record(
        data, setup.inputs, setup.method, simulated.parameters, setup.seed, plan.paths.origin, notes
    )
    result = ResultData(
        country=data.country,
        regions=data.regions,
        step=data.step,
        history_years=data.years[: data.present + 1],
        listed=data.listed,
        observed=data.observed,
        history=simulated.history,
        trajectories=simulated.trajectories,
        record=replace(record, job=setup.job),
        national=data.national,
        tables=simulated.tables,
        ages=plan.ages,
    )

    def reviewed(description: Description) -> ResultData:
        found = checks.review(_facts(setup, plan, simulated, description))
        announce(found)
        return replace(result, record=result.record.with_notes(found))

    return PendingResult(result, reviewed)


def _facts(
    setup: Setup, plan: Plan, simulated: Simulated, description: Description
) -> ProjectionFacts:
    def without_bound(regions: Ints) -> Floats:
        free = replace(setup, settings=replace(setup.settings, min_tfr=0))
        run = Run(setup.seed, plan.data.country.code or 0, setup.threads)
        paths = _simulate(free, plan.data, run, in_memory=False).trajectories
        return np.stack([bound.published(paths[int(region)]) for region in regions], axis=1)

    lower95, *published = (description.quantiles[p] for p in checks.PROBABILITIES)
    return ProjectionFacts(
        table=plan.table,
        nation=plan.paths,
        data=plan.data,
        method=setup.method,
        settings=setup.settings,
        parameters=simulated.parameters,
        published=np.array(published),
        lower95=lower95,
        past_errors=simulated.past_errors,
        chose_count=plan.chose_count,
        without_bound=without_bound,
        can_update=METHODS[setup.method].scales_national
        and would_be_updated(setup.inputs, plan.table, setup.official, plan.paths, plan.data),
    )


def _simulate(setup: Setup, data: Aligned, run: Run, *, in_memory: bool) -> Simulated:
    method = import_module(f"subtfr.methods.{METHODS[setup.method].module}")
    settings = setup.settings
    if setup.estimate:
        settings = replace(settings, phi=setup.estimate[0], sigma=setup.estimate[1])
    simulated: Simulated = method.simulate(data, settings, run)
    paths, tables = simulated.trajectories, dict(simulated.tables)
    parameters = simulated.parameters | {"min_tfr": settings.min_tfr}
    parameters |= {"estimated": True} if setup.estimate else {}
    if in_memory or (setup.reconcile and paths.nbytes < SMALL_BYTES):
        paths = whole(paths, f"Projecting {data.country}", setup.threads)
    if data.weights is not None:
        tables["weights"] = _weight_table(data)
        if setup.reconcile:
            paths, record = reconcile(paths, data, data.weights, settings.min_tfr, run)
            parameters |= record
    return replace(simulated, trajectories=paths, parameters=parameters, tables=tables)


def _weight_table(data: Aligned) -> Any:
    import pandas as pd

    codes = pd.Index([region.code for region in data.regions], name="reg_code")
    return pd.DataFrame(data.weights, codes, data.years)
