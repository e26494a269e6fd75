"""Typed records: one for each cell of values, held as columns so that large tables are quick."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.errors import InputError
from subtfr.tables.formats.grid import refuse_formulas
from subtfr.tables.layout.layout import Layout, Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.records.ledger import Ledger
from subtfr.tables.text.ages import Age
from subtfr.tables.text.periods import UNUSABLE_SPAN

RECORD = np.dtype(
    [
        ("sheet", "i4"),  # The address is the sheet, with the row and column of its table.
        ("row", "i4"),
        ("column", "i4"),
        ("cell", "i8"),  # the same in the ledger
        ("place", "i4"),  # These three are positions in the lists of `Records`.
        ("label", "i4"),
        ("age", "i2"),
        ("period", "i2"),  # its label, or 0 in a table without periods
        ("step", "i1"),  # 0 where the period cannot be read
        ("measure", "i1"),
        ("is_optional", "?"),
        ("is_missing", "?"),
        ("value", "f8"),  # NaN where it is missing, or no number
    ]
)


class Place(NamedTuple):
    """What a row says about its region, as it is written."""

    code: str
    name: str
    country_code: str
    country_name: str
    include: str
    last_observed: str


@dataclass(frozen=True)
class Records:
    source: str
    data: np.ndarray  # of `RECORD`, in the order of the file
    places: list[Place]
    labels: list[str]
    ages: list[Age | None]  # None for "age not stated"
    ledger: Ledger

    def __getitem__(self, field: str) -> np.ndarray:
        return self.data[field]

    def keeping(self, kept: Bools) -> "Records":
        return self if kept.all() else replace(self, data=self.data[kept])

    @property
    def layouts(self) -> Sequence[Layout]:
        return self.ledger.layouts

    def layout(self, record: int) -> Layout:
        return self.layouts[int(self["sheet"][record])]

    def _column(self, record: int, roles: tuple[str, ...]) -> int:
        known = self.layout(record).roles
        return next((known[role] for role in roles if role in known), int(self["column"][record]))

    def address(self, record: int, *roles: str) -> str:
        """Of the record's own cell, or of the cell in its row that has one of the roles."""
        return self.layout(record).table.address(self["row"][record], self._column(record, roles))

    def text(self, record: int, *roles: str) -> str:
        column = self.layout(record).table.columns[self._column(record, roles)]
        return column[self["row"][record]][:60]

    def name_of(self, measure: Quantity) -> str:
        """What the table calls this measure, as in its header."""
        values = (value for layout in self.layouts for value in layout.values)
        return next((value.called for value in values if value.measure is measure), "")

    def first_of(self, place: int) -> int:
        return int(np.argmax(self["place"] == place))

    def is_readable(self, chosen: Bools) -> Bools:
        """Refuses a value that is no number, or has no period, among the chosen records.

        This waits until the rows are chosen, because the others may hold anything.
        """
        is_text = np.isnan(self["value"]) & ~self["is_missing"]
        is_undated = self["step"] == 0
        is_wrong = chosen & (is_text | is_undated) & ~self["is_missing"]
        if (is_fault := is_wrong & ~self["is_optional"]).any():
            first = int(is_fault.argmax())
            if is_undated[first]:
                year = self.text(first, "year")
                raise InputError(f"{self.address(first, 'year')}: '{year}' {UNUSABLE_SPAN}.")
            refuse_formulas(self.layout(first).table.source, [self.text(first)])
            raise InputError(
                f"{self.address(first)}: '{self.text(first)}' is not a number. Correct it, or "
                "leave it empty if it is missing."
            )
        is_wrong |= chosen & self["is_optional"] & (self["value"] < 0)
        has_ages = any(age and not age.is_total for age in self.ages)
        advice = "TFR does not depend on them. Correct them for the figures by age." * has_ages
        self.ledger.mark(self["cell"][is_wrong], Reason("they are no counts or rates", advice))
        return np.asarray(chosen & ~is_wrong & ~is_undated)
