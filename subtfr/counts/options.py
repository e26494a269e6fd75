"""The files that a table of births needs beside it."""

from dataclasses import dataclass

from subtfr.base.options import kinds
from subtfr.base.options.declaring import Input, Option, Options
from subtfr.tables.options import table_input

DATE = Option(
    kinds.choice("start", "middle", "end"),
    "The day of its year on which each count was taken. By default it is the date in the header, "
    "or else the middle of the year.",
    name="date",
)


@dataclass(frozen=True, kw_only=True)
class CountOptions(Options):
    population: Input | None = table_input(
        "The observed population by region, age and year. Its women turn births into rates.", DATE
    ).field()
    ages: Input | None = table_input(
        "Rates by age, if the table has none. A few years, or only the nation, are enough."
    ).field()
