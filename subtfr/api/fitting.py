"""`fit_national`: from observed national series to national trajectories."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from subtfr.api.inputs import National
from subtfr.api.options import FIT_NATIONAL, InputOptions
from subtfr.api.pairing import open_table
from subtfr.api.public_function import public
from subtfr.api.readers import NationalSource, RegionalSource, read_match, read_world
from subtfr.api.types import FilePath, OtherTable, Places, RegionalArguments, Weights
from subtfr.base.countries import Country, as_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, collected, flags, listing
from subtfr.base.options.common import DEFAULT_MIN_TFR, given_or_new_seed
from subtfr.national.data import KEEPS_FIVE_YEARS, NationalData, NationalPaths, up_to
from subtfr.national.figures import Figures
from subtfr.national.fitting import fit_nations, on_step_of_fit
from subtfr.national.matching import matched
from subtfr.national.options import END_YEAR, TRAJECTORIES, FitOptions
from subtfr.national.settings import FitSettings
from subtfr.national.world import World
from subtfr.observed.country_table import CountryTable
from subtfr.screening import screen
from subtfr.storage.national import refuse_to_replace_national, write_national
from subtfr.tables.layout.layout import Kind
from subtfr.tables.meaning.nations import as_nations, chosen_countries, with_codes
from subtfr.tables.meaning.weights import read_weights
from subtfr.tables.options import TableOptions, UnreadTable


@public(FIT_NATIONAL)
def fit_national(
    table: RegionalSource,
    *,
    countries: Places | None = None,
    world: NationalSource | int | None = None,
    fit_world: bool = False,
    through: int | None = None,
    end_year: int = END_YEAR,
    annual: bool | None = None,
    trajectories: int = TRAJECTORIES,
    seed: int | None = None,
    min_tfr: float = DEFAULT_MIN_TFR,
    match: OtherTable | National | None = None,
    weights: Weights | None = None,
    chains: int | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
    engine: str = "auto",
    **table_options: Unpack[RegionalArguments],
) -> National:
    """Fit bayesTFR's model (Alkema et al. 2011) to national series, and project them.

    With `through`, the built-in world is one that saw nothing later. With a simulation as `world`,
    the steps are by default those of that simulation.

    Args:
        table: A table of countries, or a table of regions, whose national row or mean is taken.
        <options>

    Returns:
        A `National`, which `project` takes as `national`.

    Example:
        >>> nation = subtfr.fit_national(subtfr.example_path("office.csv"), end_year=2050, seed=1)
        >>> nation.trajectories("Avalonia").shape  # years, trajectories
        (31, 1000)
    """
    given = FIT_NATIONAL.checked(locals() | table_options)
    options = FitOptions.of(given | {"seed": given_or_new_seed(given["seed"])})
    inputs, reading, notes = InputOptions.of(given), TableOptions.of(given), Notes()
    if options.fit_world and world is not None:
        raise InputError(f"Give either {flags.world} or {flags.fit_world}.")
    if iterations is not None and not options.fit_world:
        raise InputError(f"{flags.iterations} belongs to {flags.fit_world}.")
    if out is not None:
        refuse_to_replace_national(Path(out), overwrite)
    chosen_world = read_world(world, inputs.engine)
    wanted = [as_country(country) for country in inputs.countries or ()]
    tables = _tables(table, reading, wanted, options.fit_world, notes)
    own_world = chosen_world if isinstance(chosen_world, World) else None
    tables = on_step_of_fit(tables, reading.annual, own_world, notes)
    if any(table.averages_an_annual_nation for table in tables):
        notes.add(f"This {KEEPS_FIVE_YEARS}")
    unread = UnreadTable(table, reading)
    weight_table = read_weights(inputs.weights, unread) if inputs.weights else None
    if weight_table and inputs.through is not None:
        weight_table = weight_table.through(inputs.through)
    tables = _with_values(tables, inputs.through, notes)
    announce(notes)
    figures = read_match(given["match"], [own.country for own in tables])
    settings = FitSettings(
        **vars(options), world=chosen_world, through=inputs.through, is_one_run=True
    )
    national = _screened(fit_nations(tables, weight_table, settings.reaching(figures)), tables)
    if figures:
        national = _matched(national, figures, options)
    announce(dict.fromkeys(note for c in national.countries for note in national.load(c).notes))
    if out is not None:
        write_national(national, Path(out), overwrite, inputs.engine)
    return National(national)


def _matched(national: NationalData, figures: Figures, options: FitOptions) -> NationalData:
    years = national.years[national.years <= options.end_year]
    if len(years) < 2:
        raise InputError(
            f"Nothing to project: the table goes on to {flags.end_year(options.end_year)}."
        )
    paths = {
        country: up_to(matched(national.load(country), figures, options.min_tfr), options.end_year)
        for country in national.countries
    }
    return replace(national, years=years, load=paths.__getitem__)


def _tables(
    source: RegionalSource,
    options: TableOptions,
    wanted: list[Country],
    several: bool,
    notes: Notes,
) -> list[CountryTable]:
    """All countries are read, because only then is it known which rows are countries."""
    with collected() as said:
        table = open_table(source, options, [], Kind.NATIONS)
    tables = as_nations(table.countries, several=several)
    if len(wanted) == 1 and [own.country for own in tables] == [Country()]:
        with collected() as said:  # With the country's name, the reader can find its row.
            tables = as_nations(
                open_table(source, options, wanted, Kind.NATIONS).countries, several=several
            )
    chosen = chosen_countries(tables, wanted, table.source)
    about_others = {n for t in tables for n in t.notes} - {n for t in chosen for n in t.notes}
    announce(note for note in said if note not in about_others)
    return with_codes(chosen, notes)


def _with_values(
    tables: Sequence[CountryTable], through: int | None, notes: Notes
) -> list[CountryTable]:
    """Return the countries that have values up to `through`, without any later ones."""
    tables = tables if through is None else [table.through(through) for table in tables]
    usable = [t for t in tables if any(np.isfinite(x.observed).any() for x in (t, t.total or t))]
    if not usable:
        raise InputError(f"The table has no value up to {flags.through(through)}.")
    if len(usable) < len(tables):
        kept = {table.country for table in usable}
        lost = listing(table.country for table in tables if table.country not in kept)
        notes.warn(f"Left out for want of values up to {through}: {lost}.")
    return usable


def _screened(national: NationalData, tables: Sequence[CountryTable]) -> NationalData:
    findings = {table.country.code: screen(table) for table in tables}

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        return replace(paths, notes=(*findings[country.code], *paths.notes))

    return replace(national, load=load)
