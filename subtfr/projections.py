"""The result of a run: one projection for each country."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayestfr_bridge import live
from bayestfr_bridge.engines import get_engine
from subtfr import display
from subtfr.countries import Country, as_country, find_country
from subtfr.errors import InputError
from subtfr.notes import listing
from subtfr.projection import Projection
from subtfr.result_data import ResultData
from subtfr.storage.reading import country_folders, read_country, read_record, with_national
from subtfr.storage.writing import WriteOptions, write_results

if TYPE_CHECKING:
    import pandas as pd


class MissingCountryError(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class _Entry:
    record: Mapping[str, Any]
    load: Callable[[], ResultData]


class Projections(Mapping[int, Projection]):
    """A `Projection` for each country, by code, name or ISO code. Iterating gives the codes."""

    def __init__(self, entries: Iterable[_Entry]) -> None:
        self._entries = {Country(e.record["country_code"], e.record["country"]): e for e in entries}

    @classmethod
    def of(cls, results: Iterable[ResultData]) -> "Projections":
        return cls(_Entry(data.record, partial(lambda own: own, data)) for data in results)

    def __getitem__(self, country: int | str) -> Projection:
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
        out: Any,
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
            engine: "rpy2", "rdata" or "auto".
        """
        options = WriteOptions(overwrite, intervals, trajectory_csv, rds, engine)
        write_results((e.load() for e in self._entries.values()), list(self), Path(out), options)

    def report(self, path: Any) -> None:
        """Writes one self-contained HTML file."""
        from subtfr.report.page import write_report

        write_report([entry.load for entry in self._entries.values()], Path(path))

    def to_r(self, *, out: Any = None) -> Any:
        """An R list of live `bayesTFR.prediction` objects by country code, through rpy2."""
        folder = live.temporary_folder() if out is None else Path(out).expanduser()
        self.write(folder)
        from rpy2.robjects import ListVector

        folders = {str(code): folder / "subnat" / f"c{code}" for code in self}
        return ListVector({code: live.load_prediction(path) for code, path in folders.items()})

    def _overview(self) -> tuple[str, display.Rows]:
        return display.run_overview([entry.record for entry in self._entries.values()])

    def __repr__(self) -> str:
        return display.as_text(*self._overview())

    def _repr_html_(self) -> str:
        return display.as_html(*self._overview())


def read_projection(folder: Any, *, national: Any = None, engine: str = "auto") -> Projections:
    """Opens a regional result of this package or of bayesTFR. Countries load on first use.

    Args:
        folder: The output folder, its `subnat`, or one `subnat/c<code>`.
        national: The national run, to show in the plots of a result of bayesTFR's.
        engine: "rpy2", "rdata" or "auto".
    """
    return open_folders(country_folders(Path(folder).expanduser()), national, engine)


def open_folders(folders: Sequence[Path], national: Any, engine: str) -> Projections:
    from subtfr.national import read_national

    reader = get_engine(engine)
    parents = None if national is None else read_national(national, engine=engine)

    def entry(folder: Path) -> _Entry:
        record = read_record(folder, reader, parents)
        return _Entry(
            record, cache(lambda: with_national(read_country(folder, record, reader), parents))
        )

    return Projections(map(entry, folders))
