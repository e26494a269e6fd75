"""The result of a run: one projection for each country."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from subtfr.api.projection import Projection
from subtfr.api.types import FilePath, Place, Shapes, Years
from subtfr.base.countries import Country, as_country, find_country
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError
from subtfr.base.notes import listing
from subtfr.reporting.overview import run_overview
from subtfr.reporting.publishing import make_request, publish
from subtfr.results.data import ResultData
from subtfr.results.summaries import PendingResult
from subtfr.storage.live import as_r_list
from subtfr.storage.writing import WriteOptions, write_results

if TYPE_CHECKING:
    import pandas as pd


class MissingCountryError(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Entry:
    record: Mapping[str, Any]
    load: Callable[[], ResultData]


class Projections(Mapping[int, Projection], Shown):
    """A `Projection` for each country, by code, name or ISO code. Iterating gives the codes."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._entries = {Country(e.record["country_code"], e.record["country"]): e for e in entries}

    @classmethod
    def of(cls, results: Iterable[ResultData]) -> "Projections":
        return cls(Entry(data.record, partial(lambda own: own, data)) for data in results)

    def __getitem__(self, country: Place) -> Projection:
        found = find_country(as_country(country), self._entries)
        if found is None:
            known = listing(self._entries, 12)
            raise MissingCountryError(f"The result has no country '{country}'. It has {known}.")
        return Projection(self._entries[found].load())

    def __iter__(self) -> Iterator[int]:
        return (country.code or 0 for country in self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def summary(self, *, intervals: Sequence[float] = (80, 95)) -> "pd.DataFrame":
        """The summaries of all countries, one under the other."""
        import pandas as pd

        return pd.concat([p.summary(intervals=intervals) for p in self.values()], ignore_index=True)

    def write(
        self,
        out: FilePath,
        *,
        overwrite: bool = False,
        intervals: Sequence[float] = (80, 95),
        trajectory_csv: bool = False,
        rds: bool = False,
        engine: str = "auto",
    ) -> None:
        """Writes `out/subnat/c<code>` for bayesTFR and bayesPop, wholly or not at all.

        Args:
            out: A folder, which may hold other things; they are left as they are.
            overwrite: Whether an earlier result for the same country may be replaced.
            intervals: Those of the summary, in per cent.
            trajectory_csv: Also write the trajectories as bayesPop's `tfr.file`.
            rds: Also write the summary as an .rds file.
            engine: Has no effect on the files, which are written without R.
        """
        options = WriteOptions(overwrite, intervals, trajectory_csv, rds, engine)
        write_results(map(PendingResult.of, self._results()), list(self), Path(out), options)

    def report(
        self,
        path: FilePath | None = None,
        *,
        charts: FilePath | None = None,
        map: Shapes | None = None,
        years: Years | None = None,
        same_axis: bool = False,
        replacement: bool = False,
    ) -> None:
        """Writes what is handed over. Only the files of an earlier report are replaced.

        Args:
            path: Its ending chooses a self-contained page (.html), a workbook (.xlsx) or a
                document of charts (.pdf).
            charts: A folder that gets a PNG for each region.
            map: GeoJSON of the regions, whose shapes are matched by code or name.
            years: Those of the table, the findings and the maps; by default round ones.
            same_axis: All charts have one y axis.
            replacement: The charts show the replacement level.
        """
        request = make_request(path, charts, map, years, same_axis, replacement)
        publish([entry.load for entry in self._entries.values()], request)

    def to_r(self, *, out: FilePath | None = None) -> Any:
        """An R list of live `bayesTFR.prediction` objects by country code, through rpy2."""
        return as_r_list(self._results(), list(self), None if out is None else Path(out))

    def _results(self) -> Iterator[ResultData]:
        return (entry.load() for entry in self._entries.values())

    def _overview(self) -> tuple[str, Rows]:
        return run_overview([entry.record for entry in self._entries.values()])


def code_in(result: Projections, country: Place) -> int | None:
    """Without loading the country."""
    found = find_country(as_country(country), result._entries)  # noqa: SLF001
    return found.code if found else None
