"""A table of a report. The page, the workbook and the document each lay it out in their own way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from subtfr.reporting.estimate import Estimate
from subtfr.reporting.language.wording import number, percent

Cell: TypeAlias = Estimate | float | str  # NaN is an empty cell.


@dataclass(frozen=True)
class Column:
    heading: str
    decimals: int | None = 0  # Ranks have None, and show a half only where there is one.
    is_chance: bool = False
    is_signed: bool = False

    def texts(self, cell: Cell) -> tuple[str, str]:
        """Return the cell's text, and that of any interval."""
        if isinstance(cell, str):
            return cell, ""
        if isinstance(cell, Estimate):
            return cell.texts(self.decimals)
        if self.is_chance and not math.isnan(cell):
            return _short_chance(cell), ""
        return number(cell, self.decimals or 0, signed=self.is_signed), ""


def _short_chance(probability: float) -> str:
    if probability < 0.01:
        return f"<{percent(0.01)}"
    return f">{percent(0.99)}" if probability > 0.99 else percent(probability)


class Row(NamedTuple):
    labels: Sequence[str]  # the region's name first
    cells: Sequence[Cell]
    area: tuple[int, int]  # the codes of its country and its region
    is_nation: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    explanation: str
    sheet: str  # its short name, in a workbook
    label_headings: Sequence[str]
    columns: Sequence[Column]
    rows: Sequence[Row]
