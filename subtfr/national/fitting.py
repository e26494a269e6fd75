"""Fits the nations of a table. `project`, `validate` and `fit_national` all come here."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags
from subtfr.counts.weights import WeightTable
from subtfr.national import NATIONAL_MODELS, UN_MODEL
from subtfr.national.averaging import in_five_year_periods
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.from_surveys import with_survey_error
from subtfr.national.series import national_series
from subtfr.national.settings import FitSettings
from subtfr.national.world import World
from subtfr.observed.country_table import CountryTable


def on_step_of_fit(
    tables: Sequence[CountryTable], annual: bool | None, world: World | None, notes: Notes
) -> list[CountryTable]:
    """Return the tables on the step that was asked for, or else on the world's or the table's."""
    if annual is not None:
        step = 1 if annual else 5
    elif world:
        step = world.step
    else:
        step = tables[0].step
    if world and world.step != step:
        raise InputError(
            f"The step asked for is not that of {world.source}. Leave out {flags.annual} and "
            f"{flags.five_year}."
        )
    if step < tables[0].step:
        remedy = (
            f"Use a five-year {flags.world}, or none." if world else f"Leave out {flags.annual}."
        )
        raise InputError(
            f"An annual fit needs annual values, but the table has five-year ones. {remedy}"
        )
    return [table.in_five_year_periods(notes) if step == 5 else table for table in tables]


def fit_nations(
    tables: Sequence[CountryTable], weights: WeightTable | None, settings: FitSettings
) -> NationalData:
    """Fit each nation. One that starts from a survey also gets that survey's error."""
    national = _fitted(tables, weights, settings)
    surveys = {table.country.code: table for table in tables if table.errors is not None}

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        if country.code not in surveys:
            return paths
        return with_survey_error(paths, surveys[country.code], settings.seed, settings.min_tfr)

    if not surveys:
        return national
    return replace(national, load=load, record={**national.record, "from_surveys": True})


def _fitted(
    tables: Sequence[CountryTable], weights: WeightTable | None, settings: FitSettings
) -> NationalData:
    """Fit each nation. If its five-year periods are means of single years, fit those years."""
    model = import_module(f"subtfr.national.{NATIONAL_MODELS[settings.national_model].module}")
    world = settings.world
    is_un = settings.national_model == UN_MODEL
    is_five_year_world = isinstance(world, World) and world.step == 5
    if is_five_year_world and not is_un:
        raise InputError(
            f"{flags.national_model(settings.national_model)} is annual, and {flags.world} has "
            "five-year steps. Give an annual run, or the year of a built-in world."
        )

    def fit(countries: Sequence[CountryTable], settings: FitSettings) -> NationalData:
        nations = [national_series(table, weights) for table in countries]
        fitted: NationalData = model.fit(nations, settings)
        return fitted

    unserved = {} if is_un else not_served(tables, weights, settings.national_model)
    averaged = [table for table in tables if table.averages_an_annual_nation]
    # A run of the UN's model that bayesTFR reads needs the five-year parameters.
    if not averaged or is_five_year_world or (is_un and settings.is_one_run):
        return _with_reasons(fit(tables, settings), unserved)
    # The last period's label is at most the end year, and the period ends two years after that.
    two_years_longer = replace(settings, end_year=settings.end_year + 2)
    annual = fit([table.in_single_years() for table in averaged], two_years_longer)
    world_year = world.last_seen if isinstance(world, World) else world
    five_year = fit(tables, replace(settings, world=world_year))
    series = [national_series(table, weights) for table in averaged]
    return _with_reasons(
        in_five_year_periods(annual, series, five_year, settings.is_one_run), unserved
    )


def not_served(
    tables: Sequence[CountryTable], weights: WeightTable | None, name: str
) -> dict[int | None, Note]:
    """Return a note for each country that keeps the UN's model. A country alone is refused."""
    from subtfr.national.trend.model import why_not_served

    notes = {}
    for table in tables:
        annual = table.in_single_years() if table.averages_an_annual_nation else table
        reason = why_not_served(national_series(annual, weights))
        if reason:
            message = f"{table.country}: {flags.national_model(name)} {reason}."
            if len(tables) == 1:
                raise InputError(f"{message} Leave it out, for the UN's model.")
            notes[table.country.code] = Note(f"{message} It has the UN's model.", NoteKind.CAUTION)
    return notes


def _with_reasons(national: NationalData, unserved: dict[int | None, Note]) -> NationalData:
    """Add to each country that keeps the UN's model the note that says why."""

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        reason = unserved.get(country.code)
        return replace(paths, notes=(*paths.notes, reason)) if reason else paths

    return replace(national, load=load) if unserved else national
