"""The options of a validation, an estimate and a cross-check."""

from dataclasses import dataclass, replace
from typing import Any

from subtfr.ages.options import AgeOptions
from subtfr.base.limits import MAX_TRAJECTORIES
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Interface, Option, Options, option
from subtfr.methods.bhm.options import DEFAULT_CORRELATION, correlation_number
from subtfr.methods.options import Horizon
from subtfr.methods.scale_ar1.options import DEFAULT_AXIS
from subtfr.methods.settings import METHOD, Settings
from subtfr.pipeline.options import (
    SURVEY_OPTIONS,
    TABLE_HEADING,
    TECHNICAL_HEADING,
    InputOptions,
    RunOptions,
)
from subtfr.tables.options import TableOptions

DEFAULT_RERUN_ITERATIONS = 3000
DEFAULT_RESAMPLES = 200


def _number_or_all(value: object, flag: str) -> int | str:
    return "all" if value == "all" else correlation_number(value, flag)


@dataclass(frozen=True, kw_only=True)
class ValidationOptions(Options):
    methods: tuple[str, ...] | None = option(
        METHOD,
        "A method to score. By default all that these inputs allow.",
        flag="--method",
        is_repeatable=True,
    )
    given_national: bool = option(
        kinds.SWITCH, "Take the observed national path as known, to test the regions alone.", False
    )
    cuts: tuple[int, ...] | None = option(
        kinds.YEAR,
        "The last year that a forecast may see. By default the national run's last observed "
        "year, or else several years.",
        flag="--cut",
        is_repeatable=True,
    )
    through: int | None = option(kinds.YEAR, "The last year to score.")
    horizon: int | None = option(
        kinds.whole_number(1, placeholder="YEARS"), "The most years ahead to score."
    )
    rerun: Any = option(
        kinds.output_path("DIR"),
        "A folder in which bayesTFR fits the nation again, up to each cut.",
    )
    iterations: int = option(
        kinds.whole_number(30), "The length of each chain of that fit.", DEFAULT_RERUN_ITERATIONS
    )
    correlation: tuple[int | str, ...] | None = option(
        kinds.ValueKind("1..11|none|all", _number_or_all),
        f"One of the BHM's estimators of correlation. The default is {DEFAULT_CORRELATION}.",
        is_repeatable=True,
    )


GROUPINGS = ("horizon", "country", "cut")
BY = Option(kinds.choice(*GROUPINGS), "Also show the scores by this.", name="by")
_OPENING = InputOptions.declared("subdir", "engine")

VALIDATE = Interface({
    "Common": [
        *ValidationOptions.declared("methods", "given_national", "cuts", "through", "horizon"),
        replace(*AgeOptions.declared("by_age"), help="Also score the rates by age."),
        replace(*AgeOptions.declared("project_women"), help=(
            "Also score the births, with the women projected from each cut. With a population of "
            "all ages, that is done wherever it can be."
        )),
        *RunOptions.declared("seed"),
        *InputOptions.declared("countries"),
        *AgeOptions.declared("population", "ages", "age_reached", "merge"),
    ],
    "The nation": [
        *InputOptions.declared("national", "parent"),
        *RunOptions.declared("national_model", "world"),
        *ValidationOptions.declared("rerun", "iterations"),
    ],
    "The regions": [
        *InputOptions.declared("weights"),
        *RunOptions.declared("reconcile"),
        replace(*Horizon.declared("trajectories"), kind=kinds.whole_number(2, MAX_TRAJECTORIES)),
    ],
    "Surveys": SURVEY_OPTIONS,
    "The methods": [*ValidationOptions.declared("correlation"), *Settings.declared()],
    TABLE_HEADING: TableOptions.declared(),
    TECHNICAL_HEADING: [*_OPENING, *RunOptions.declared("threads")],
})  # fmt: skip

WITH_BY = Interface({**VALIDATE.groups, "The output": [BY]})

ESTIMATE = Interface({
    "Common": [
        *InputOptions.declared("national", "countries", "through", "parent"),
        replace(*Settings.declared("axis"), default=DEFAULT_AXIS, help=(
            "Whose TFR the loess curves of a five-year estimate run along."
        )),
        Option(
            kinds.whole_number(0, 100_000),
            "How often the countries, or the regions of one, are resampled for the intervals.",
            DEFAULT_RESAMPLES,
            name="bootstrap",
        ),
        *RunOptions.declared("seed"),
    ],
    TABLE_HEADING: TableOptions.declared(),
    TECHNICAL_HEADING: _OPENING,
})  # fmt: skip

CROSSCHECK = Interface({
    "Common": [
        replace(*InputOptions.declared("national"), help="The national simulation."),
        Option(
            kinds.path("DIR"),
            "The folder of bayesTFR's result. Without it, bayesTFR makes one through rpy2.",
            name="result",
        ),
        *InputOptions.declared("countries"),
        *RunOptions.declared("seed"),
    ],
    "What bayesTFR should have used": Settings.declared("phi", "sigma", "mu", "min_tfr"),
    TABLE_HEADING: TableOptions.declared(),
    TECHNICAL_HEADING: _OPENING,
})  # fmt: skip
