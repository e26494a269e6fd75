"""The functions that open national trajectories or a result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias, Unpack

from subtfr.api.by_country import Projections
from subtfr.api.inputs import National, RegionalTable
from subtfr.api.options import READ_PROJECTION
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.types import (
    FilePath,
    OtherTable,
    Paths,
    Place,
    Table,
    TableArguments,
)
from subtfr.base.options.declaring import Input
from subtfr.base.paths import as_path
from subtfr.pipeline.options import DEFAULT_SUBDIR, READ_NATIONAL, InputOptions
from subtfr.pipeline.sources import national_of, open_national
from subtfr.storage.reading import open_results
from subtfr.storage.variants import folders_by_variant

RegionalSource: TypeAlias = "RegionalTable | Table"
NationalSource: TypeAlias = "National | Projection | Projections | OtherTable | Paths"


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
    return National(open_national(Input(source, given), years))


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
    given = InputOptions.from_arguments(READ_PROJECTION.checked(locals()))
    folders = folders_by_variant(as_path(folder))
    return Projections(open_results(folders, national_of(given), given.engine))
