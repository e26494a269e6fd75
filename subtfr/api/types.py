"""What the public functions accept. These are for type checkers and readers, not for run time."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypedDict

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from numpy import floating, object_
    from numpy.typing import NDArray


class RObject(Protocol):
    """A live R object, through rpy2."""

    @property
    def rclass(self) -> Iterable[str]: ...


FilePath: TypeAlias = str | os.PathLike[str]
# A country or a region goes by code or name; a country also by ISO code.
Place: TypeAlias = int | str
Places: TypeAlias = Place | Iterable[Place]
Texts: TypeAlias = str | Iterable[str]
Years: TypeAlias = int | Iterable[int]
# "2026-2030" or (2026, 2030), or several of them.
YearRanges: TypeAlias = str | Sequence[int] | Iterable[str | Sequence[int]]
# {"geo": "SE*"}, or texts like "geo=SE*".
Conditions: TypeAlias = Mapping[str, Places] | Texts
# {"East": ["East", "West"]}, or texts like "East=East,West".
Mergers: TypeAlias = Mapping[str, Places] | Texts

# A file, a pandas or R data frame, or a dict of columns.
Table: TypeAlias = "FilePath | pd.DataFrame | RObject | Mapping[str, Sequence[object]]"
# A table, or a table with options of its own: {"file": "women.xlsx", "sheet": "2024"}.
OtherTable: TypeAlias = "Table | Mapping[str, object]"
# Such a table, or a weight for each region.
Weights: TypeAlias = "OtherTable | Mapping[int, float] | Mapping[str, float] | pd.Series[float]"
# {"North": ["East", "West"]}, or a table with a column of regions and a column of groups.
Groups: TypeAlias = "Mapping[str, Places] | FilePath | pd.DataFrame"
# Years by trajectories.
Paths: TypeAlias = "NDArray[floating[Any]] | Sequence[Sequence[float]] | pd.Series[float]"
# A GeoJSON or TopoJSON file, or its parsed content.
Shapes: TypeAlias = FilePath | Mapping[str, Any]
SeveralAxes: TypeAlias = "Sequence[Axes] | NDArray[object_]"


class TableArguments(TypedDict, total=False):
    """The options that any table can have. `read_regional` describes them."""

    sheet: Texts | None
    header_row: int | None
    where: Conditions | None
    sum_over: Texts | None
    year_column: str | None
    value_column: str | None
    age_column: str | None
    births_column: str | None
    women_column: str | None
    year: int | str | None
    per: float | None
    missing_ages: str | None
    decimal_mark: str | None
    encoding: str | None


class RegionalArguments(TableArguments, total=False):
    """The table of regions has five more."""

    region_column: Texts | None
    exclude: Places | None
    national_row: Places | None
    se_column: Texts | None
    relative_se: float | None


class InputArguments(RegionalArguments, total=False):
    """The options for reading the table of regions and the national simulation."""

    annual: bool | None
    subdir: str
    engine: str


class WriteArguments(TypedDict, total=False):
    """As `Projections.write` describes them."""

    overwrite: bool
    intervals: Sequence[float]
    trajectory_csv: bool
    rds: bool
    engine: str


class ProjectArguments(RegionalArguments, WriteArguments, total=False):
    subdir: str


class ReportArguments(TypedDict, total=False):
    """As `Projections.report` describes them."""

    charts: FilePath | None
    map: Shapes | None
    measures: Texts | None
    years: Years | None
    title: str | None
    source: str | None
    same_axis: bool
    replacement: bool
    regions: Places | None
    groups: "Groups | None"
    weights: "Weights | None"
    sum_years: YearRanges | None
    language: FilePath | None
