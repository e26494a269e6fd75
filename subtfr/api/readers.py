"""Opens tables, national trajectories and results, and decides what kind each source is."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, Unpack, cast

from bayestfr_bridge import live
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.prediction import Prediction, read_prediction
from subtfr.api.by_country import Entry, Projections
from subtfr.api.inputs import National, RegionalTable
from subtfr.api.options import (
    DEFAULT_SUBDIR,
    READ_NATIONAL,
    READ_PROJECTION,
    READ_REGIONAL,
    InputOptions,
    NationalOptions,
)
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.public_object import data_of
from subtfr.api.screened import screened
from subtfr.api.types import (
    Conditions,
    FilePath,
    OtherTable,
    Paths,
    Place,
    Places,
    Table,
    TableArguments,
    Texts,
)
from subtfr.base.countries import Country, as_code, as_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, announce, flags, listing
from subtfr.base.options.declaring import Input
from subtfr.base.options.languages import advising_on
from subtfr.base.paths import as_path
from subtfr.national.bayestfr import from_prediction, regional_folder
from subtfr.national.data import NationalData
from subtfr.national.figures import Figures
from subtfr.national.world import BUILT_IN_YEARS, World, world_of_run
from subtfr.results.data import ResultData
from subtfr.results.nations import as_national, inherited_origin
from subtfr.storage import stored_present
from subtfr.storage.national import with_stored_record
from subtfr.storage.reading import (
    are_small,
    as_it_was_made,
    read_country,
    read_record,
    record_if_any,
    with_national,
)
from subtfr.storage.variants import folders_by_variant, refuse_several_variants
from subtfr.tables.meaning.regional import read_table
from subtfr.tables.options import FILE_OPTIONS, TableOptions, UnreadTable, opened

RegionalSource: TypeAlias = "RegionalTable | Table"
NationalSource: TypeAlias = "National | Projection | Projections | OtherTable | Paths"


@public(READ_REGIONAL)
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
    national_row: Places | None = None,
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
    """Read the observed TFR of regions, from a wide or a long table.

    Args:
        source: A text file, a workbook, or a file of R, Stata or PX-Web. It may also be a pandas
            or R data frame, or a dict of columns. Rates by age are summed to TFR.
        <options>

    Returns:
        A `RegionalTable`, which `project` and `validate` take.

    Raises:
        InputError: With the file, row and column, for whatever cannot be read in just one way.

    Example:
        >>> table = subtfr.read_regional(subtfr.example_path("office.csv"), exclude="Lakeland")
        >>> table.to_frame()["name"].nunique()
        7
    """
    given = READ_REGIONAL.checked(locals())
    countries = [as_country(each) for each in given["country"] or ()]
    unread = UnreadTable(source, TableOptions.of(given))
    table = read_table(unread, countries, through=given["through"])
    table = replace(table, countries=tuple(map(screened, table.countries)))
    return RegionalTable(table, Input(source, READ_REGIONAL.without_defaults(given)))


@public(READ_NATIONAL)
def read_national(
    source: NationalSource,
    *,
    subdir: str = DEFAULT_SUBDIR,
    engine: str = "auto",
    years: Iterable[int] | None = None,
    country: Place | None = None,
    present_year: int | None = None,
    variant: str | None = None,
    **table_options: Unpack[TableArguments],
) -> National:
    """Open national trajectories.

    Args:
        source: A simulation's folder, or a live `bayesTFR.prediction` through rpy2. Or a table:
            of trajectories (LocID, Year, Trajectory, TF), of variants, or of a published median
            and its bounds. Or a DataFrame or array of years by trajectories. Or a regional
            result, whose regions then stand in for countries.
        years: The years of an array. Five-year periods go by their label: 2018 for 2015-2020.
        <options>

    Returns:
        A `National`, which `project` takes as `national`. Published figures also serve as `match`.

    Example:
        >>> national = subtfr.read_national(subtfr.example_path("national"))
        >>> national.countries[9001]
        'Avalonia'
    """
    given = READ_NATIONAL.checked(locals() | table_options)
    own, unread = NationalOptions.of(given), UnreadTable(source, TableOptions.of(given))
    if simulation := _simulation(source, own.subdir, own.engine):
        _check_options_of_simulation(simulation, given, isinstance(source, National))
        if isinstance(source, National):
            return source
        return National(simulation, Input(source, READ_NATIONAL.without_defaults(given)))
    from subtfr.national.scenarios import read_scenarios  # needs pandas

    if present_year is None and isinstance(source, str | os.PathLike):
        given["present_year"] = stored_present(as_path(source))
    national = read_scenarios(unread, years, own.country, given["present_year"], own.variant)
    return National(national, Input(source, READ_NATIONAL.without_defaults(given)))


def _check_options_of_simulation(
    simulation: NationalData, given: Mapping[str, Any], was_read: bool
) -> None:
    name, what = simulation.source, "has already been read" if was_read else "is a simulation"
    if TableOptions.of(given) != TableOptions():
        raise InputError(f"{name} {what}, and takes no table options.")
    if given["variant"] is not None:
        raise InputError(f"{flags.variant} needs a table of variants, and {name} {what}.")
    unused = [key for key in ("country", "present_year") if given[key] is not None]
    unused += ["subdir"] * (was_read and given["subdir"] != DEFAULT_SUBDIR)
    announce(
        Note(f"{name} {what}, so its `{key}` is not used.", NoteKind.WARNING) for key in unused
    )


def open_national(
    given: InputOptions, variant: str | None = None, *, run_has_variants: bool = False
) -> National | None:
    """Open the national source. Only `project` has --variant; elsewhere it is the file's option."""
    if given.national is None:
        return None
    options = {"subdir": given.subdir, "engine": given.engine, **given.national.options}
    if variant is not None and options.setdefault("variant", variant) != variant:
        raise InputError(
            f"{flags.variant} is also among the national file's own options. Give it once."
        )
    its_own = [] if run_has_variants else NationalOptions.declared("variant")
    with advising_on("national", [*FILE_OPTIONS, *its_own]):
        return read_national(given.national.source, **options)


