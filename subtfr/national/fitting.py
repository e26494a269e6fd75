"""Fits the nations of a table. `project`, `validate` and `fit_national` all come here."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.counts.weights import WeightTable
from subtfr.national import NATIONAL_MODELS
from subtfr.national.averaging import in_five_year_periods
from subtfr.national.data import NationalData
from subtfr.national.series import national_series
from subtfr.national.settings import FitSettings
from subtfr.national.world import World
from subtfr.observed.country_table import CountryTable


def on_step_of_fit(
    tables: Sequence[CountryTable], annual: bool | None, world: World | None, notes: Notes
) -> list[CountryTable]:
    """Return the tables on the step that was asked for, or else on the world's, or their own."""
    default_step = world.step if world else tables[0].step
    step = default_step if annual is None else 1 if annual else 5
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
    """Fit each nation. If its five-year periods are means of single years, fit those years."""
    model = import_module(f"subtfr.national.{NATIONAL_MODELS[settings.model]}")

    def fit(own: Sequence[CountryTable], settings: FitSettings) -> NationalData:
        fitted: NationalData = model.fit([national_series(x, weights) for x in own], settings)
        return fitted

    world = settings.world
    averaged = [table for table in tables if table.averages_an_annual_nation]
    if settings.is_one_run or not averaged or (isinstance(world, World) and world.step == 5):
        return fit(tables, settings)
    # The last period's label is at most the end year, and the period ends two years after that.
    longer = replace(settings, end_year=settings.end_year + 2)
    annual = fit([table.in_single_years() for table in averaged], longer)
    world_year = world.last_seen if isinstance(world, World) else world
    five_year = fit(tables, replace(settings, world=world_year))
    return in_five_year_periods(annual, [national_series(x, weights) for x in averaged], five_year)
