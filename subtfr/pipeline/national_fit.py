"""The steps of `fit_national`, which projects nations without their regions."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from subtfr.base.countries import Country, as_country
from subtfr.base.errors import InputError
from subtfr.base.guard import paths_among
from subtfr.base.notes import Note, Notes, announce, collected, flags, listing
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
    """Read the table, fit and project its nations, and write them if a folder was given."""
    _check_options_and_folder(source, options)
    world = read_world(options.world, options.engine)

    notes = Notes()
    wanted = [as_country(country) for country in options.countries or ()]
    tables = _read_nations(source, options, wanted, options.fit_world, notes)
    given_world = world if isinstance(world, World) else None
    tables = on_step_of_fit(tables, options.annual, given_world, notes)
    has_averaged_years = any(table.averages_an_annual_nation for table in tables)
    if options.national_model == UN_MODEL and has_averaged_years:
        notes.add(f"This {KEEPS_FIVE_YEARS}")
    tables = _with_values(tables, options.through, notes)
    unread = UnreadTable(source, TableOptions.from_arguments(vars(options)))
    weights = read_weights(options.weights, unread) if options.weights else None
    if weights and options.through is not None:
        weights = weights.through(options.through)
    announce(notes)
    figures = read_match(options.match, [table.country for table in tables])

    settings = replace(FitSettings.from_arguments(vars(options)), world=world, is_one_run=True)
    national = fit_nations(tables, weights, settings.reaching(figures))
    national = _screened(national, tables)
    if figures:
        national = _matched(national, figures, options)

    notes_of_fit = Notes()
    for country in national.countries:
        notes_of_fit += national.load(country).notes
    announce(dict.fromkeys(notes_of_fit))
    if options.out is not None:
        write_national(national, Path(options.out), options.overwrite, options.engine)
    return national


def _check_options_and_folder(source: object, options: NationalFitOptions) -> None:
    """Refuse options that do not go together, and a folder that must not be replaced."""
    if options.fit_world and options.world is not None:
        raise InputError(f"Give either {flags.world} or {flags.fit_world}.")
    if options.iterations is not None and not options.fit_world:
        raise InputError(f"{flags.iterations} belongs to {flags.fit_world}.")
    if options.out is not None:
        inputs = paths_among([source, options.world, options.match, options.weights])
        inputs += paths_among([options.population, options.ages])
        refuse_to_replace_national(Path(options.out), options.overwrite, inputs)


def _matched(national: NationalData, figures: Figures, options: FitOptions) -> NationalData:
    """Make each nation meet the published figures, and then cut it at the end year."""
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


def _read_nations(
    source: object,
    options: TableOptions,
    wanted: list[Country],
    several: bool,
    notes: Notes,
) -> list[CountryTable]:
    """Return a table for each wanted country, and announce only the messages that concern them.

    All countries are read, because only then is it known which rows are countries.
    """
    with collected() as messages:
        table = open_table(source, vars(options), [], TableKind.NATIONS)
    nations = as_nations(table.countries, several=several)
    names_no_country = [nation.country for nation in nations] == [Country()]
    if names_no_country and len(wanted) == 1:
        with collected() as messages:  # With the country's name, the reader can find its row.
            named_table = open_table(source, vars(options), wanted, TableKind.NATIONS)
            nations = as_nations(named_table.countries, several=several)
    chosen = chosen_countries(nations, wanted, table.source)
    about_others = _notes_of(nations) - _notes_of(chosen)
    announce(note for note in messages if note not in about_others)
    return with_codes(chosen, notes)


def _notes_of(tables: Sequence[CountryTable]) -> set[Note]:
    return {note for table in tables for note in table.notes}


def _has_values(table: CountryTable) -> bool:
    """Return whether a region or the national row has any observed TFR."""
    if table.total and np.isfinite(table.total.observed).any():
        return True
    return bool(np.isfinite(table.observed).any())


def _with_values(
    tables: Sequence[CountryTable], through: int | None, notes: Notes
) -> list[CountryTable]:
    """Return the countries that have values up to `through`, without any later ones."""
    if through is not None:
        tables = [table.through(through) for table in tables]
    usable = [table for table in tables if _has_values(table)]
    if not usable:
        raise InputError(f"The table has no value up to {flags.through(through)}.")
    if len(usable) < len(tables):
        kept = {table.country for table in usable}
        lost = listing(table.country for table in tables if table.country not in kept)
        notes.warn(f"Left out for want of values up to {through}: {lost}.")
    return usable


def _screened(national: NationalData, tables: Sequence[CountryTable]) -> NationalData:
    """Put the warnings about each country's table before the notes of its fit."""
    findings = {table.country.code: screen(table) for table in tables}

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        return replace(paths, notes=(*findings[country.code], *paths.notes))

    return replace(national, load=load)
