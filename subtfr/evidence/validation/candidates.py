"""The rows of a validation: methods, and the options that each is run with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subtfr.api.pairing import Inputs
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags
from subtfr.methods import METHODS
from subtfr.methods.bhm.options import CORRELATIONS
from subtfr.methods.scale_ar1.estimator import estimate_for_use
from subtfr.methods.scale_ar1.options import DEFAULT_AXIS
from subtfr.methods.settings import Settings, check_methods, is_given
from subtfr.national.data import NationalData
from subtfr.observed.country_table import CountryTable

# Roughly, for the BHM on two cores.
_SECONDS_A_FIT, _SECONDS_A_VALUE = 0.04, 0.001


@dataclass(frozen=True)
class Candidate:
    label: str
    method: str
    settings: Settings
    reconcile: bool


def choose_candidates(
    arguments: Mapping[str, Any], inputs: Inputs, cuts: Sequence[int], notes: Notes
) -> list[Candidate]:
    names, given_national = list(arguments["methods"] or ()), arguments["given_national"]
    for name in names:
        if reason := _obstacle(name, inputs, given_national):
            raise InputError(f"{name} cannot be validated here: {reason}")
    for name in () if names else METHODS:
        is_asked_for = any(is_given(arguments[option]) for option in METHODS[name].option_names)
        if reason := _obstacle(name, inputs, given_national) or (
            "" if is_asked_for else _slowness(name, inputs, cuts)
        ):
            notes.add(f"{name} is left out: {reason}")
        else:
            names.append(name)
    check_methods(names, arguments)
    return [one for name in names for one in _candidates_of(name, arguments)]


def _obstacle(name: str, inputs: Inputs, given_national: bool) -> str:
    national = inputs.national
    if not METHODS[name].needs_posterior:
        return ""
    if given_national:
        return (
            f"it does not follow a national path, so {flags.given_national} does not apply to it."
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
    values = sum(
        int(np.isfinite(t.through(cut).observed).sum()) for t in inputs.tables for cut in cuts
    )
    fits = len(cuts) * sum(len(table.regions) for table in inputs.tables)
    seconds = _SECONDS_A_FIT * fits + _SECONDS_A_VALUE * values
    if METHODS[name].needs_posterior and seconds > 60:
        return (
            f"its {fits:,} fits would take about {counted(math.ceil(seconds / 60), 'minute')}. Ask "
            f"for it with {flags.method(choice=name)}."
        )
    return ""


def _candidates_of(name: str, arguments: Mapping[str, Any]) -> list[Candidate]:
    """The BHM has a candidate for each estimator of correlation."""
    method = METHODS[name]
    wanted = arguments["correlation"] or () if "correlation" in method.option_names else ()
    numbers = range(len(CORRELATIONS)) if "all" in wanted else wanted
    settings = Settings.of({**arguments, "correlation": None})
    one = Candidate(name, name, settings, arguments["reconcile"] and method.scales_national)
    each = [replace(one, settings=replace(settings, correlation=number)) for number in numbers]
    if len(each) < 2:
        return each or [one]
    return [replace(v, label=f"{name} ({v.settings.correlation or 'none'})") for v in each]


def with_estimate(
    candidates: Sequence[Candidate],
    tables: Sequence[CountryTable],
    national: NationalData,
    cut: int,
    notes: Notes,
) -> list[Candidate]:
    """One estimate from all countries, of the values up to the cut."""
    countries = [(table, national.load(table.country)) for table in tables]
    axis = candidates[0].settings.axis or DEFAULT_AXIS
    phi, sigma = estimate_for_use(countries, cut, axis, notes) or (None, None)
    return [replace(v, settings=replace(v.settings, phi=phi, sigma=sigma)) for v in candidates]
