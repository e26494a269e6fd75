"""Where the results of a run go: into a folder, or into memory."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from subtfr.base.limits import check_disk, check_memory
from subtfr.base.notes import flags
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.pipeline.plans import Plan
from subtfr.results import checks
from subtfr.results.data import ResultData
from subtfr.results.result_set import ResultSet
from subtfr.results.summaries import describe
from subtfr.storage.output import OutputFolder
from subtfr.storage.writing import Summaries

_DOUBLES_FOR_A_RATE = 40  # what its lines in the text files take


class OutputInMemory:
    """It is filled in the same way as an `OutputFolder`."""

    def __init__(self, threads: int | None) -> None:
        self._threads = threads
        self._kept: dict[str, list[ResultData]] = {}

    def filling(self) -> AbstractContextManager[None]:
        return nullcontext()

    def summarise(self, variant: str, data: ResultData) -> Summaries:
        return Summaries(describe(data.trajectories, checks.PROBABILITIES, self._threads))

    def keep(self, variant: str, data: ResultData, summaries: Summaries) -> None:
        self._kept.setdefault(variant, []).append(data)

    def results(self) -> ResultSet:
        return ResultSet.of(self._kept)


def output_for(inputs: Inputs, options: ProjectOptions) -> OutputFolder | OutputInMemory:
    if options.out is None:
        return OutputInMemory(options.threads)
    codes = [table.country.code or 0 for table in inputs.tables]
    return OutputFolder(Path(options.out), list(inputs.by_variant()), codes, options)


def check_room(plans: Sequence[Plan], options: ProjectOptions) -> None:
    doubles = sum(math.prod(plan.data.shape) for plan in plans)
    if options.out is None:
        remedy = f"Give {flags.out}, so that regions go straight to disk, or lower"
        check_memory(doubles, "The projection", remedy)
    else:
        rates = sum(math.prod(x.data.shape[:2]) * len(x.ages.ages) for x in plans if x.ages)
        check_disk(doubles + _DOUBLES_FOR_A_RATE * rates, Path(options.out))
