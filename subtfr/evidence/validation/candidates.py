"""The rows of a validation: methods, and the options that each is run with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subtfr.api.arguments import checked_method, checked_settings, refuse_unused_options
from subtfr.api.pairing import Inputs
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import Notes, counted
from subtfr.methods import METHODS
from subtfr.methods.base import Settings
from subtfr.methods.bhm import CORRELATIONS, correlation_number
from subtfr.methods.scale_ar1.estimator import estimate_for_use
from subtfr.national.data import NationalData
from subtfr.tables.meaning.country_table import CountryTable

# Roughly, for the BHM on two cores.
_SECONDS_A_FIT, _SECONDS_A_VALUE = 0.04, 0.001


@dataclass(frozen=True)
class Candidate:
    label: str
    method: str
    settings: Settings
    reconcile: bool


def choose_candidates(
    methods: Any,
    options: Mapping[str, Any],
    min_tfr: float,
    reconcile: bool,
    inputs: Inputs,
    given_national: bool,
    cuts: Sequence[int],
    notes: Notes,
) -> list[Candidate]:
    names = list(dict.fromkeys(map(checked_method, as_list(methods))))
    for name in names:
        if reason := _obstacle(name, inputs, given_national):
            raise InputError(f"{name} cannot be validated here: {reason}")
    for name in () if names else METHODS:
        is_asked_for = any(options.get(option) for option in METHODS[name].options)
        if reason := _obstacle(name, inputs, given_national) or (
            "" if is_asked_for else _slowness(name, inputs, cuts)
        ):
            notes.add(f"{name} is left out: {reason}")
        else:
            names.append(name)
    refuse_unused_options(names, options)
    return [one for name in names for one in _candidates_of(name, options, min_tfr, reconcile)]


def _obstacle(name: str, inputs: Inputs, given_national: bool) -> str:
    national = inputs.national
    if not METHODS[name].needs_posterior:
        return ""
    if given_national:
        return "it does not follow a national path, so --given-national does not apply to it."
    if inputs.is_table_alone:
        return ""
    if national.posterior is None:
        return "it needs a simulation with its chains."
    if national.step != inputs.tables[0].step:
        return "the table's step is not the national run's (--five-year converts an annual table)."
    try:
        for table in inputs.tables:
            national.posterior(table.country)
    except InputError as error:
        return str(error)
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
            f"for it with --method {name}."
        )
    return ""


def _candidates_of(
    name: str, options: Mapping[str, Any], min_tfr: float, reconcile: bool
) -> list[Candidate]:
    own = {option: options.get(option) for option in METHODS[name].options}
    wanted = as_list(own.get("correlation"))
    numbers = range(len(CORRELATIONS)) if "all" in wanted else map(correlation_number, wanted)
    settings = checked_settings(name, min_tfr, own | {"correlation": None})
    one = Candidate(name, name, settings, reconcile and METHODS[name].scales_national)
    each = [replace(one, settings=replace(settings, correlation=n)) for n in dict.fromkeys(numbers)]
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
    phi, sigma = estimate_for_use(countries, cut, "regional", notes) or (None, None)
    return [replace(v, settings=replace(v.settings, phi=phi, sigma=sigma)) for v in candidates]
