"""Gathers what the verdict needs beside the scores that were asked for."""

from dataclasses import replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.limits import LAST_YEAR
from subtfr.base.notes import Notes, collected
from subtfr.evidence.options import ValidationOptions
from subtfr.evidence.validation.results import Validation
from subtfr.evidence.validation.trials import run_trials
from subtfr.evidence.validation.verdict import what_is_lacking
from subtfr.methods import METHODS
from subtfr.methods.align import align
from subtfr.methods.base import Run
from subtfr.methods.options import Horizon
from subtfr.methods.scale_ar1 import model as scale_ar1
from subtfr.national.data import NationalPaths
from subtfr.national.series import national_series
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.results.checks.intervals import is_too_low, one_step_coverage


def with_known_nation(
    inputs: Inputs, validation: ValidationOptions, given: ProjectOptions, real: Validation
) -> Validation | None:
    """Run what --given-national would, since the nation's misses hide which method is best."""
    methods = [
        name
        for name in real.forecasts["method"].unique()
        if name in METHODS and not METHODS[name].needs_posterior
    ]
    if not any(METHODS[name].scales_national for name in methods):
        return None
    validation = replace(
        validation, given_national=True, rerun=None, methods=tuple(methods), correlation=None
    )
    given = replace(given, by_age=False, project_women=False, chains=None, sweeps=None)
    try:
        with collected():  # The real forecasts have said the same.
            known = run_trials(
                replace(inputs, world=None), validation, given, Notes(), only_tfr=True
            )
    except InputError:  # A national run's history may end before anything can be scored.
        return None
    return None if what_is_lacking(known.forecasts) else known


def project_would_warn(
    inputs: Inputs, validation: ValidationOptions, given: ProjectOptions
) -> bool:
    """Say whether `project` calls the default method's intervals too narrow, in most countries."""
    tables = [table.through(validation.through or LAST_YEAR) for table in inputs.tables]
    with_values = [table for table in tables if np.isfinite(table.observed).any()]
    warning_count = sum(_is_too_narrow(table, inputs, given) for table in with_values)
    return warning_count > len(inputs.tables) / 2


def _is_too_narrow(table: CountryTable, inputs: Inputs, given: ProjectOptions) -> bool:
    """Check Scale-AR(1)'s past errors. They need no national fit, so the nation is held level."""
    if table.errors is not None:  # A few surveys cannot show that.
        return False
    try:
        with collected():
            nation = national_series(table, inputs.weights)
        history = nation.without_gaps()
        present_and_next = nation.years[-1] + np.array([0, nation.step])
        level_path = np.full((2, 1), history[-1])  # (time, trajectory)
        paths = NationalPaths(
            table.country, nation.step, nation.years, history, present_and_next, level_path
        )
        data = align(table, paths, Horizon(), Notes())
    except InputError:  # `project` would refuse this table, and so advise nothing.
        return False
    errors = scale_ar1.simulate(data, given, Run(given.seed, 0)).past_errors
    return is_too_low(*one_step_coverage(data, errors))
