"""Reads and checks all that a projection needs, and then carries it out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from subtfr.ages.options import AgeOptions
from subtfr.api.age_inputs import AgeInputs, open_age_inputs, with_ages
from subtfr.api.by_country import Projections
from subtfr.api.official_figures import OfficialFigures, before_start
from subtfr.api.options import DEFAULT_SUBDIR, NO_FIT_FOR_WORLD, InputOptions, RunOptions
from subtfr.api.pairing import Inputs, open_inputs
from subtfr.api.plans import Plan, Setup, pending_results, plan_country, run_country, with_estimates
from subtfr.api.public_object import data_of
from subtfr.api.readers import RegionalSource, open_folders, open_national, read_match, read_world
from subtfr.api.repeating import job_of
from subtfr.api.screened import screened
from subtfr.base.errors import InputError
from subtfr.base.limits import check_disk, check_memory
from subtfr.base.notes import Notes, announce, flags
from subtfr.base.options.common import given_or_new_seed
from subtfr.base.options.declaring import Input, UnknownOptionError
from subtfr.base.periods import last_year_of
from subtfr.base.threads import with_progress
from subtfr.methods.options import Horizon
from subtfr.methods.settings import Settings, check_methods
from subtfr.national.fitting import fit_nations, on_step_of_fit
from subtfr.national.options import END_YEAR
from subtfr.national.settings import FitSettings
from subtfr.screening import CHECKS
from subtfr.screening.level import far_from_the_country
from subtfr.storage.options import WriteOptions
from subtfr.storage.variants import ONLY_VARIANT, check_destination, write_variants

_DOUBLES_FOR_A_RATE = 40  # what its lines in the text files take


@dataclass(frozen=True)
class Prepared:
    """Nothing has been simulated or written yet, and nothing more will be refused."""

    variants: Mapping[str, tuple[Setup, list[Plan]]]  # each has a plan for every country
    out: Path | None
    writing: WriteOptions

    @property
    def plans(self) -> list[Plan]:
        return [plan for _, plans in self.variants.values() for plan in plans]

    @property
    def codes(self) -> list[int]:
        return list(dict.fromkeys(plan.data.country.code or 0 for plan in self.plans))

    def carry_out(self) -> Projections:
        if self.out is None:
            return Projections.of({
                name: [run_country(setup, x) for x in with_progress(plans, len(plans), "Countries")]
                for name, (setup, plans) in self.variants.items()
            })  # fmt: skip
        results = {name: pending_results(*variant) for name, variant in self.variants.items()}
        folders = write_variants(results, self.codes, self.out, self.writing)
        return open_folders(folders, None, self.writing.engine)


def prepare(regional: RegionalSource, checked: Mapping[str, Any]) -> Prepared:
    """`checked` holds the options of `project`."""
    arguments = {**checked, "seed": given_or_new_seed(checked["seed"])}
    sources, options = InputOptions.of(arguments), RunOptions.of(arguments)
    writing = WriteOptions.of(arguments)
    _check_together(arguments)

    nations = {
        name: open_national(sources, name, run_has_variants=True)
        for name in options.variant or [None]
    }
    first = next(iter(nations.values()))
    inputs = open_inputs(
        regional, arguments | {"national": first and Input(first, {}), "subdir": DEFAULT_SUBDIR}
    )
    out = None if options.out is None else Path(options.out)
    is_alone = len(nations) == 1
    names = [ONLY_VARIANT] if is_alone else list(options.variant or ())
    if out is not None:
        check_destination(names, [table.country.code or 0 for table in inputs.tables], out, writing)

    ages = open_age_inputs(AgeOptions.of(arguments), inputs, sources)
    job = job_of(regional, arguments | ({"national": Input(first, {})} if first else {}))
    job |= {} if is_alone else {"variant": names}
    variants = {
        name: _plan(replace(inputs, national=data_of(own)) if own else inputs, ages, arguments, job)
        for name, own in zip(names, nations.values(), strict=True)
    }
    _refuse_the_same_variant_twice(variants)
    prepared = Prepared(variants, out, writing)
    doubles = sum(math.prod(plan.data.shape) for plan in prepared.plans)
    if out is None:
        remedy = f"Give {flags.out}, so that regions go straight to disk, or lower"
        check_memory(doubles, "The projection", remedy)
    else:
        by_age = sum(
            math.prod(x.data.shape[:2]) * len(x.ages.ages) for x in prepared.plans if x.ages
        )
        check_disk(doubles + _DOUBLES_FOR_A_RATE * by_age, out)
    return prepared


def _check_together(arguments: Mapping[str, Any]) -> None:
    check_methods([arguments["method"]], arguments)
    if arguments["variant"] and (arguments["national"] is None or arguments["match"] is not None):
        raise InputError(
            f"{flags.variant} needs a table of variants as {flags.national}, and no {flags.match}."
        )
    for option in WriteOptions.declared("overwrite", "intervals", "trajectory_csv", "rds"):
        if arguments["out"] is None and arguments[option.name] != option.default:
            raise UnknownOptionError(
                f"{option.mention} is for writing the result, and needs {flags.out}."
            )


def _plan(
    inputs: Inputs, ages: AgeInputs | None, arguments: Mapping[str, Any], job: Mapping[str, Any]
) -> tuple[Setup, list[Plan]]:
    options, settings = RunOptions.of(arguments), Settings.of(arguments)
    horizon, seed, annual = Horizon.of(arguments), arguments["seed"], arguments["annual"]
    figures = read_match(options.match, [table.country for table in inputs.tables])
    if inputs.national.figures and figures:
        raise InputError(
            f"{inputs.national.source} holds published figures already. Give it or {flags.match}, "
            "not both."
        )
    official = OfficialFigures(options.update_national, figures or inputs.national.figures)
    if inputs.is_table_alone or inputs.national.figures:
        official = OfficialFigures(figures=official.figures, is_fitted_to_table=True)
        inputs = _with_fitted_nation(inputs, official, arguments)
        horizon = replace(horizon, end_year=horizon.end_year or END_YEAR)
    elif options.world is not None:
        raise InputError(NO_FIT_FOR_WORLD)
    inputs, method = inputs.for_method(options.method), options.method
    setup = Setup(inputs, method, settings, seed, options.reconcile, options.threads, official, job)
    plans = [plan_country(setup, table, horizon, annual) for table in inputs.tables]
    plans = [_screened(plan, arguments["parent"] is not None) for plan in plans]
    plans = [with_ages(plan, ages, seed) for plan in plans]
    return with_estimates(setup, plans) if settings.estimate else setup, plans


def _with_fitted_nation(
    inputs: Inputs, official: OfficialFigures, arguments: Mapping[str, Any]
) -> Inputs:
    horizon, notes = Horizon.of(arguments), Notes()
    fit = FitSettings.under_regions(
        arguments["seed"], horizon.end_year, horizon.trajectories, arguments["min_tfr"]
    )
    fit = replace(fit.reaching(official.figures), world=read_world(arguments["world"]))
    tables = on_step_of_fit(inputs.tables, arguments["annual"], None, notes)
    announce(notes)
    regional = replace(inputs.regional, countries=tuple(tables)).with_notes(notes)
    known = [before_start(table, horizon) for table in tables]
    national = fit_nations(known, inputs.weights, fit)
    return replace(inputs, regional=regional, national=national)


def _screened(plan: Plan, has_parent: bool) -> Plan:
    """Screen the table up to the present, since the projection starts there."""
    present = last_year_of(int(plan.data.years[plan.data.present]), plan.data.step)
    # A parent region's code may be that of some country.
    checks = [check for check in CHECKS if not (has_parent and check is far_from_the_country)]
    return replace(plan, table=screened(plan.table, present, checks))


def _refuse_the_same_variant_twice(variants: Mapping[str, tuple[Setup, list[Plan]]]) -> None:
    names: dict[str, str] = {}
    for name, (_, plans) in variants.items():
        label = plans[0].paths.origin.variant
        if names.setdefault(label, name) != name:
            raise InputError(
                f"{flags.variant}: '{names[label]}' and '{name}' are both the variant '{label}'. "
                "Give it once."
            )
