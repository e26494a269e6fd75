"""The options for rates by age and births."""

from dataclasses import dataclass

from subtfr.base.options import kinds
from subtfr.base.options.declaring import Input, Options, option
from subtfr.tables.options import table_input


@dataclass(frozen=True, kw_only=True)
class AgeOptions(Options):
    by_age: bool = option(
        kinds.SWITCH,
        "Also project the rates by age and the mean age at childbearing. Each of the next three "
        "options turns this on.",
        False,
    )
    ages: Input | None = table_input(
        "Rates by age, if the table has none. A few years, or only the nation, are enough."
    ).field()
    single_ages: bool = option(kinds.SWITCH, "Split the age groups into single ages.", False)
    women: Input | None = table_input(
        "Projected women by region, age and year, such as bayesPop's popF.txt. They give births."
    ).field()

    @property
    def wants_ages(self) -> bool:
        return bool(self.by_age or self.ages or self.single_ages or self.women)
