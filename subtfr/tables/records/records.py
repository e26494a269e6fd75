"""Typed records: one for each cell of values, held as columns so that large tables are quick."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, NoReturn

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
        ("cell", "i8"),  # the cell's number in the ledger
        ("place", "i4"),  # These three are positions in the lists of `Records`.
        ("label", "i4"),
        ("age", "i2"),
        ("period", "i2"),  # the year that labels it, or 0 in a table without periods
        ("step", "i1"),  # 0 where the period cannot be read
        ("measure", "i1"),  # a `Quantity`
        ("is_optional", "?"),
        ("is_missing", "?"),
        ("value", "f8"),  # NaN where it is missing, or no number
    ]
)


class Place(NamedTuple):
    """What a row says about its region, as it is written. The fields are the `PLACE_ROLES`."""

    code: str
    name: str
    country_code: str
    country_name: str
    include: str
    last_observed: str


@dataclass(frozen=True)
class Records:
    """All values of a table, with a record for each cell. A record is given by its index."""

    source: str
    data: np.ndarray  # of `RECORD`, in the order of the file
    places: list[Place]
    labels: list[str]
    ages: list[Age | None]  # None for "age not stated"
    ledger: Ledger

    def __getitem__(self, field: str) -> np.ndarray:
        """Return one field of `RECORD`, such as "value", for all records."""
        return self.data[field]

    def keeping(self, kept: Bools) -> "Records":
        """Return only these records. They share the ledger with all the others."""
        return self if kept.all() else replace(self, data=self.data[kept])

    @property
    def layouts(self) -> Sequence[Layout]:
        """The layout of each sheet that was read."""
        return self.ledger.layouts

    def layout(self, record: int) -> Layout:
        """Return the layout of the sheet that a record comes from."""
        return self.layouts[int(self["sheet"][record])]

    def _column(self, record: int, roles: tuple[str, ...]) -> int:
        """Return the column with the first of these roles, or else the column of the value."""
        column_of_role = self.layout(record).roles
        for role in roles:
            if role in column_of_role:
                return column_of_role[role]
        return int(self["column"][record])

    def address(self, record: int, *roles: str) -> str:
        """Return the address of a record's value, or of the cell in its row with such a role."""
        return self.layout(record).table.address(self["row"][record], self._column(record, roles))

    def text(self, record: int, *roles: str) -> str:
        """Return the text of the cell that `address` names, cut short for a message."""
        column = self.layout(record).table.columns[self._column(record, roles)]
        row = self["row"][record]
        return column[row][:60]

    def name_of(self, measure: Quantity) -> str:
        """Return what the table calls this measure, as in its header."""
        for layout in self.layouts:
            for value in layout.values:
                if value.measure is measure:
                    return value.called
        return ""

    def first_of(self, place: int) -> int:
        """Return the first record of a place, which is given by its index in `places`."""
        return int(np.argmax(self["place"] == place))

    @cached_property
    def order_in_last_sheet(self) -> dict[int, int]:
        """The position of each place among those of the file's last sheet."""
        places = self["place"][self["sheet"] == len(self.layouts) - 1]
        return {place: order for order, place in enumerate(dict.fromkeys(places.tolist()))}

    def is_readable(self, chosen: Bools) -> Bools:
        """Return, for each record, whether it is chosen and can be read.

        A value that is no number, or has no period, is refused. If it is optional, it is only left
        out. This check waits until the rows are chosen, because the others may hold anything.
        """
        is_text = np.isnan(self["value"])
        is_undated = self["step"] == 0
        is_wrong = chosen & (is_text | is_undated) & ~self["is_missing"]
        is_refused = is_wrong & ~self["is_optional"]
        if is_refused.any():
            self._refuse(int(is_refused.argmax()))

        is_wrong |= chosen & self["is_optional"] & (self["value"] < 0)
        advice = ""
        if any(age and not age.is_total for age in self.ages):
            advice = "TFR does not depend on them. Correct them for the figures by age."
        self.ledger.mark(self["cell"][is_wrong], Reason("they are no counts or rates", advice))
        return np.asarray(chosen & ~is_wrong & ~is_undated)

    def _refuse(self, record: int) -> NoReturn:
        """Raise the error for a record whose period or value cannot be read."""
        if self["step"][record] == 0:
            year = self.text(record, "year")
            raise InputError(f"{self.address(record, 'year')}: '{year}' {UNUSABLE_SPAN}.")
        refuse_formulas(self.layout(record).table.source, [self.text(record)])
        raise InputError(
            f"{self.address(record)}: '{self.text(record)}' is not a number. Correct it, or "
            "leave it empty if it is missing."
        )
