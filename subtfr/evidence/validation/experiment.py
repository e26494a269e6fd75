"""`validate`: the paper's out-of-sample experiment, for any set of methods."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

from subtfr.api.public_function import public
from subtfr.api.readers import (
    NationalSource,
    RegionalSource,
)
from subtfr.api.types import (
    FilePath,
    InputArguments,
    Mergers,
    OtherTable,
    Place,
    Places,
    Texts,
    Weights,
    Years,
)
from subtfr.base.notes import Notes, announce, flags
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.evidence.options import DEFAULT_RERUN_ITERATIONS, VALIDATE, ValidationOptions
from subtfr.evidence.validation import national_runs
from subtfr.evidence.validation.advice import project_would_warn, with_known_nation
from subtfr.evidence.validation.results import Validation
from subtfr.evidence.validation.trials import run_trials
from subtfr.evidence.validation.verdict import what_is_lacking
from subtfr.national import UN_MODEL
from subtfr.pipeline.inputs import read_inputs
from subtfr.pipeline.options import DEFAULT_METHOD, ProjectOptions
from subtfr.pipeline.screened import screened
from subtfr.screening import CHECKS_OF_THE_WHOLE_TABLE


@public(VALIDATE)
def validate(
    regional: RegionalSource,
    national: NationalSource | None = None,
    *,
    methods: Texts | None = None,
    countries: Places | None = None,
    through: int | None = None,
    horizon: int | None = None,
    given_national: bool = False,
    cuts: Years | None = None,
    rerun: FilePath | None = None,
    iterations: int = DEFAULT_RERUN_ITERATIONS,
    trajectories: int | None = None,
    seed: int | None = None,
    min_tfr: float = DEFAULT_MIN_TFR,
    phi: float | None = None,
    sigma: float | None = None,
    mu: float | None = None,
    estimate: bool = False,
    axis: str | None = None,
    correlation: int | str | Iterable[int | str] | None = None,
    chains: int | None = None,
    sweeps: int | None = None,
    weights: Weights | None = None,
    reconcile: bool = False,
    parent: Place | None = None,
    threads: int | None = None,
    national_model: str = UN_MODEL,
    world: NationalSource | int | None = None,
    by_age: bool = False,
    population: OtherTable | None = None,
    ages: OtherTable | None = None,
    age_reached: bool = False,
    merge: Mergers | None = None,
    project_women: bool = False,
    **options: Unpack[InputArguments],
) -> Validation:
    """Hide the regional values after a cut, forecast them with each method, and score that.

    Without `national`, the nation is fitted to its series up to each cut, under a world that saw
    nothing later. With `world`, every cut must come after the last year that it has seen. With
    `estimate`, only the values up to each cut are used.

    The verdict always chooses the regional method with the national path known, if it can.

    Args:
        regional: The table of regions: what `read_regional` returns, or anything that it reads.
        <options>

    Returns:
        A `Validation`, with the scores of each method and a verdict.

    Raises:
        InputError: If the national run has seen the held-out years.

    Example:
        >>> table = subtfr.example_path("office.csv")
        >>> scores = subtfr.validate(table, given_national=True, methods="adaptive", seed=1)
        >>> scores.table()["scope"].tolist()
        ['regions', 'averages']
    """
    arguments = VALIDATE.checked(locals() | options)
    validation = ValidationOptions.from_arguments(arguments)
    notes = Notes()
    # These two have another meaning in a validation.
    given = ProjectOptions.from_arguments(arguments | {"through": None, "correlation": None})
    inputs = read_inputs(regional, given)
    for table in inputs.tables:  # Nothing starts from the last values here.
        screened(table, validation.through, CHECKS_OF_THE_WHOLE_TABLE)
    if given_national or rerun is not None or not inputs.is_table_alone:
        given.refuse_options_of_a_fit()
    result = run_trials(inputs, validation, given, notes)
    cuts_made = result.forecasts["cut"].unique().tolist()
    notes += national_runs.notes_on_the_model(inputs, cuts_made, national_model)
    known = result if given_national else with_known_nation(inputs, validation, given, result)
    lack = what_is_lacking(result.forecasts)
    if lack:
        if world is not None:  # An earlier cut would be refused.
            remedy = (
                f"Leave out {flags.world}, so that each cut gets a world that saw nothing later."
            )
        elif given_national or inputs.is_table_alone:
            remedy = f"Give earlier years as {flags.cut}, if the table has them."
        else:
            remedy = national_runs.WAYS_ON
        what = "the real forecasts" if known and not given_national else "the methods"
        notes.warn(f"There is too little to judge {what} by: {lack}. {remedy}")
    announce(dict.fromkeys(notes))
    has_both_methods = {DEFAULT_METHOD, "adaptive"}.issubset(result.forecasts["method"])
    too_narrow = has_both_methods and project_would_warn(inputs, validation, given)
    return replace(
        result, known_nation=None if given_national else known, _default_is_too_narrow=too_narrow
    )
