"""Where the results of a run go: into a folder, or into memory."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from subtfr.measures.summaries import Summaries
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.results import checks
from subtfr.results.data import ResultData
from subtfr.results.result_set import ResultSet
from subtfr.storage.output import OutputFolder
from subtfr.storage.staging import Planned


class OutputInMemory:
    """Keeps the results in memory. It has the same methods as an `OutputFolder`."""

    def __init__(self, threads: int | None) -> None:
        self._threads = threads
        self._kept: dict[str, list[ResultData]] = {}

    def filling(self) -> AbstractContextManager[None]:
        return nullcontext()

    def summarise(self, variant: str, data: ResultData) -> Summaries:
        """Nothing is written, so only what the checks need is summarised."""
        return Summaries(
            data, [], [], other_quantiles_of_tfr=checks.PROBABILITIES, threads=self._threads
        )

    def keep(self, variant: str, data: ResultData, summaries: Summaries) -> None:
        self._kept.setdefault(variant, []).append(data)

    def results(self) -> ResultSet:
        return ResultSet.of(self._kept)


def output_for(
    inputs: Inputs, options: ProjectOptions, inputs_read: Sequence[Path]
) -> OutputFolder | OutputInMemory:
    """Return where the results go. A folder that cannot take them is refused here."""
    if options.out is None:
        return OutputInMemory(options.threads)
    codes = [table.country.code or 0 for table in inputs.tables]
    has_births = inputs.women is not None or options.project_women
    planned = Planned(codes, options, inputs.wants_ages, has_births, inputs_read)
    return OutputFolder(Path(options.out), list(inputs.by_variant()), planned)
