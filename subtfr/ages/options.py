"""The options for rates by age and births."""

from dataclasses import dataclass

from subtfr.base.options import kinds
from subtfr.base.options.declaring import Input, option
from subtfr.counts.options import DATE, CountOptions
from subtfr.tables.options import table_input


@dataclass(frozen=True, kw_only=True)
class AgeOptions(CountOptions):
    by_age: bool = option(
        kinds.SWITCH,
        "Also project the rates by age and the mean age at childbearing. Any option "
        "of this group that needs them turns it on.",
        False,
    )
    single_ages: bool = option(kinds.SWITCH, "Split the age groups into single ages.", False)
    project_women: bool = option(
        kinds.SWITCH,
        "Carry the observed girls and women on by cohort, to give births for 15 years.",
        False,
    )
    women: Input | None = table_input(
        "Projected women by region, age and year, such as bayesPop's popF.txt. They give births.",
        DATE,
    ).field()

    @property
    def wants_ages(self) -> bool:
        return bool(
            self.by_age or self.ages or self.single_ages or self.women or self.project_women
        )
