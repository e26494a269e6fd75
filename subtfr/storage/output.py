"""The folder that the results of a run are written to, country by country."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from bayestfr_bridge.engines import get_engine
from subtfr import storage
from subtfr.base.atomic import Part, replacing_all
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce
from subtfr.base.paths import as_path
from subtfr.measures.summaries import Summaries
from subtfr.results.data import ResultData
from subtfr.results.result_set import ResultSet
from subtfr.storage.for_bayespop import how_to_call_bayespop
from subtfr.storage.options import WriteOptions
from subtfr.storage.reading import open_results
from subtfr.storage.staging import Planned, as_part, join_countries
from subtfr.storage.variants import (
    check_destination,
    folder_name,
    notes_on_stale_variants,
    recover_folder,
    write_list,
)
from subtfr.storage.writing import write_other_files, write_trajectory_files


class OutputFolder:
    """While it is `filling`, each country goes to `summarise` and then to `keep`."""

    def __init__(self, out: Path, variants: Sequence[str], planned: Planned) -> None:
        """A folder that cannot take these results is refused at once."""
        self._out = as_path(out)
        self._planned = planned
        self._options = planned.options
        get_engine(self._options.engine)  # Writing needs none, but a wrong one is refused.
        recover_folder(variants, self._out)
        check_destination(variants, planned, self._out)
        # By variant: the folder that holds its `subnat`, and the hidden one that is being filled.
        self._homes = {name: self._out / folder_name(name) for name in variants}
        self._staged: dict[str, Path] = {}
        self._notes = Notes()

    @contextmanager
    def filling(self) -> Iterator[None]:
        """All countries and variants are written aside. Then all old ones are replaced, or none."""
        variants = list(self._homes)
        parts = [as_part(self._planned, home) for home in self._homes.values()]
        if len(variants) > 1:
            parts.append(Part(self._out / storage.VARIANTS_FILE))
        try:
            with replacing_all(self._out, parts, self._before_swap) as new_paths:
                self._staged = dict(zip(variants, new_paths, strict=False))
                for folder in self._staged.values():
                    folder.mkdir()
                if len(variants) > 1:
                    write_list(variants, new_paths[-1])
                yield
        except OSError as error:
            message = (
                f"The result could not be written to {self._out}: {error.strerror or error}. "
                "What was there is unchanged."
            )
            exists = any((home / "subnat").exists() for home in self._homes.values())
            if exists and isinstance(error, PermissionError):
                message += " Close any program that has a file of it open."
            raise InputError(message) from error
        announce(dict.fromkeys(self._notes))

    def _before_swap(self, _: list[Path]) -> None:
        """Another run may have finished meanwhile, so the folder is checked once more."""
        check_destination(list(self._homes), self._planned, self._out)
        self._notes += notes_on_stale_variants(list(self._homes), self._out)
        for variant, folder in self._staged.items():
            self._notes += join_countries(folder, self._homes[variant] / "subnat")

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
            name: [(home / "subnat").resolve() / f"c{code}" for code in self._planned.codes]
            for name, home in self._homes.items()
        }

    def results(self) -> ResultSet:
        return open_results(self.folders(), None, self._options.engine)


def write_results(results: ResultSet, out: Path, options: WriteOptions) -> dict[str, list[Path]]:
    """Write finished results, and return their folders."""
    output = OutputFolder(out, list(results.by_variant), Planned(results.codes, options))
    with output.filling():
        for variant, entries in results.by_variant.items():
            for data in (entry.load() for entry in entries):
                output.keep(variant, data, output.summarise(variant, data))
    return output.folders()