def read_match(given: Input | None, countries: Sequence[Country]) -> Figures | None:
    if given is None:
        return None
    from subtfr.national.scenarios import read_figures  # needs pandas

    if isinstance(given.source, National):
        figures = data_of(given.source).figures
    else:
        with opened(given, "match") as unread:
            figures = read_figures(unread, given.options.get("country"))
    if figures is None:
        raise InputError(f"{flags.match} needs a published median: call its column 'median'.")
    figures.check_serves(countries)
    return figures


def read_world(source: NationalSource | int | None, engine: str = "auto") -> World | int | None:
    """Return the world parameters of a run, or the year of a built-in world."""
    is_plain = isinstance(source, numbers.Real) or (
        isinstance(source, str) and not Path(source).is_dir()
    )
    if is_plain and (year := as_code(source)) is not None:
        if year not in BUILT_IN_YEARS:
            raise InputError(
                f"{flags.world}: the built-in worlds are those of {listing(BUILT_IN_YEARS, 10)}."
            )
        return year
    return (
        None
        if source is None
        else world_of_run(data_of(read_national(cast(Any, source), engine=engine)))
    )


def _simulation(source: NationalSource, subdir: str, engine: str) -> NationalData | None:
    """Open a simulation or a regional result. Return None for a table or an array."""
    if isinstance(source, National):
        return data_of(source)
    if isinstance(source, Projection | Projections):
        return _from_projection(source)
    if live.is_r_object(source) and "data.frame" not in list(getattr(source, "rclass", ())):
        return _from_prediction(live.prediction_from_r(source), "the R object")
    if not isinstance(source, str | os.PathLike):
        return None
    path = as_path(source)
    if not path.exists():
        raise InputError(f"The national simulation {path} is missing.")
    refuse_several_variants(path)
    if not path.is_dir() and not (path.suffix == ".rda" and any(path.parent.glob("traj_country*"))):
        return None
    prediction = read_prediction(regional_folder(path, subdir) or path, get_engine(engine), subdir)
    return _from_prediction(prediction, str(path))


def _from_prediction(prediction: Prediction, source: str) -> NationalData:
    folder = prediction.directory.parent
    record = record_if_any(folder)
    national = from_prediction(
        as_it_was_made(prediction),
        source,
        record.inputs.national_fitted_to,
        inherited_origin(record),
    )
    return with_stored_record(national, folder)


def _from_projection(source: Projection | Projections) -> NationalData:
    if isinstance(source, Projections):
        if len(source) != 1:
            raise InputError("Give one country's projection as the national one: result[country].")
        source = next(iter(source.values()))
    return as_national(data_of(source))


@public(READ_PROJECTION)
def read_projection(
    folder: FilePath, *, national: NationalSource | None = None, engine: str = "auto"
) -> Projections:
    """Open a regional result of this package or of bayesTFR.

    A country is loaded when it is first used. The trajectories of a large result stay on disk, and
    are read as they are needed.

    Args:
        folder: The output folder, its `subnat`, or one `subnat/c<code>`.
        <options>

    Returns:
        A `Projections`, as `project` returns it.

    Example:
        >>> subtfr.project(subtfr.example_path("office.csv"), seed=1).write("stored")
        >>> subtfr.read_projection("stored")["Avalonia"].record["seed"]
        1
    """
    given = InputOptions.of(READ_PROJECTION.checked(locals()))
    folders = folders_by_variant(as_path(folder))
    return open_folders(folders, open_national(given), given.engine)


def open_folders(
    folders: Mapping[str, Sequence[Path]], national: National | None, engine: str
) -> Projections:
    """`folders` has the countries' folders under each variant."""
    get_engine(engine)
    parents = data_of(national) if national else None
    fit_in_memory = cache(lambda: are_small([x for own in folders.values() for x in own]))

    def entry(folder: Path) -> Entry:
        stored = read_record(folder, engine, parents)

        def load() -> ResultData:
            data = read_country(folder, stored, engine, in_memory=fit_in_memory())
            return with_national(data, parents)

        return Entry(stored.record, cache(load))

    return Projections({name: list(map(entry, own)) for name, own in folders.items()})
