"""`fit_national`: from observed national series to national trajectories."""

from __future__ import annotations

from typing import Unpack

from subtfr.api.inputs import National
from subtfr.api.options import FIT_NATIONAL
from subtfr.api.public_function import public
from subtfr.api.readers import NationalSource, RegionalSource
from subtfr.api.types import FilePath, Mergers, OtherTable, Places, RegionalArguments, Weights
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.national import UN_MODEL
from subtfr.national.options import END_YEAR, TRAJECTORIES
from subtfr.pipeline.national_fit import run_national_fit
from subtfr.pipeline.options import NationalFitOptions


@public(FIT_NATIONAL)
def fit_national(
    table: RegionalSource,
    *,
    countries: Places | None = None,
    national_model: str = UN_MODEL,
    world: NationalSource | int | None = None,
    fit_world: bool = False,
    through: int | None = None,
    end_year: int = END_YEAR,
    annual: bool | None = None,
    trajectories: int = TRAJECTORIES,
    seed: int | None = None,
    min_tfr: float = DEFAULT_MIN_TFR,
    match: OtherTable | National | None = None,
    weights: Weights | None = None,
    population: OtherTable | None = None,
    ages: OtherTable | None = None,
    age_reached: bool = False,
    merge: Mergers | None = None,
    chains: int | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
    engine: str = "auto",
    **table_options: Unpack[RegionalArguments],
) -> National:
    """Project national series, by default with bayesTFR's model (Alkema et al. 2011).

    With `through`, the built-in world is one that saw nothing later. With a simulation as `world`,
    the steps are by default those of that simulation.

    Args:
        table: A table of countries, or a table of regions, whose national row or mean is taken.
        <options>

    Returns:
        A `National`, which `project` takes as `national`.

    Example:
        >>> nation = subtfr.fit_national(subtfr.example_path("office.csv"), end_year=2050, seed=1)
        >>> nation.trajectories("Avalonia").shape  # years, trajectories
        (31, 1000)
    """
    options = NationalFitOptions.from_arguments(FIT_NATIONAL.checked(locals() | table_options))
    return National(run_national_fit(table, options))
