"""The steps of `fit_national`, which projects nations without their regions."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from subtfr.base.countries import Country, as_country
from subtfr.base.errors import InputError
from subtfr.base.guard import paths_among
from subtfr.base.notes import Notes, announce, collected, flags, listing
from subtfr.counts.weights import read_weights
from subtfr.national import UN_MODEL
from subtfr.national.data import KEEPS_FIVE_YEARS, NationalData, NationalPaths, up_to
from subtfr.national.figures import Figures
from subtfr.national.fitting import fit_nations, on_step_of_fit
from subtfr.national.matching import matched
from subtfr.national.options import FitOptions
from subtfr.national.settings import FitSettings
from subtfr.national.world import World
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.options import NationalFitOptions
from subtfr.pipeline.regional_table import open_table
from subtfr.pipeline.sources import read_match, read_world
from subtfr.screening import screen
from subtfr.storage.national import refuse_to_replace_national, write_national
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.meaning.nations import as_nations, chosen_countries, with_codes
from subtfr.tables.options import TableOptions, UnreadTable


def run_national_fit(source: object, options: NationalFitOptions) -> NationalData:
    if options.fit_world and options.world is not None:
        raise InputError(f"Give either {flags.world} or {flags.fit_world}.")
    if options.iterations is not None and not options.fit_world:
        raise InputError(f"{flags.iterations} belongs to {flags.fit_world}.")
    if options.out is not None:
        inputs = paths_among([source, options.world, options.match, options.weights])
        inputs += paths_among([options.population, options.ages])
        refuse_to_replace_national(Path(options.out), options.overwrite, inputs)
    world, through, notes = read_world(options.world, options.engine), options.through, Notes()

    wanted = [as_country(country) for country in options.countries or ()]
    tables = _tables(source, options, wanted, options.fit_world, notes)
    tables = on_step_of_fit(
        tables, options.annual, world if isinstance(world, World) else None, notes
    )
    if options.national_model == UN_MODEL and any(
        table.averages_an_annual_nation for table in tables
    ):
        notes.add(f"This {KEEPS_FIVE_YEARS}")
    tables = _with_values(tables, through, notes)
    unread = UnreadTable(source, TableOptions.from_arguments(vars(options)))
    weights = read_weights(options.weights, unread) if options.weights else None
    weights = weights.through(through) if weights and through is not None else weights
    announce(notes)
    figures = read_match(options.match, [table.country for table in tables])

    settings = replace(FitSettings.from_arguments(vars(options)), world=world, is_one_run=True)
    national = _screened(fit_nations(tables, weights, settings.reaching(figures)), tables)
    national = _matched(national, figures, options) if figures else national
    announce(dict.fromkeys(note for c in national.countries for note in national.load(c).notes))
    if options.out is not None:
        write_national(national, Path(options.out), options.overwrite, options.engine)
    return national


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
    source: object,
    options: TableOptions,
    wanted: list[Country],
    several: bool,
    notes: Notes,
) -> list[CountryTable]:
    """All countries are read, because only then is it known which rows are countries."""
    with collected() as said:
        table = open_table(source, vars(options), [], TableKind.NATIONS)
    tables = as_nations(table.countries, several=several)
    if len(wanted) == 1 and [own.country for own in tables] == [Country()]:
        with collected() as said:  # With the country's name, the reader can find its row.
            tables = as_nations(
                open_table(source, vars(options), wanted, TableKind.NATIONS).countries,
                several=several,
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
