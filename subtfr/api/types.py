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
# {"geo": "SE*"}, or texts like "geo=SE*".
Conditions: TypeAlias = Mapping[str, Places] | Texts

# A file, a pandas or R data frame, or a dict of columns.
Table: TypeAlias = "FilePath | pd.DataFrame | RObject | Mapping[str, Sequence[object]]"
# A table, or a weight for each region.
Weights: TypeAlias = "Table | Mapping[int, float] | Mapping[str, float] | pd.Series[float]"
# Years by trajectories.
Paths: TypeAlias = "NDArray[floating[Any]] | Sequence[Sequence[float]] | pd.Series[float]"
# A GeoJSON file, or its parsed content.
Shapes: TypeAlias = FilePath | Mapping[str, Any]
SeveralAxes: TypeAlias = "Sequence[Axes] | NDArray[object_]"


class WriteArguments(TypedDict, total=False):
    """As `Projections.write` describes them."""

    overwrite: bool
    intervals: Sequence[float]
    trajectory_csv: bool
    rds: bool
    engine: str


class ReportArguments(TypedDict, total=False):
    """As `Projections.report` describes them."""

    charts: FilePath | None
    map: Shapes | None
    years: Years | None
    same_axis: bool
    replacement: bool
