"""What the reader of a table is given beside the table itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from subtfr.counts.merging.members import Merger
from subtfr.counts.merging.values import Weigher
from subtfr.counts.women.file import WomenFile
from subtfr.tables.meaning.table_data import TableData


@dataclass(frozen=True)
class Beside:
    """The files that a table of births needs, and the regions to merge."""

    population: WomenFile | None = None
    ages: TableData | None = None
    mergers: Sequence[Merger] = ()
    weigh: Weigher | None = None  # for merging rates
    is_for_ages: bool = False  # The file of --ages may lack merged regions, and hold percentages.
    age_reached: bool = False


NOTHING_BESIDE = Beside()
