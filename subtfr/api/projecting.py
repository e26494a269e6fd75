"""`project`: from a table and a national run to regional trajectories."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from subtfr.api.by_country import Projections
from subtfr.api.public_function import public
from subtfr.api.types import (
    FilePath,
    Mergers,
    OtherTable,
    Place,
    Places,
    ProjectArguments,
    Texts,
    Weights,
)
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.national import UN_MODEL
from subtfr.pipeline.inputs import read_inputs
from subtfr.pipeline.options import DEFAULT_METHOD, PROJECT, ProjectOptions
from subtfr.pipeline.steps import run_projection

if TYPE_CHECKING:
    from subtfr.api.inputs import National
    from subtfr.api.readers import NationalSource, RegionalSource


@public(PROJECT)
def project(
    regional: RegionalSource,
    national: NationalSource | None = None,
    *,
    countries: Places | None = None,
    method: str = DEFAULT_METHOD,
    start_year: int | None = None,
    end_year: int | None = None,
    annual: bool | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    min_tfr: float = DEFAULT_MIN_TFR,
    phi: float | None = None,
    sigma: float | None = None,
    mu: float | None = None,
    estimate: bool = False,
    axis: str | None = None,
    correlation: int | str | None = None,
    chains: int | None = None,
    sweeps: int | None = None,
    weights: Weights | None = None,
    reconcile: bool = False,
    parent: Place | None = None,
    update_national: bool = False,
    match: OtherTable | National | None = None,
    variant: Texts | None = None,
    locations: OtherTable | None = None,
    through: int | None = None,
    national_model: str = UN_MODEL,
    world: NationalSource | int | None = None,
    population: OtherTable | None = None,
    by_age: bool = False,
    ages: OtherTable | None = None,
    age_reached: bool = False,
    merge: Mergers | None = None,
    assume: OtherTable | None = None,
    single_ages: bool = False,
    women: OtherTable | None = None,
    project_women: bool = False,
    threads: int | None = None,
    out: FilePath | None = None,
    **options: Unpack[ProjectArguments],
) -> Projections:
    """Project the TFR of a country's regions.

    With `out`, the result is written as it is made, with only a few regions in memory at a time.

    Args:
        regional: The table of regions: what `read_regional` returns, or anything that it reads.
        <options>

    Returns:
        A `Projections`, which has a `Projection` for each country. If several variants were
        given, it has them under `variants`.

    Raises:
        InputError: For any input that cannot be used, before anything is written.

    Example:
        >>> result = subtfr.project(subtfr.example_path("office.csv"), end_year=2050, seed=1)
        >>> result["Avalonia"].values.shape  # regions, years, trajectories
        (8, 31, 1000)
    """
    given = ProjectOptions.from_arguments(PROJECT.checked(locals() | options))
    given.check_together()
    inputs = read_inputs(regional, given, takes_variants=True)
    return Projections(run_projection(inputs, given, sources=[regional]))
