"""Opens tables, national trajectories and results, and decides what kind each source is."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, cast

from bayestfr_bridge import live
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.prediction import Prediction, read_prediction
from subtfr.api.arguments import optional_year
from subtfr.api.by_country import Entry, Projections
from subtfr.api.inputs import National, RegionalTable
from subtfr.api.projection import Projection
from subtfr.api.public_object import data_of
from subtfr.api.screened import screened
from subtfr.api.types import Conditions, FilePath, Paths, Place, Places, Table, Texts
from subtfr.base.countries import Country, as_code, as_country
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import listing
from subtfr.national.bayestfr import from_prediction, regional_folder
from subtfr.national.data import NationalData
from subtfr.national.figures import Figures
from subtfr.national.model.world import BUILT_IN_YEARS, World, world_of_run
from subtfr.results.data import ResultData
from subtfr.results.nations import ancestor_seen, as_national
from subtfr.storage import stored_present, stored_record
from subtfr.storage.national import with_stored_record
from subtfr.storage.reading import (
    are_small,
    as_it_was_made,
    country_folders,
    read_country,
    read_record,
    with_national,
)
from subtfr.tables.meaning.regional import read_table
from subtfr.tables.options import TableOptions, UnreadTable

RegionalSource: TypeAlias = "RegionalTable | UnreadTable | Table"
NationalSource: TypeAlias = "National | Projection | Projections | Table | Paths"


def read_regional(
    source: Table,
    *,
    country: Places | None = None,
    region_column: Texts | None = None,
    year_column: str | None = None,
    value_column: str | None = None,
    where: Conditions | None = None,
    sheet: Texts | None = None,
    encoding: str | None = None,
    exclude: Places | None = None,
    annual: bool | None = None,
    national_row: Place | None = None,
    year: int | str | None = None,
    header_row: int | None = None,
    age_column: str | None = None,
    per: float | None = None,
    births_column: str | None = None,
    women_column: str | None = None,
    decimal_mark: str | None = None,
    missing_ages: str | None = None,
    through: int | None = None,
) -> RegionalTable:
    """Reads observed regional TFR, wide or long.

    Args:
        source: A text file, a workbook, or a file of R, Stata or PX-Web; a pandas or (through
            rpy2) R data frame; or a dict of columns. Rates by age are summed to TFR.
        country: Codes, names or ISO codes of the countries to keep. For a table without a
            country column, the country that it describes.
        region_column, year_column, value_column, age_column: Headers, where they are not found
            unaided. Several columns may name a region together.
        births_column, women_column: The same for births and women by age.
        where: Rows to keep, as in ``{"geo": "SE*", "age": ["TOTAL"]}``.
        sheet: Sheets of a workbook, or objects in an .RData file. A name may end in *.
        year: That of a table of one year.
        header_row: Its number, or 0 if there is none.
        per: How many women the values are for, such as 1000.
        decimal_mark: "." or ",", where a number such as 1.234 could be read in two ways.
        missing_ages: "zero" counts an age that has no value as one without births.
        encoding: The code page of a text file that is not Unicode.
        exclude: Names or codes of regions to leave out.
        through: The last year to use. Whatever comes later is ignored.
        annual: False averages years into five-year periods.
        national_row: The name or code of the row that is the whole, where it is not found unaided.

    Raises:
        InputError: With the file, row and column, for whatever cannot be read in just one way.
    """
    options = _table_options(locals())
    countries = [as_country(each) for each in as_list(country)]
    last_year = optional_year(through, "--through")
    table = read_table(UnreadTable(source, options), countries, through=last_year)
    return RegionalTable(replace(table, countries=tuple(map(screened, table.countries))))


def read_national(
    source: NationalSource,
    *,
    subdir: str = "predictions",
    engine: str = "auto",
    years: Iterable[int] | None = None,
    country: Place | None = None,
    present_year: int | None = None,
    variant: str | None = None,
    year_column: str | None = None,
    value_column: str | None = None,
    where: Conditions | None = None,
    sheet: Texts | None = None,
    encoding: str | None = None,
    year: int | str | None = None,
    header_row: int | None = None,
    age_column: str | None = None,
    per: float | None = None,
    births_column: str | None = None,
    women_column: str | None = None,
    decimal_mark: str | None = None,
    missing_ages: str | None = None,
) -> National:
    """Opens national trajectories.

    Args:
        source: A bayesTFR simulation's folder, or a live `bayesTFR.prediction` through rpy2.
            A table with the columns LocID, Year, Trajectory and TF; of variants; or of a published
            median and its bounds. A DataFrame or array of years by trajectories. Or a regional
            result, as a `Projection` or its folder, whose regions then stand in for countries.
        subdir: The simulation's prediction folder.
        engine: "rpy2" reads with R itself; "rdata" and "auto" need no R.
        years: An array's years. Five-year periods go by their label: 2018 for 2015-2020.
        country: The country that an array or a table without LocID describes.
        present_year: In a table or array, the last observed year. By default the first, or
            the last of ten or more on which a sample of trajectories agrees.
        variant: The column or label of a table of variants that is taken as the known path.
        year_column, value_column, where, sheet, encoding, year, header_row, age_column, per,
            births_column, women_column, decimal_mark, missing_ages: How to read a table, as
            for `read_regional`. The result can also be given as `match`.
    """
    options = _table_options(locals())
    if simulation := _simulation(source, subdir, engine):
        if options != TableOptions():
            raise InputError(f"{simulation.source} is a simulation, and takes no table options.")
        if variant is not None:
            raise InputError(
                f"--variant needs a table of variants, which {simulation.source} is not. Give it "
                "as --national."
            )
        return source if isinstance(source, National) else National(simulation)
    from subtfr.national.scenarios import read_scenarios  # needs pandas

    if present_year is None and isinstance(source, str | os.PathLike):
        present_year = stored_present(Path(source).expanduser())
    table = source if options == TableOptions() else UnreadTable(source, options)
    return National(read_scenarios(table, years, country, present_year, variant))


def _table_options(arguments: Mapping[str, Any]) -> TableOptions:
    names = (field.name for field in fields(TableOptions))
    return TableOptions(**{name: arguments[name] for name in names if name in arguments})


def read_match(source: Table | National | None, countries: Sequence[Country]) -> Figures | None:
    if source is None:
        return None
    from subtfr.national.scenarios import read_figures  # needs pandas

    figures = data_of(source).figures if isinstance(source, National) else read_figures(source)
    if figures is None:
        raise InputError("--match needs a published median: call its column 'median'.")
    figures.check_serves(countries)
    return figures


def read_world(source: NationalSource | int | None, engine: str = "auto") -> World | int | None:
    """The world parameters of a run, or the year of a built-in world."""
    is_plain = isinstance(source, numbers.Real) or (
        isinstance(source, str) and not Path(source).is_dir()
    )
    if is_plain and (year := as_code(source)) is not None:
        if year not in BUILT_IN_YEARS:
            raise InputError(
                f"--world: the built-in worlds are those of {listing(BUILT_IN_YEARS, 10)}."
            )
        return year
    return (
        None
        if source is None
        else world_of_run(data_of(read_national(cast(Any, source), engine=engine)))
    )


def _simulation(source: NationalSource, subdir: str, engine: str) -> NationalData | None:
    """None for a table or an array."""
    if isinstance(source, National):
        return data_of(source)
    if isinstance(source, Projection | Projections):
        return _from_projection(source)
    if live.is_r_object(source) and "data.frame" not in list(getattr(source, "rclass", ())):
        return _from_prediction(live.prediction_from_r(source), "the R object")
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(source).expanduser()
    if not path.exists():
        raise InputError(f"The national simulation {path} is missing.")
    if not path.is_dir() and not (path.suffix == ".rda" and any(path.parent.glob("traj_country*"))):
        return None
    prediction = read_prediction(regional_folder(path, subdir) or path, get_engine(engine), subdir)
    return _from_prediction(prediction, str(path))


def _from_prediction(prediction: Prediction, source: str) -> NationalData:
    folder = prediction.directory.parent
    national = from_prediction(
        as_it_was_made(prediction), source, ancestor_seen(stored_record(folder))
    )
    return with_stored_record(national, folder)


def _from_projection(source: Projection | Projections) -> NationalData:
    if isinstance(source, Projections):
        if len(source) != 1:
            raise InputError("Give one country's projection as the national one: result[country].")
        source = next(iter(source.values()))
    return as_national(data_of(source))


def read_projection(
    folder: FilePath, *, national: NationalSource | None = None, engine: str = "auto"
) -> Projections:
    """Opens a regional result of this package or of bayesTFR. Countries load on first use.

    The trajectories of a large result stay on disk, and are read as they are needed.

    Args:
        folder: The output folder, its `subnat`, or one `subnat/c<code>`.
        national: The national run, to show in the plots of a result of bayesTFR's.
        engine: "rpy2", "rdata" or "auto".
    """
    return open_folders(country_folders(Path(folder).expanduser()), national, engine)


def open_folders(
    folders: Sequence[Path], national: NationalSource | None, engine: str
) -> Projections:
    get_engine(engine)
    parents = None if national is None else data_of(read_national(national, engine=engine))
    fit_in_memory = cache(lambda: are_small(folders))

    def entry(folder: Path) -> Entry:
        record = read_record(folder, engine, parents)

        def load() -> ResultData:
            data = read_country(folder, record, engine, in_memory=fit_in_memory())
            return with_national(data, parents)

        return Entry(record, cache(load))

    return Projections(map(entry, folders))
