"""A projection, step by step. `project`, `validate` and a job file all come here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from subtfr.base.errors import InputError
from subtfr.base.guard import paths_among, paths_read
from subtfr.base.notes import Note, Notes, announce, flags
from subtfr.base.threads import with_progress
from subtfr.pipeline.adjustments import adjusted
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.nation import with_fitted_nation
from subtfr.pipeline.options import PROJECT, ProjectOptions
from subtfr.pipeline.outputs import output_for
from subtfr.pipeline.plans import (
    Plan,
    aligned,
    refuse_the_same_variant_twice,
    with_assumptions,
    with_estimate,
    with_screening,
)
from subtfr.pipeline.reviewing import reviewed
from subtfr.pipeline.room import check_room, check_room_before_the_fit
from subtfr.pipeline.simulating import result_of, simulate
from subtfr.results.result_set import ResultSet


def run_projection(
    inputs: Inputs,
    options: ProjectOptions,
    *,
    is_trial: bool = False,
    sources: Sequence[object] = (),
    check_plans: Callable[[Sequence[Plan]], None] = lambda _: None,
) -> ResultSet:
    """Project every country under every variant.

    A trial of `validate` is scored and never published, so it is neither screened nor reviewed.
    With `check_plans`, a job can refuse its reports before anything is simulated. `sources`
    are the inputs that no option names, such as the table. The result must not replace them.
    """
    inputs_read = [*paths_among(sources), *paths_read(PROJECT, vars(options))]
    output = output_for(inputs, options, inputs_read)
    if inputs.fits_nation:
        check_room_before_the_fit(inputs, options)

    # First plan all countries, so that nothing is simulated or written if one is refused.
    plans: list[Plan] = []
    for variant, variant_inputs in inputs.by_variant().items():
        fitted = with_fitted_nation(variant_inputs, options)
        countries = [aligned(variant, table, fitted, options) for table in fitted.tables]
        if not is_trial:
            countries = [with_screening(plan) for plan in countries]
        countries = [_with_ages(with_assumptions(plan)) for plan in countries]
        plans += with_estimate(countries)
    refuse_the_same_variant_twice(plans)
    if not is_trial:
        check_room(plans, options)
    check_plans(plans)

    # Then simulate one country at a time. Into a folder, its regions flow a few at a time.
    with output.filling():
        for plan in with_progress(plans, len(plans), "Countries"):
            announce(plan.notes)
            simulated = simulate(plan, in_memory=options.out is None)
            simulated = adjusted(simulated, plan)
            announce(simulated.notes)
            result = result_of(plan, simulated)
            summaries = output.summarise(plan.variant, result)
            if not is_trial:
                result = reviewed(result, summaries.tfr, simulated, plan)
            output.keep(plan.variant, result, summaries)
            del simulated, result, summaries  # to free their memory for the next country
    return output.results()


def _with_ages(plan: Plan) -> Plan:
    """Add the pattern of ages, if the job needs one. Only then is the model of ages imported."""
    if plan.options.reconciles_births and not (plan.table.women or plan.inputs.women):
        raise InputError(
            f"{plan.table.country}: {flags.reconcile} needs {flags.weights}, or women by age, as "
            f"from {flags.population}."
        )
    if plan.inputs.wants_ages or plan.options.reconciles_births:
        from subtfr.pipeline.ages import with_ages_and_women

        return with_ages_and_women(plan)
    if plan.table.has_ages:
        hint = Note(
            f"{plan.table.country}: the table has ages. To project them too, give {flags.by_age}."
        )
        return replace(plan, notes=Notes([*plan.notes, hint]))
    return plan
