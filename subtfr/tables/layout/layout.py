"""What this stage decides. With a `Layout`, the cells can be read without any guess."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.tables.layout.table import Table
from subtfr.tables.text.ages import Age
from subtfr.tables.text.periods import Period
from subtfr.tables.text.vocabulary import HEADERS

# The roles of the columns that say something about a row's region.
PLACE_ROLES = ("code", "name", "country_code", "country_name", "include", "last_observed")


class TableKind(Enum):
    """What a table is expected to hold."""

    REGIONS = "regional TFR"
    NATIONS = "observed TFR that needs no column of regions"
    WEIGHTS = "women or population by region"
    WOMEN = "women by region and age"
    FIGURES = "national trajectories, variants, or a median with bounds"
    LOCATIONS = "bayesPop's list of regions"

    @property
    def counts_people(self) -> bool:
        """Whether the values are numbers of people, and not births or rates."""
        return self in (TableKind.WEIGHTS, TableKind.WOMEN)

    @property
    def value_headers(self) -> tuple[str, ...]:
        """The known headers of a column that holds the values."""
        return HEADERS["weight"] if self.counts_people else HEADERS["value"]


class Quantity(IntEnum):
    """What the numbers in a column of values are."""

    TFR = 0
    RATE = 1  # by age
    BIRTHS = 2
    WOMEN = 3
    LOCATION_TYPE = 4
    ERROR = 5  # the standard error of a survey's TFR


@dataclass(frozen=True)
class ValueColumn:
    """A column of values, with whatever its header says about them."""

    column: int  # its index in `Table.columns`
    measure: Quantity = Quantity.TFR
    called: str = ""  # the table's name for that measure
    period: Period | None = None
    age: Age | None = None
    region: str = ""
    label: str = ""  # a variant or a bound
    # Where several measures share the column: the column that names them, and this one's label.
    only_where: tuple[int, str] | None = None
    is_optional: bool = False  # It is kept beside the main values, which do not depend on it.
    decimal_mark: str = ""  # It is empty if no number can have thousands, so that either will do.
    error_columns: tuple[int, ...] = ()  # that of its standard errors, or those of its two bounds

    def rows_in(self, table: Table) -> Bools:
        """Return, for each row of the table, whether this column holds this measure there."""
        if self.only_where is None:
            return np.ones(len(table.rows), np.bool_)
        column, label = self.only_where
        return table.columns[column].each(lambda cell: cell == label)


@dataclass(frozen=True)
class Layout:
    """The rows of data of one sheet, and what each of its columns holds.

    A column is always given by its index in `table.columns`.
    """

    table: Table  # the rows of data, and what was left out around them
    roles: Mapping[str, int]  # the `PLACE_ROLES`, "year", "age", "age_width" and "measure"
    labels: tuple[int, ...]  # the columns that tell national figures apart, or parts of a count
    ages: Mapping[str, Age | None]  # what each text in the column of ages means
    values: tuple[ValueColumn, ...]

    @property
    def main_values(self) -> list[ValueColumn]:
        """The columns of values on which the result depends."""
        return [value for value in self.values if not value.is_optional]

    @property
    def period_texts(self) -> list[str]:
        """The headers and the cells in which the periods may be written."""
        texts = [self.table.title(value.column) for value in self.main_values]
        if "year" in self.roles:
            texts += self.table.columns[self.roles["year"]].labels
        return texts

    @property
    def label_columns(self) -> set[int]:
        """The columns that say what a row is about, such as its region, year or age."""
        return {*self.roles.values(), *self.labels, *self.table.grid.declared.codes.values()}

    @property
    def used_columns(self) -> set[int]:
        """The columns that hold labels or values."""
        return self.label_columns | self.error_columns | {value.column for value in self.values}

    @property
    def error_columns(self) -> set[int]:
        """The columns that give the values their standard errors."""
        return {column for value in self.values for column in value.error_columns}

    @property
    def region_column(self) -> int | None:
        """The column of the regions' names, or else that of their codes."""
        return self.roles.get("name", self.roles.get("code"))
