"""Plans the projection of each country. Whatever can be refused is refused here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, announce, flags
from subtfr.base.periods import last_year_of
from subtfr.counts.weights import weights_of
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned, align
from subtfr.methods.scale_ar1.options import DEFAULT_AXIS
from subtfr.national.data import KEEPS_FIVE_YEARS, NationalData, NationalPaths, with_notes
from subtfr.national.options import END_YEAR
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.nation import national_paths
from subtfr.pipeline.options import ProjectOptions
from subtfr.pipeline.screened import screened
from subtfr.pipeline.surveys import refuse_method_without_errors, with_surveys
from subtfr.results.age_pattern import AgePattern
from subtfr.results.women import Women
from subtfr.screening import CHECKS
from subtfr.screening.level import far_from_the_country


@dataclass(frozen=True)
class Plan:
    """A checked country, ready to be simulated."""

    variant: str
    inputs: Inputs
    options: ProjectOptions
    table: CountryTable
    nation: NationalPaths
    data: Aligned
    notes: Notes
    ages: AgePattern | None = None
    women: Women | None = None
    assumed: Mapping[int, Floats] | None = None  # TFR from the present on, by a region's position
    estimate: tuple[float, float] | None = None  # phi and sigma, if the table gave them

    @property
    def projected_table(self) -> CountryTable:
        """The table without any region that cannot be projected."""
        return _projected_regions(self.data, self.table)

    @property
    def last_known_year(self) -> int:
        return last_year_of(int(self.data.years[self.data.present]), self.data.step)


def _projected_regions(data: Aligned, table: CountryTable) -> CountryTable:
    """Return the table with only the regions that `data` has."""
    projected = set(data.regions)
    return table.keeping(np.array([region in projected for region in table.regions]))


def aligned(variant: str, table: CountryTable, inputs: Inputs, options: ProjectOptions) -> Plan:
    """Put a country on one time axis with its nation and its weights."""
    notes = Notes()
    refuse_method_without_errors(table, options.method)
    needs_posterior = METHODS[options.method].needs_posterior
    if needs_posterior and inputs.national.five_year_fit:
        note = Note(f"{options.method} {KEEPS_FIVE_YEARS}")
        inputs = replace(inputs, national=with_notes(inputs.national.five_year_fit, [note]))
    if inputs.fits_nation:
        options = replace(options, end_year=options.end_year or END_YEAR)
    table = _on_step(table, inputs.national, options, notes)
    # The BHM takes its draws by their numbers in the run, so the run is not thinned here.
    unthinned = replace(options, trajectories=None)
    paths = national_paths(inputs, table, unthinned if needs_posterior else options)
    notes += paths.notes
    data = align(table, paths, options, notes)
    projected = _projected_regions(data, table)
    data = replace(data, weights=weights_of(projected, inputs.weights, data.years))
    data = with_surveys(data, projected, notes)
    if needs_posterior and inputs.national.posterior:
        posterior = inputs.national.posterior(table.country)
        data = replace(data, posterior=posterior)
        notes += [Note(f"{table.country}: {text}", NoteKind.WARNING) for text in posterior.warnings]
    _warn_if_unfollowed(paths, inputs, options.method, notes)
    return Plan(variant, inputs, options, table, paths, data, notes)


def _on_step(
    table: CountryTable, national: NationalData, options: ProjectOptions, notes: Notes
) -> CountryTable:
    """Return the table in the steps of the projection: years, or five-year periods."""
    annual = options.annual
    if annual and table.step == 5:
        raise InputError(f"{flags.annual} needs annual values, but the table has five-year ones.")
    if not METHODS[options.method].needs_posterior:
        return table.in_five_year_periods(notes) if annual is False else table
    if national.posterior is None:
        raise InputError(
            f"{options.method} needs a simulation with its chains, not trajectories alone."
        )
    if _step_wanted(annual, table.step, national.step) != national.step:
        raise InputError(
            f"{options.method} takes its parameters from the national run, so both need the same "
            "step. Use a national run with the table's step, or another method."
        )
    return table.in_five_year_periods(notes) if national.step == 5 else table


def _step_wanted(annual: bool | None, table_step: int, national_step: int) -> int:
    if annual is None:  # Years can be averaged into periods, but the reverse is not sound.
        return max(table_step, national_step)
    return 1 if annual else 5


def _warn_if_unfollowed(paths: NationalPaths, inputs: Inputs, method: str, notes: Notes) -> None:
    """Warn if the national trajectories were changed in a way that the method ignores."""
    changes = {
        "the national median's shift": paths.origin.shifted,
        "the published figures": paths.origin.matched,
        "the update of the national paths": paths.origin.updated,
    }
    unfollowed = [change for change, was_made in changes.items() if was_made]
    ignores_them = METHODS[method].needs_posterior or (method == "persistence" and inputs.figures)
    if unfollowed and ignores_them:
        notes.warn(
            f"{paths.country}: {method} does not follow {' or '.join(unfollowed)}. For regions "
            f"under those national figures, use {flags.method(choice='scale-ar1')} or adaptive."
        )


def with_assumptions(plan: Plan) -> Plan:
    """Add the TFR that the user assumes for some regions, if any."""
    assumptions = plan.inputs.assumptions
    if assumptions is None:
        return plan
    assumptions.check_countries([table.country for table in plan.inputs.tables])
    notes = Notes(plan.notes)
    assumed = assumptions.on_periods(plan.data, plan.options.min_tfr, notes)
    assumed = {region: tfr for region, tfr in assumed.items() if np.isfinite(tfr).any()}
    if plan.options.reconcile and len(assumed) == len(plan.data.regions):
        raise InputError(
            f"{plan.data.country}: {flags.assume} has every region, so none is left to make up the "
            f"national TFR. Leave out a region, or {flags.reconcile}."
        )
    return replace(plan, assumed=assumed, notes=notes)


def with_screening(plan: Plan) -> Plan:
    """Screen the table up to the present, since the projection starts there."""
    checks = list(CHECKS)
    if plan.options.parent is not None:  # The parent region's code may be that of some country.
        checks = [check for check in checks if check is not far_from_the_country]
    return replace(plan, table=screened(plan.table, plan.last_known_year, checks))


def with_estimate(plans: list[Plan]) -> list[Plan]:
    """Estimate phi and sigma from all countries together, if that was asked for."""
    inputs, options = plans[0].inputs, plans[0].options  # All plans have the same.
    if not options.estimate:
        return plans
    from subtfr.methods.scale_ar1.estimator import estimate_for_use

    notes = Notes()
    countries = [(plan.table, plan.nation) for plan in plans]
    through = min(plan.last_known_year for plan in plans)
    estimate = estimate_for_use(countries, through, options.axis or DEFAULT_AXIS, notes)
    announce(notes)
    inputs = replace(inputs, regional=inputs.regional.with_notes(notes))
    return [replace(plan, inputs=inputs, estimate=estimate) for plan in plans]


def refuse_the_same_variant_twice(plans: Sequence[Plan]) -> None:
    """Refuse two names, such as "low" and "Low", that choose the same variant of the file."""
    first_names: dict[str, str] = {}  # by the variant's label in the file
    for plan in plans:
        label = plan.nation.origin.variant
        first_name = first_names.setdefault(label, plan.variant)
        if first_name != plan.variant:
            raise InputError(
                f"{flags.variant}: '{first_name}' and '{plan.variant}' are both the variant "
                f"'{label}'. Give it once."
            )
