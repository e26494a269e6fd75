"""`fit_national`: from observed national series to national trajectories."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from subtfr.api.arguments import checked_seed, checked_threads, optional_whole, optional_year
from subtfr.api.inputs import National
from subtfr.api.pairing import open_table
from subtfr.api.readers import NationalSource, RegionalSource, read_match, read_world
from subtfr.api.table_alone import KEEPS_FIVE_YEARS
from subtfr.api.types import FilePath, Places, Table, Weights
from subtfr.base.countries import Country, as_country
from subtfr.base.errors import InputError, as_list, number, whole_number
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR, MAX_TRAJECTORIES
from subtfr.base.notes import Notes, announce, collected, listing
from subtfr.national.data import NationalData, up_to, with_notes
from subtfr.national.figures import Figures
from subtfr.national.matching import matched
from subtfr.national.model.options import END_YEAR, MIN_TFR, TRAJECTORIES, FitOptions, reaching
from subtfr.national.model.world import World, world_for
from subtfr.national.series import NationalSeries, national_series
from subtfr.screening import screen
from subtfr.storage.national import refuse_to_replace_national, write_national
from subtfr.tables.layout.layout import Kind
from subtfr.tables.meaning.country_table import CountryTable
from subtfr.tables.meaning.nations import as_nations, chosen_countries, with_codes
from subtfr.tables.meaning.weights import WeightTable, read_weights
from subtfr.tables.options import UnreadTable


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
    min_tfr: float = MIN_TFR,
    match: Table | National | None = None,
    weights: Weights | None = None,
    chains: int | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
    engine: str = "auto",
) -> National:
    """Fits bayesTFR's model (Alkema et al. 2011) to national series, and projects them.

    Args:
        table: A table of countries, or of regions, whose national row or mean is then taken.
        countries: Codes, names or ISO codes; by default all that the table has.
        world: A bayesTFR run or a fit of our own, whose world parameters are used; or the
            year of a built-in world. By default the latest built-in one.
        fit_world: Fit the world's parameters too. That needs a table of many countries.
        through: The last year to use. The built-in world is then one that saw nothing later.
        end_year: The last period's label is at most this.
        annual: Annual or five-year steps; by default those of `world`, or else of the table.
        trajectories, seed, min_tfr, threads: As for `project`.
        match: A published median, with any 80% and 95% bounds, for the trajectories to meet.
        weights: For the mean of regions that have no national row.
        chains: By default 4.
        iterations: Of each chain of `fit_world`. By default they go on until they converge.
        out, overwrite, engine: Also write the result, as `National.write` does.
    """
    if fit_world and world is not None:
        raise InputError("Give either --world or --fit-world.")
    if iterations is not None and not fit_world:
        raise InputError("--iterations belongs to --fit-world.")
    options = FitOptions(
        seed=checked_seed(seed),
        end_year=whole_number(end_year, "--end-year", FIRST_YEAR, LAST_YEAR),
        trajectories=whole_number(trajectories, "--trajectories", 1, MAX_TRAJECTORIES),
        min_tfr=number(min_tfr, "--min-tfr", 0, 5),
        threads=checked_threads(threads),
        chains=optional_whole(chains, "--chains", 2, 50),
        iterations=optional_whole(iterations, "--iterations", 20, 10**8),
    )
    last_year, notes = optional_year(through, "--through"), Notes()
    if out is not None:
        refuse_to_replace_national(Path(out), overwrite)
    given = read_world(world, engine)
    tables = _tables(table, [as_country(c) for c in as_list(countries)], bool(fit_world), notes)
    tables = _on_step(tables, annual, given if isinstance(given, World) else None, notes)
    unread = table if isinstance(table, UnreadTable) else None
    weight_table = None if weights is None else read_weights(weights, unread)
    nations = _nations(tables, weight_table, last_year, notes)
    announce(notes)
    figures = read_match(match, [nation.country for nation in nations])
    under = None if fit_world else world_for(given, tables[0].step, last_year)
    national = _fit(nations, under, last_year, reaching(options, figures))
    if figures:
        national = _matched(national, figures, options)
    announce(dict.fromkeys(note for c in national.countries for note in national.load(c).notes))
    if out is not None:
        write_national(national, Path(out), overwrite, engine)
    return National(national)


def _matched(national: NationalData, figures: Figures, options: FitOptions) -> NationalData:
    years = national.years[national.years <= options.end_year]
    if len(years) < 2:
        raise InputError(f"Nothing to project: the table goes on to --end-year {options.end_year}.")
    paths = {
        country: up_to(matched(national.load(country), figures, options.min_tfr), options.end_year)
        for country in national.countries
    }
    return replace(national, years=years, load=paths.__getitem__)


def _tables(
    source: RegionalSource, wanted: list[Country], several: bool, notes: Notes
) -> list[CountryTable]:
    """All countries are read, because only then is it known which rows are countries."""
    with collected() as said:
        table = open_table(source, [], Kind.NATIONS)
    tables = as_nations(table.countries, several=several)
    if len(wanted) == 1 and [own.country for own in tables] == [Country()]:
        with collected() as said:  # With the country's name, the reader can find its row.
            tables = as_nations(open_table(source, wanted, Kind.NATIONS).countries, several=several)
    chosen = chosen_countries(tables, wanted, table.source)
    about_others = {n for t in tables for n in t.notes} - {n for t in chosen for n in t.notes}
    announce(note for note in said if note not in about_others)
    return with_codes(chosen, notes)


def _on_step(
    tables: list[CountryTable], annual: bool | None, world: World | None, notes: Notes
) -> list[CountryTable]:
    default_step = world.step if world else tables[0].step
    step = default_step if annual is None else 1 if annual else 5
    if world and world.step != step:
        raise InputError(
            f"The step asked for is not that of {world.source}. Leave out --annual and --five-year."
        )
    if step < tables[0].step:
        raise InputError(
            "An annual fit needs annual values, but the table has five-year ones. Use a five-year "
            "--world, or none."
        )
    tables = [table.in_five_year_periods(notes) if step == 5 else table for table in tables]
    if any(table.averages_an_annual_nation for table in tables):
        notes.add(f"This {KEEPS_FIVE_YEARS}")
    return tables


def _nations(
    tables: Sequence[CountryTable], weights: WeightTable | None, through: int | None, notes: Notes
) -> list[NationalSeries]:
    if through is not None:
        tables, weights = [t.through(through) for t in tables], weights and weights.through(through)
    usable = [t for t in tables if any(np.isfinite(x.observed).any() for x in (t, t.total or t))]
    if not usable:
        raise InputError(f"The table has no value up to --through {through}.")
    if len(usable) < len(tables):
        kept = {table.country for table in usable}
        lost = listing(table.country for table in tables if table.country not in kept)
        notes.warn(f"Left out for want of values up to {through}: {lost}.")
    nations = [national_series(table, weights) for table in usable]
    return [
        replace(nation, notes=(*screen(table), *nation.notes))
        for nation, table in zip(nations, usable, strict=True)
    ]


def _fit(
    nations: list[NationalSeries], world: World | None, through: int | None, options: FitOptions
) -> NationalData:
    from subtfr.national.model import countries  # needs Numba

    notes = Notes()
    if world and through is not None and world.last_seen > through:
        notes.warn(
            f"The values after {through} are left out, but {world.source} has seen years up to "
            f"{world.last_seen}. For a fair test of forecasts, use --fit-world."
        )
    national = (
        countries.fit_all(nations, world, options)
        if world
        else countries.fit_with_world(nations, options, notes)
    )
    return with_notes(national, notes)
