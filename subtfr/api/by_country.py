"""The result of a run: one projection for each country."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from subtfr.api.options import REPORT, WRITE
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.types import FilePath, Place, Shapes, Texts, Years
from subtfr.base.countries import Country, as_country, find_country
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError
from subtfr.base.notes import listing, quoted
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.overview import run_overview
from subtfr.reporting.publishing import publish
from subtfr.reporting.request import checked_request
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.record import Record
from subtfr.results.summaries import PendingResult
from subtfr.storage.live import as_r_list
from subtfr.storage.options import WriteOptions
from subtfr.storage.variants import ONLY_VARIANT, write_variants

if TYPE_CHECKING:
    import pandas as pd


class MissingCountryError(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Entry:
    """One country, which is loaded only when it is used."""

    record: Record
    load: Callable[[], ResultData]

    @property
    def country(self) -> Country:
        return Country(self.record.country_code, self.record.country)


class Projections(Mapping[int, Projection], Shown):
    """A `Projection` for each country, by code, name or ISO code. Iterating gives the codes.

    `project`, `run` and `read_projection` return one. If it has several variants, choose one from
    `variants` before you choose a country. Its summaries, `write` and `report` cover them all.

    Example:
        >>> table, variants = map(subtfr.example_path, ["office.csv", "variants.csv"])
        >>> result = subtfr.project(table, variants, variant=["low", "high"], seed=1)
        >>> list(result.variants)
        ['low', 'high']
        >>> result.variants["low"]["Avalonia"].country_code
        9001
    """

    def __init__(self, entries: Mapping[str, Sequence[Entry]]) -> None:
        self._by_variant = entries
        self._countries = [entry.country for entry in next(iter(entries.values()))]

    @classmethod
    def of(cls, results: Mapping[str, Iterable[ResultData]]) -> "Projections":
        """For subtfr's own use."""
        return cls({
            name: [Entry(data.record, partial(lambda kept: kept, data)) for data in own]
            for name, own in results.items()
        })  # fmt: skip

    @property
    def variants(self) -> dict[str, "Projections"]:
        """The result of each variant, by its name. It is empty unless several were projected."""
        several = {name: own for name, own in self._by_variant.items() if name != ONLY_VARIANT}
        return {name: Projections({ONLY_VARIANT: own}) for name, own in several.items()}

    def __getitem__(self, country: Place) -> Projection:
        found = find_country(as_country(country), self._countries)
        if found is None:
            known = listing(self._countries, 12)
            raise MissingCountryError(f"The result has no country '{country}'. It has {known}.")
        return Projection(self._of_the_only_variant()[self._countries.index(found)].load())

    def __contains__(self, country: object) -> bool:
        return code_in(self, country) is not None

    def __iter__(self) -> Iterator[int]:
        return (country.code or 0 for country in self._countries)

    def __len__(self) -> int:
        return len(self._countries)

    @public()
    def summary(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> "pd.DataFrame":
        """Return the `Projection.summary` of all countries and variants, in one DataFrame."""
        return self._stacked(lambda own: own.summary(intervals=intervals))

    @public()
    def nation_summary(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> "pd.DataFrame":
        """Return the `Projection.nation_summary` of all countries and variants, as one table."""
        return self._stacked(lambda own: own.nation_summary(intervals=intervals))

    @public()
    def by_age(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> "pd.DataFrame":
        """Return the `Projection.by_age` of all countries and variants, as one table."""
        return self._stacked(lambda own: own.by_age(intervals=intervals))

    @public()
    def mean_age(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> "pd.DataFrame":
        """Return the `Projection.mean_age` of all countries and variants, as one table."""
        return self._stacked(lambda own: own.mean_age(intervals=intervals))

    @public()
    def births(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> "pd.DataFrame":
        """Return the `Projection.births` of all countries and variants, as one table."""
        return self._stacked(lambda own: own.births(intervals=intervals))

    @public(WRITE)
    def write(
        self,
        out: FilePath,
        *,
        overwrite: bool = False,
        intervals: Sequence[float] = DEFAULT_INTERVALS,
        trajectory_csv: bool = False,
        rds: bool = False,
        engine: str = "auto",
    ) -> None:
        """Write `out/subnat/c<code>` for bayesTFR and bayesPop, wholly or not at all.

        Several variants go to `out/<variant>/subnat`. Nothing is returned.

        Args:
            out: A folder. Other things that it holds are left as they are.
            <options>
        """
        options = WriteOptions.of(WRITE.checked(locals()))
        results = {
            name: (PendingResult.of(entry.load()) for entry in entries)
            for name, entries in self._by_variant.items()
        }
        write_variants(results, list(self), Path(out), options)

    @public(REPORT)
    def report(
        self,
        path: FilePath | None = None,
        *,
        charts: FilePath | None = None,
        map: Shapes | None = None,
        measures: Texts | None = None,
        years: Years | None = None,
        title: str | None = None,
        source: str | None = None,
        same_axis: bool = False,
        replacement: bool = False,
    ) -> None:
        """Write the projection as an HTML report, a workbook or a PDF, or as charts.

        Only the files of an earlier report are replaced. Nothing is returned.

        Args:
            <options>
        """
        options = ReportOptions.of(REPORT.checked(locals()))
        results = results_in(self)
        publish(results, checked_request(options, [path] if path else [], results))

    @public()
    def to_r(self, *, out: FilePath | None = None) -> Any:
        """Return an R list of live `bayesTFR.prediction` objects by country code, through rpy2."""
        results = (entry.load() for entry in self._of_the_only_variant())
        return as_r_list(results, list(self), None if out is None else Path(out))

    def _of_the_only_variant(self) -> Sequence[Entry]:
        if names := list(self.variants):
            raise InputError(
                f"The result has the variants {quoted(names)}. Choose one first, as in "
                f"`result.variants[{names[0]!r}]`, or open its own folder."
            )
        return self._by_variant[ONLY_VARIANT]

    def _entries(self) -> list[Entry]:
        """Return them by country, and within a country by variant."""
        return [x for country in zip(*self._by_variant.values(), strict=True) for x in country]

    def _stacked(self, table_of: "Callable[[Projection], pd.DataFrame]") -> "pd.DataFrame":
        import pandas as pd

        tables = [table_of(Projection(entry.load())) for entry in self._entries()]
        return pd.concat(tables, ignore_index=True)

    def _overview(self) -> tuple[str, Rows]:
        return run_overview([entry.record for entry in self._entries()])


def code_in(result: Projections, country: object) -> int | None:
    """Find a country without loading it."""
    found = find_country(as_country(country), result._countries)  # noqa: SLF001
    return found.code if found else None


def results_in(result: Projections) -> list[ResultData]:
    return [entry.load() for entry in result._entries()]  # noqa: SLF001
