"""The options of a projection, and which of them go together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from subtfr.ages.options import AgeOptions
from subtfr.base.errors import InputError
from subtfr.base.notes import flags, listing
from subtfr.base.options import kinds
from subtfr.base.options.common import ENGINE, SEED, THREADS, given_or_new_seed
from subtfr.base.options.declaring import (
    Input,
    Interface,
    Option,
    Options,
    UnknownOptionError,
    option,
)
from subtfr.counts.options import CountOptions
from subtfr.methods import METHODS
from subtfr.methods.options import Horizon
from subtfr.methods.settings import METHOD, Settings
from subtfr.national import UN_MODEL
from subtfr.national.options import NATIONAL_MODEL, FitOptions
from subtfr.storage.options import WriteOptions
from subtfr.tables.options import FILE_OPTIONS, WEIGHTS, TableOptions, table_input

DEFAULT_METHOD = "scale-ar1"
DEFAULT_SUBDIR = "predictions"
_SUBDIR = Option(kinds.text("NAME"), "A simulation's folder of predictions.", DEFAULT_SUBDIR)


@dataclass(frozen=True, kw_only=True)
class NationalOptions(Options):
    """How to open a national source, beside the table options."""

    subdir: str = _SUBDIR.field()
    engine: str = ENGINE.field()
    country: str | None = option(
        kinds.text("C"), "The country of a table or an array that does not name any."
    )
    present_year: int | None = option(
        kinds.YEAR,
        "The last observed year of a table or an array. By default it is the first year, or the "
        "last of ten or more on which a sample of trajectories agrees.",
    )
    variant: str | None = option(
        kinds.text("NAME"), "The column or label of a table of variants that is the known path."
    )


_NATIONAL_TABLE = [declared for declared in FILE_OPTIONS if declared.name != "region_column"]


@dataclass(frozen=True, kw_only=True)
class InputOptions(Options):
    """What is read beside the table of regions, and which part of that table."""

    national: Input | None = table_input(
        "A national simulation, a table of national figures, or a regional result. Without it, "
        "the nation is fitted to the table.",
        *NationalOptions.declared(),
        placeholder="SIM",
    ).field()
    countries: tuple[str, ...] | None = option(
        kinds.text("C"),
        "A country to keep, or the country of a table that names none: its code, name or ISO code.",
        flag="--country",
        is_repeatable=True,
    )
    through: int | None = option(
        kinds.YEAR, "The last year of the table to use. Whatever comes later is ignored."
    )
    weights: Input | None = WEIGHTS.field()
    parent: str | None = option(
        kinds.text("REGION"), "The region that the table lies in, under a regional result."
    )
    locations: Input | None = table_input(
        "bayesPop's locations file, whose codes the regions get by name."
    ).field()
    subdir: str = _SUBDIR.field()
    engine: str = ENGINE.field()


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    """How the nation and the regions are projected."""

    out: Any = option(
        kinds.output_path("DIR"), "The folder to write. The result goes in its subnat."
    )
    method: str = option(METHOD, "The regional method.", DEFAULT_METHOD)
    seed: int = SEED.field()
    national_model: str = NATIONAL_MODEL.field()
    world: Any = option(
        kinds.path_or_object("SIM|YEAR"),
        "The world that the nation is fitted under: the year of a built-in one, such as 2020, or "
        "a simulation. By default it is the latest built-in one.",
    )
    match: Input | None = table_input(
        "A published national median, with any 80% and 95% bounds, for the nation to meet.",
        *NationalOptions.declared("country"),
    ).field()
    variant: tuple[str, ...] | None = option(
        kinds.text("NAME"),
        "A variant of the national table, which is taken as the known national path. Several "
        "variants are projected together, on the same random numbers.",
        is_repeatable=True,
    )
    update_national: bool = option(
        kinds.SWITCH, "Continue the national trajectories from the table's national series.", False
    )
    reconcile: bool = option(
        kinds.SWITCH,
        "Make the regions add up to the national TFR: by their births and women, or by any "
        "weights that are given.",
        False,
    )
    assume: Input | None = table_input(
        "The TFR that some regions are assumed to have in some later years. Their medians meet it."
    ).field()
    threads: int | None = THREADS.field()

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Return the options. A missing seed is drawn here, so that every step has the same."""
        seed = given_or_new_seed(arguments.get("seed"))
        return super().from_arguments({**arguments, "seed": seed})


