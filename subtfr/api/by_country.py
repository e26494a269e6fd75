"""The result of a run: one projection for each country."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from subtfr.api.options import REPORT, WRITE
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.stacked import Stacked
from subtfr.api.types import (
    FilePath,
    Groups,
    Place,
    Places,
    Shapes,
    Texts,
    Weights,
    YearRanges,
    Years,
)
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError
from subtfr.base.notes import listing
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.overview import run_overview
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.storage.live import as_r_list
from subtfr.storage.options import WriteOptions
from subtfr.storage.output import write_results

if TYPE_CHECKING:
    pass


class MissingCountryError(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class Projections(Stacked, Mapping[int, Projection], Shown):
    """A `Projection` for each country, by code, name or ISO code. Iterating gives the codes.

    `project`, `run` and `read_projection` return one. If it has several variants, choose one from
    `variants` before you choose a country. Its tables, `write` and `report` cover them all.
    It has the methods of a `Projection`, except for the plots.

    Example:
        >>> table, variants = map(subtfr.example_path, ["office.csv", "variants.csv"])
        >>> result = subtfr.project(table, variants, variant=["low", "high"], seed=1)
        >>> list(result.variants)
        ['low', 'high']
        >>> result.variants["low"]["Avalonia"].country_code
        9001
    """

    @classmethod
    def of(cls, results: Mapping[str, Iterable[ResultData]]) -> "Projections":
        """For subtfr's own use."""
        return cls(ResultSet.of(results))

    @property
    def variants(self) -> dict[str, "Projections"]:
        """The result of each variant, by its name. It is empty unless several were projected."""
        return {
            name: Projections(ResultSet({ONLY_VARIANT: self._data.by_variant[name]}))
            for name in self._data.variants
        }

    def __getitem__(self, country: Place) -> Projection:
        code = self._data.code_of(country)
        if code is None:
            known = listing(self._data.countries, 12)
            raise MissingCountryError(f"The result has no country '{country}'. It has {known}.")
        self._data.refuse_several_variants()
        return Projection(self._data.entries()[self._data.codes.index(code)].load())

    def __contains__(self, country: object) -> bool:
        return self._data.code_of(country) is not None

    def __iter__(self) -> Iterator[int]:
        return iter(self._data.codes)

    def __len__(self) -> int:
        return len(self._data.codes)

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
        write_results(self._data, Path(out), WriteOptions.from_arguments(WRITE.checked(locals())))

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
        regions: Places | None = None,
        groups: "Groups | None" = None,
        weights: "Weights | None" = None,
        sum_years: YearRanges | None = None,
        language: FilePath | None = None,
    ) -> None:
        """Write the projection as a page, a workbook, a PDF or a Word file, or as charts.

        Only the files of an earlier report are replaced. Nothing is returned.

        Args:
            <options>
        """
        options = ReportOptions.from_arguments(REPORT.checked(locals()))
        from subtfr.reporting.publishing import report

        report(self._data.loaded(), options)

    @public()
    def to_r(self, *, out: FilePath | None = None) -> Any:
        """Return an R list of live `bayesTFR.prediction` objects by country code, through rpy2."""
        return as_r_list(self._data, out)

    def _overview(self) -> tuple[str, Rows]:
        return run_overview([entry.record for entry in self._data.entries()])
