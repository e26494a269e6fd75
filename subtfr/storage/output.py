"""The folder that the results of a run are written to, country by country."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bayestfr_bridge.engines import get_engine
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce
from subtfr.base.paths import as_path
from subtfr.results.data import ResultData
from subtfr.results.result_set import ResultSet
from subtfr.storage.for_bayespop import how_to_call_bayespop
from subtfr.storage.options import WriteOptions
from subtfr.storage.reading import open_results
from subtfr.storage.staging import staged
from subtfr.storage.variants import check_destination, folder_name, list_variants
from subtfr.storage.writing import Summaries, write_other_files, write_trajectory_files


class OutputFolder:
    """While it is `filling`, each country goes to `summarise` and then to `keep`."""

    def __init__(
        self, out: Path, variants: Sequence[str], codes: Sequence[int], options: WriteOptions
    ) -> None:
        """A folder that cannot take these results is refused at once."""
        self._out, self._codes, self._options = as_path(out), codes, options
        get_engine(options.engine)  # Writing needs none, but a wrong one is refused.
        check_destination(variants, codes, self._out, options)
        self._homes = {name: self._out / folder_name(name) for name in variants}
        self._staged: dict[str, Path] = {}
        self._notes = Notes()

    @contextmanager
    def filling(self) -> Iterator[None]:
        """All countries and variants are written aside, before any old one is replaced."""
        try:
            with ExitStack() as stack:
                for name, home in self._homes.items():
                    self._staged[name] = stack.enter_context(
                        staged(self._codes, home, self._options)
                    )
                yield
        except OSError as error:
            exists = any((home / "subnat").exists() for home in self._homes.values())
            remedy = " Close any program that has a file of it open."
            raise InputError(
                f"The result could not be written to {self._out}: {error.strerror or error}. "
                "What was there is unchanged."
                + remedy
                * (exists and isinstance(error, PermissionError))
            ) from error
        announce(dict.fromkeys(self._notes))
        if len(self._homes) > 1:
            list_variants(list(self._homes), self._out)

    def summarise(self, variant: str, data: ResultData) -> Summaries:
        """The trajectories are written in the same pass, so that they are simulated only once."""
        folder = self._staged[variant] / f"c{data.country.code}"
        return write_trajectory_files(data, folder, self._options.intervals, self._options.threads)

    def keep(self, variant: str, data: ResultData, summaries: Summaries) -> None:
        folder = self._staged[variant] / f"c{data.country.code}"
        write_other_files(data, summaries, folder, self._options)
        self._notes += how_to_call_bayespop(data)

    def folders(self) -> dict[str, list[Path]]:
        """Return the folder of each country, by variant."""
        return {
            name: [(home / "subnat").resolve() / f"c{code}" for code in self._codes]
            for name, home in self._homes.items()
        }

    def results(self) -> ResultSet:
        return open_results(self.folders(), None, self._options.engine)


def write_results(results: ResultSet, out: Path, options: WriteOptions) -> dict[str, list[Path]]:
    """Write finished results, and return their folders."""
    output = OutputFolder(out, list(results.by_variant), results.codes, options)
    with output.filling():
        for variant, entries in results.by_variant.items():
            for data in (entry.load() for entry in entries):
                output.keep(variant, data, output.summarise(variant, data))
    return output.folders()
