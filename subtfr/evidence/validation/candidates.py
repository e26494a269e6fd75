"""The rows of a validation: methods, and the options that each is run with."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags
from subtfr.evidence.options import ValidationOptions
from subtfr.methods import METHODS
from subtfr.methods.bhm.options import CORRELATIONS
from subtfr.methods.scale_ar1.estimator import estimate_for_use
from subtfr.methods.scale_ar1.options import DEFAULT_AXIS
from subtfr.national import UN_MODEL
from subtfr.national.data import NationalData
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions

# Roughly, for the BHM on two cores.
_SECONDS_A_FIT = 0.04
_SECONDS_A_VALUE = 0.001


Candidates = dict[str, ProjectOptions]  # by the label of the row


def choose_candidates(
    validation: ValidationOptions,
    options: ProjectOptions,
    inputs: Inputs,
    cuts: Sequence[int],
    notes: Notes,
) -> Candidates:
    """Take the methods that were asked for, or else all that the inputs and the time allow."""
    wanted = validation.correlation or ()
    correlations = list(range(len(CORRELATIONS)) if "all" in wanted else map(int, wanted))
    options = replace(options, correlation=correlations[0] if correlations else None)
    names = []
    for name in validation.methods or METHODS:
        reason = _obstacle(name, inputs, validation.given_national, options.national_model)
        if reason and validation.methods:
            raise InputError(f"{name} cannot be validated here: {reason}")
        if not reason and not validation.methods and not options.given_for(name):
            reason = _slowness(name, inputs, cuts)
        if reason:
            notes.add(f"{name} is left out: {reason}")
        else:
            names.append(name)
    options.check_methods(names)
    candidates: Candidates = {}
    for name in names:
        candidates |= _candidates_of(name, options, correlations)
    return candidates


def _obstacle(name: str, inputs: Inputs, given_national: bool, model: str) -> str:
    """Say why the method cannot be validated with these inputs. The text is empty if it can."""
    national = inputs.national
    if inputs.regional.has_errors and not METHODS[name].uses_errors:
        return "it cannot use the surveys' errors."
    if not METHODS[name].needs_posterior:
        return ""
    if given_national:
        return (
            f"it does not follow a national path, so {flags.given_national} does not apply to it."
        )
    if model != UN_MODEL:
        return (
            "it takes its parameters from the UN's model, and not from "
            f"{flags.national_model(model)}."
        )
    if inputs.is_table_alone:
        return ""
    if national.posterior is None:
        return "it needs a simulation with its chains."
    if national.step != inputs.tables[0].step:
        return (
            f"the table's step is not the national run's ({flags.five_year} converts an annual "
            "table)."
        )
    try:
        for table in inputs.tables:
            national.posterior(table.country)
    except InputError as error:
        return error.message
    return ""


def _slowness(name: str, inputs: Inputs, cuts: Sequence[int]) -> str:
    """Say how long the method would take, if that is too long to run it unasked."""
    values = sum(
        int(np.isfinite(table.through(cut).observed).sum())
        for table in inputs.tables
        for cut in cuts
    )
    fits = len(cuts) * sum(len(table.regions) for table in inputs.tables)
    seconds = _SECONDS_A_FIT * fits + _SECONDS_A_VALUE * values
    if METHODS[name].needs_posterior and seconds > 60:
        return (
            f"its {fits:,} fits would take about {counted(math.ceil(seconds / 60), 'minute')}. Ask "
            f"for it with {flags.method(choice=name)}."
        )
    return ""


def _candidates_of(name: str, options: ProjectOptions, correlations: Sequence[int]) -> Candidates:
    """Return a method's one candidate. The BHM has one for each estimator of correlation."""
    method = METHODS[name]
    options = replace(options, method=name, reconcile=options.reconcile and method.scales_national)
    if len(correlations) < 2 or "correlation" not in method.option_names:
        return {name: options}
    return {
        f"{name} ({estimator or 'none'})": replace(options, correlation=estimator)
        for estimator in correlations
    }


def with_estimate(
    candidates: Candidates,
    tables: Sequence[CountryTable],
    national: NationalData,
    cut: int,
    notes: Notes,
) -> Candidates:
    """Give the candidates one phi and sigma, estimated from all countries' values up to the cut."""
    countries = [(table, national.load(table.country)) for table in tables]
    axis = next(iter(candidates.values())).axis or DEFAULT_AXIS
    phi, sigma = estimate_for_use(countries, cut, axis, notes) or (None, None)
    return {
        label: replace(options, estimate=False, phi=phi, sigma=sigma)
        for label, options in candidates.items()
    }
