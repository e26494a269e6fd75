"""The nation of a table that comes without a national run, for `project` and `validate`."""

from collections.abc import Sequence
from dataclasses import replace

from subtfr.base.notes import Note, flags
from subtfr.national.data import NationalData
from subtfr.national.model.options import FitOptions
from subtfr.national.model.world import World, world_for
from subtfr.national.series import national_series
from subtfr.tables.meaning.country_table import CountryTable
from subtfr.tables.meaning.weights import WeightTable

NO_FIT_FOR_WORLD = f"{flags.world} is for a nation that is fitted to the table, and here none is."
KEEPS_FIVE_YEARS = (
    "uses the five-year national model, though the table is annual. Its forecast differs from the "
    f"means of the annual model, which a projection with {flags.five_year} otherwise gives."
)


def fit_to_table(
    tables: Sequence[CountryTable],
    weights: WeightTable | None,
    options: FitOptions,
    given: World | int | None = None,
    cut: int | None = None,
) -> NationalData:
    """Fit each nation. If its five-year periods are means of single years, fit those years."""
    from subtfr.national.model.averaging import in_five_year_periods
    from subtfr.national.model.countries import fit_each  # needs Numba

    def fit(own: Sequence[CountryTable], world: World, end_year: int) -> NationalData:
        nations = []
        for nation in (national_series(table, weights) for table in own):
            said = Note(
                f"{nation.country}: the nation is fitted to the {nation.basis}, {nation.span()}, "
                f"under {world.source}."
            )
            nations.append(replace(nation, notes=(said, *nation.notes)))
        return fit_each(nations, world, replace(options, end_year=end_year))

    years = [t.in_single_years() if t.averages_an_annual_nation else None for t in tables]
    has_five_year_world = isinstance(given, World) and given.step == 5
    if has_five_year_world or not any(years):
        return fit(tables, world_for(given, tables[0].step, cut), options.end_year)
    # The last period's label is at most the end year, and the period ends two years after that.
    annual = fit([own for own in years if own], world_for(given, 1, cut), options.end_year + 2)
    year = given.last_seen if isinstance(given, World) else given
    five_year = fit(tables, world_for(year, 5, cut), options.end_year)
    series = [
        national_series(table, weights) for table, own in zip(tables, years, strict=True) if own
    ]
    return in_five_year_periods(annual, series, five_year)
