"""The options for writing a result."""

from dataclasses import dataclass

from subtfr.base.options import kinds
from subtfr.base.options.common import ENGINE, THREADS
from subtfr.base.options.declaring import Options, option
from subtfr.results.options import INTERVALS


@dataclass(frozen=True, kw_only=True)
class WriteOptions(Options):
    overwrite: bool = option(kinds.SWITCH, "Replace an earlier result in the same place.", False)
    intervals: tuple[float, ...] = INTERVALS.field()
    trajectory_csv: bool = option(
        kinds.SWITCH, "Also write the trajectories as a CSV file, bayesPop's tfr.file.", False
    )
    rds: bool = option(kinds.SWITCH, "Also write the summary as an .rds file.", False)
    engine: str = ENGINE.field()
    threads: int | None = THREADS.field()
