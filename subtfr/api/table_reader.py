"""The function that opens a table. It stands apart, so that `check` loads no code for results."""

from __future__ import annotations

from dataclasses import replace

from subtfr.api.inputs import RegionalTable
from subtfr.api.options import READ_REGIONAL
from subtfr.api.public_function import public
from subtfr.api.types import (
    Conditions,
    Mergers,
    OtherTable,
    Places,
    Table,
    Texts,
    Weights,
)
from subtfr.base.countries import as_country
from subtfr.base.options.declaring import Input
from subtfr.pipeline.regional_table import open_table
from subtfr.pipeline.screened import screened


@public(READ_REGIONAL)
def read_regional(
    source: Table,
    *,
    country: Places | None = None,
    region_column: Texts | None = None,
    year_column: str | None = None,
    value_column: str | None = None,
    where: Conditions | None = None,
    sheet: Texts | None = None,
    encoding: str | None = None,
    exclude: Places | None = None,
    annual: bool | None = None,
    national_row: Places | None = None,
    year: int | str | None = None,
    header_row: int | None = None,
    age_column: str | None = None,
    per: float | None = None,
    births_column: str | None = None,
    women_column: str | None = None,
    decimal_mark: str | None = None,
    missing_ages: str | None = None,
    through: int | None = None,
    population: OtherTable | None = None,
    ages: OtherTable | None = None,
    age_reached: bool = False,
    merge: Mergers | None = None,
    weights: Weights | None = None,
    sum_over: Texts | None = None,
    se_column: Texts | None = None,
    relative_se: float | None = None,
) -> RegionalTable:
    """Read the observed TFR of regions, from a wide or a long table.

    Args:
        source: A text file, a workbook, or a file of R, Stata or PX-Web. It may also be a pandas
            or R data frame, or a dict of columns. Rates by age are summed to TFR. So are births, if
            the women stand beside them or are given as `population`.
        <options>

    Returns:
        A `RegionalTable`, which `project` and `validate` take.

    Raises:
        InputError: With the file, row and column, for whatever cannot be read in just one way.

    Example:
        >>> table = subtfr.read_regional(subtfr.example_path("office.csv"), exclude="Lakeland")
        >>> table.to_frame()["name"].nunique()
        7
    """
    given = READ_REGIONAL.checked(locals())
    countries = [as_country(place) for place in given["country"] or ()]
    table = open_table(source, given, countries, through=given["through"])
    screened_countries = tuple(map(screened, table.countries))
    read_from = Input(source, READ_REGIONAL.without_defaults(given))
    return RegionalTable(replace(table, countries=screened_countries, read_from=read_from))
