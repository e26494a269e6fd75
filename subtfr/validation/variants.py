"""The rows of a validation: methods, and the options that each is run with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bayestfr_bridge.posterior import read_posterior
from subtfr.arguments import checked_method, refuse_unused_options
from subtfr.errors import InputError, as_list
from subtfr.inputs import Inputs
from subtfr.methods import METHODS
from subtfr.methods.bhm import CORRELATIONS, correlation_number
from subtfr.national import National
from subtfr.notes import Notes
from subtfr.tables.regional import CountryTable


@dataclass(frozen=True)
class Variant:
    label: str
    options: Mapping[str, Any]  # for `project`


def choose_variants(
    methods: Any,
    options: Mapping[str, Any],
    reconcile: bool,
    inputs: Inputs,
    given_national: bool,
    notes: Notes,
) -> list[Variant]:
    names = list(dict.fromkeys(map(checked_method, as_list(methods))))
    for name in names:
        if reason := _obstacle(name, inputs, given_national):
            raise InputError(f"{name} cannot be validated here: {reason}")
    for name in () if names else METHODS:
        if reason := _obstacle(name, inputs, given_national):
            notes.add(f"{name} is left out: {reason}")
        else:
            names.append(name)
    refuse_unused_options(names, options)
    if reconcile and not any(METHODS[name].scales_national for name in names):
        raise InputError("--reconcile is for methods that scale a national trajectory.")
    return [variant for name in names for variant in _variants_of(name, options, reconcile)]


def _obstacle(name: str, inputs: Inputs, given_national: bool) -> str:
    prediction = inputs.national._prediction
    if not METHODS[name].needs_posterior:
        return ""
    if given_national:
        return "it does not follow a national path, so --given-national does not apply to it."
    if prediction is None:
        return "it needs a bayesTFR simulation with its chains."
    if prediction.step != inputs.tables[0].step:
        return "the table's step is not the national run's (--five-year converts an annual table)."
    try:
        for table in inputs.tables:
            read_posterior(prediction, table.country.code or 0)
    except InputError as error:
        return str(error)
    return ""


def _variants_of(name: str, options: Mapping[str, Any], reconcile: bool) -> list[Variant]:
    own = {option: options.get(option) for option in METHODS[name].options}
    own |= {"method": name, "reconcile": reconcile and METHODS[name].scales_national}
    wanted = as_list(own.get("correlation"))
    estimators = (
        CORRELATIONS if "all" in wanted else [CORRELATIONS[correlation_number(x)] for x in wanted]
    )
    if len(set(estimators)) < 2:
        return [Variant(name, own | {"correlation": next(iter(estimators), None)})]
    return [
        Variant(
            f"{name} ({CORRELATIONS.index(estimator) or 'none'})", own | {"correlation": estimator}
        )
        for estimator in dict.fromkeys(estimators)
    ]


def with_estimate(
    variants: Sequence[Variant],
    tables: Sequence[CountryTable],
    national: National,
    cut: int,
    notes: Notes,
) -> list[Variant]:
    """One estimate from all countries, of the values up to the cut."""
    from subtfr.ar1_fit import estimate_for_use

    if any(v.options.get(name) is not None for v in variants for name in ("phi", "sigma")):
        raise InputError("Give either --estimate or --phi and --sigma.")
    phi, sigma = estimate_for_use(tables, national, cut, notes)
    fitted = {"phi": phi, "sigma": sigma, "estimate": False}
    return [
        Variant(v.label, {**v.options, **fitted}) if v.options.get("estimate") else v
        for v in variants
    ]
