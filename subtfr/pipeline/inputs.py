"""Reads all the inputs of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from subtfr.base.countries import as_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, flags
from subtfr.counts.weights import WeightTable, read_weights
from subtfr.counts.women.file import WomenFile
from subtfr.counts.women.reading import open_women
from subtfr.national.data import NationalData
from subtfr.national.figures import Figures
from subtfr.national.series import as_history, national_series
from subtfr.national.world import World
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.assumptions import Assumptions, read_assumptions
from subtfr.pipeline.options import ProjectOptions
from subtfr.pipeline.pairing import paired
from subtfr.pipeline.regional_table import open_table
from subtfr.pipeline.sources import national_of, read_match, read_world
from subtfr.pipeline.stored_job import job_of
from subtfr.results.result_set import ONLY_VARIANT
from subtfr.tables.meaning.nations import chosen_countries
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.options import as_texts, opened

if TYPE_CHECKING:
    from subtfr.tables.meaning.locations import Locations


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """All that was read. Each table's country has the name and code that the nation gives it."""

    regional: TableData
    # Without a national run, this is the table's own series, in which nothing is projected yet.
    national: NationalData
    is_table_alone: bool = False
    variants: Mapping[str, NationalData] = field(default_factory=dict)  # only if there are several
    fits_nation: bool = False  # true for a table alone, and for a table with published figures
    world: World | int | None = None  # the world that the nation is then fitted under
    figures: Figures | None = None  # the published figures that the nation must meet
    weights: WeightTable | None = None
    locations: str | None = None  # the source of the regions' codes
    wants_ages: bool = False
    women: WomenFile | None = None  # the future women
    assumptions: Assumptions | None = None
    job: Mapping[str, Any] = field(default_factory=dict)  # the job file that repeats the run

    @property
    def tables(self) -> tuple[CountryTable, ...]:
        return self.regional.countries

    @property
    def excluded(self) -> list[str]:
        """The user's --exclude, whether it was given here or when the table was read."""
        return as_texts(self.regional.unread and self.regional.unread.options.exclude)

    def by_variant(self) -> dict[str, "Inputs"]:
        """Return the inputs under each variant's nation, by the name of the variant."""
        variants = self.variants or {ONLY_VARIANT: self.national}
        return {name: replace(self, national=national) for name, national in variants.items()}

    def under(self, national: NationalData) -> "Inputs":
        """Return the inputs under this nation, which is then taken just as it is."""
        return replace(self, national=national, fits_nation=False, figures=None)


def read_inputs(
    regional: object, options: ProjectOptions, *, takes_variants: bool = False
) -> Inputs:
    """Read the table `regional`, and every other input that the options name."""
    runs: dict[str, NationalData] = {}  # the national trajectories of each variant
    for variant in options.variant or [None]:
        opened_run = national_of(options, variant, takes_variants=takes_variants)
        if opened_run:
            runs[variant or ONLY_VARIANT] = opened_run
    run = next(iter(runs.values()), None)

    table, weights, locations = _read_regions(regional, run, options)
    countries = [country_table.country for country_table in table.countries]
    figures = read_match(options.match, countries)
    published = run.figures if run else None
    if figures and published:
        raise InputError(
            f"{published.source} holds published figures already. Give it or {flags.match}, not "
            "both."
        )
    fits_nation = run is None or published is not None
    if not fits_nation:
        options.refuse_options_of_a_fit()
    if run:
        national = run
    else:
        series = [national_series(country, weights) for country in table.countries]
        national = as_history(series, table.source)
    return Inputs(
        regional=table,
        national=national,
        is_table_alone=run is None,
        variants=runs if len(runs) > 1 else {},
        fits_nation=fits_nation,
        world=read_world(options.world),
        figures=figures or published,
        weights=weights,
        locations=locations.source if locations else None,
        wants_ages=options.wants_ages or table.ages is not None,
        women=open_women(options.women, "women") if options.women else None,
        assumptions=read_assumptions(options.assume) if options.assume else None,
        job=job_of(regional, run, options),
    )


def _read_regions(
    source: object, run: NationalData | None, options: ProjectOptions
) -> "tuple[TableData, WeightTable | None, Locations | None]":
    """Read the table with its weights and its locations, and pair its countries with the run's."""
    notes = Notes()
    wanted = [as_country(country) for country in options.countries or ()]
    if run and options.parent is None:
        wanted = [run.find(country) for country in wanted]
    locations = None
    if options.locations:
        from subtfr.tables.meaning.locations import read_locations

        with opened(options.locations, "locations") as unread:
            locations = read_locations(unread)
    table = open_table(source, vars(options), wanted, locations=locations, through=options.through)
    tables = chosen_countries(table.countries, wanted, table.source)
    if locations and len(tables) > 1:
        raise InputError(
            f"{flags.locations} needs a table of one country: choose it with {flags.country}."
        )
    if locations:
        tables = [locations.recoded(tables[0], notes)]
    weights = read_weights(options.weights, table.unread) if options.weights else None
    if weights and options.parent is not None:
        weights = weights.for_parent(tables[0].country)
    table = replace(table, countries=tuple(paired(tables, run, options.parent, notes)))
    announce(notes)
    return table.with_notes(notes), weights, locations