@dataclass(frozen=True, kw_only=True)
class ProjectOptions(
    RunOptions, InputOptions, TableOptions, Horizon, Settings, AgeOptions, WriteOptions
):
    """All the options of `project`. Each step uses the base class that concerns it."""

    @property
    def reconciles_births(self) -> bool:
        """Whether the regions are reconciled by their births and women, and not by weights."""
        return self.reconcile and self.weights is None

    def refuse_options_of_a_fit(self) -> None:
        """Refuse the options of the national fit. Call this where the nation is not fitted."""
        if self.world is not None or self.national_model != UN_MODEL:
            given = flags.national_model if self.world is None else flags.world
            raise InputError(
                f"{given} is for a nation that is fitted to the table, and here none is."
            )

    def check_together(self) -> None:
        """Refuse options that contradict each other, or that need another option."""
        self.check_methods([self.method])
        if self.project_women and self.women:
            raise InputError(f"Give either {flags.project_women} or {flags.women}, not both.")
        if self.variant and (self.national is None or self.match is not None):
            raise InputError(
                f"{flags.variant} needs a table of variants as {flags.national}, and no "
                f"{flags.match}."
            )
        for declared in WriteOptions.declared("overwrite", "intervals", "trajectory_csv", "rds"):
            if self.out is None and getattr(self, declared.name) != declared.default:
                raise UnknownOptionError(
                    f"{declared.mention} is for writing the result, and needs {flags.out}."
                )

    def check_methods(self, methods: Sequence[str]) -> None:
        """Refuse an option that would do nothing, since the user would believe that it was used."""
        used = {name for method in methods for name in METHODS[method].option_names}
        for owner in METHODS:
            unused = [name for name in self.given_for(owner) if name not in used]
            if unused:
                raise InputError(
                    f"{getattr(flags, unused[0])} belongs to {owner}, not to {listing(methods)}."
                )
        for name in methods:
            if METHODS[name].needs_posterior and self.national_model != UN_MODEL:
                raise InputError(
                    f"{name} takes its parameters from the UN's model, so it does not work under "
                    f"{flags.national_model(self.national_model)}. Use another method."
                )
        if self.estimate and (self.phi, self.sigma) != (None, None):
            raise InputError(f"Give either {flags.estimate} or {flags.phi} and {flags.sigma}.")
        if self.axis and not self.estimate:
            raise InputError(f"{flags.axis} belongs to {flags.estimate}.")
        if self.reconcile and not any(METHODS[name].scales_national for name in methods):
            raise InputError(
                f"{flags.reconcile} is for methods that scale a national trajectory, not "
                f"{listing(methods)}."
            )


@dataclass(frozen=True, kw_only=True)
class NationalFitOptions(
    FitOptions, RunOptions, InputOptions, TableOptions, CountOptions, WriteOptions
):
    """All the options of `fit_national`."""


TABLE_HEADING = "Reading the table (needed only where a message asks for them)"
TECHNICAL_HEADING = "Technical"
SURVEY_OPTIONS = TableOptions.declared("se_column", "relative_se")

READ_NATIONAL = Interface({"": [*NationalOptions.declared(), *_NATIONAL_TABLE]})

PROJECT = Interface({
    "Common": [
        *RunOptions.declared("out", "seed", "method"),
        *Horizon.declared("end_year"),
        *InputOptions.declared("countries", "through"),
        *CountOptions.declared("population"),
        *WriteOptions.declared("overwrite"),
    ],
    "The nation": [
        *InputOptions.declared("national"),
        *RunOptions.declared("national_model", "world", "match", "variant", "update_national"),
        *InputOptions.declared("parent"),
    ],
    "The regions": [
        *InputOptions.declared("weights"),
        *RunOptions.declared("reconcile"),
        *CountOptions.declared("merge"),
        *RunOptions.declared("assume"),
        *InputOptions.declared("locations"),
        *Horizon.declared(),
    ],
    "Ages and births": [*AgeOptions.declared("by_age"), *AgeOptions.declared()],
    "Surveys": SURVEY_OPTIONS,
    "The methods": Settings.declared(),
    "The files": WriteOptions.declared("intervals", "trajectory_csv", "rds"),
    TABLE_HEADING: TableOptions.declared(),
    TECHNICAL_HEADING: [*InputOptions.declared(), *RunOptions.declared()],
})  # fmt: skip
