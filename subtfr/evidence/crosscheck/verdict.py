"""`crosscheck`: compares a result of bayesTFR's with ours for the same inputs."""

from __future__ import annotations

import csv
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from bayestfr_bridge import live
from subtfr.api.by_country import Projections
from subtfr.api.public_function import public
from subtfr.api.readers import (
    NationalSource,
    RegionalSource,
    read_projection,
)
from subtfr.api.types import (
    FilePath,
    InputArguments,
    Places,
)
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError
from subtfr.base.notes import announce, collected, flags
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.base.periods import last_year_of, period_name
from subtfr.base.public_object import data_of
from subtfr.evidence.crosscheck.differences import FALSE_ALARM_RATE, Difference, differences
from subtfr.evidence.options import CROSSCHECK
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs, read_inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.pipeline.steps import run_projection
from subtfr.results.data import ResultData


@dataclass(frozen=True, repr=False, eq=False)
class CrossCheck(Shown):
    """How far subtfr and bayesTFR agree. `crosscheck` returns one.

    `checks` has the columns country, check, kind, worst_region, value, limit and agrees.

    For the kind "exact", `value` is the largest difference and may not exceed `limit`. For
    "random", it is the smallest p-value and may not fall below it.

    Example:
        >>> table, run = map(subtfr.example_path, ["regions.tsv", "national"])
        >>> subtfr.project(table, run, countries="Avalonia", seed=1).write("to-compare")
        >>> sorted(set(subtfr.crosscheck(table, run, "to-compare", seed=2).checks["kind"]))
        ['exact', 'random']
    """

    checks: pd.DataFrame
    seed: int
    _left_columns = 3

    @property
    def agrees(self) -> bool:
        """Whether every check is passed."""
        return bool(self.checks["agrees"].all())

    def _overview(self) -> tuple[str, Rows]:
        rows = [["Country", "Check", "Worst region", "Found", "Allowed", ""]]
        for country, check, kind, region, value, limit, agrees in self.checks.to_numpy():
            found, allowed = ("off by", "at most") if kind == "exact" else ("p =", "at least")
            verdict = "ok" if agrees else "DIFFERS"
            rows.append(
                [country, check, region, f"{found} {value:.2g}", f"{allowed} {limit:.2g}", verdict]
            )
        title = (
            f"subtfr and bayesTFR {'agree' if self.agrees else 'DISAGREE'} (seed {self.seed}; the "
            f"limits allow one false alarm in {1 / FALSE_ALARM_RATE:,.0f} runs, over all tests)"
        )
        return title, rows


@public(CROSSCHECK)
def crosscheck(
    regional: RegionalSource,
    national: NationalSource,
    result: FilePath | None = None,
    *,
    countries: Places | None = None,
    phi: float | None = None,
    sigma: float | None = None,
    mu: float | None = None,
    min_tfr: float = DEFAULT_MIN_TFR,
    seed: int | None = None,
    **reading: Unpack[InputArguments],
) -> CrossCheck:
    """Compare a result of `bayesTFR::tfr.predict.subnat` with Scale-AR(1) here.

    The years and the number of trajectories are taken from the result. The parameters never are,
    so give those that it should have been made with, if they are not the defaults.

    Args:
        regional: The table of regions: what `read_regional` returns, or anything that it reads.
        <options>

    Returns:
        A `CrossCheck`, which says whether the two agree.

    Example:
        >>> table, run = map(subtfr.example_path, ["regions.tsv", "national"])
        >>> # This stands for bayesTFR's result, and is made with another phi.
        >>> subtfr.project(table, run, countries="Avalonia", phi=0.5, seed=1).write("other-phi")
        >>> subtfr.crosscheck(table, run, "other-phi", seed=2).agrees
        False
    """
    options = ProjectOptions.from_arguments(CROSSCHECK.checked(locals() | reading))
    if options.states_errors:
        raise InputError(
            f"bayesTFR takes every regional value as exact, so leave out {flags.se_column} and "
            f"{flags.relative_se} for a cross-check."
        )
    if result is not None:
        theirs = read_projection(result)
        options = replace(options, countries=options.countries or tuple(map(str, theirs)))
        return _check(read_inputs(regional, options), theirs, options)
    inputs = read_inputs(regional, options)
    with tempfile.TemporaryDirectory() as folder:
        _have_bayestfr_project(inputs, Path(folder), options)
        return _check(inputs, read_projection(folder), options)


def _check(inputs: Inputs, theirs: Projections, options: ProjectOptions) -> CrossCheck:
    """Project each country as bayesTFR did, and hold each difference against its limit."""
    found: list[tuple[str, Difference]] = []
    for table in inputs.tables:
        their_result = data_of(theirs[table.country.code or 0])
        one_country = replace(inputs, regional=replace(inputs.regional, countries=(table,)))
        our_result = _ours_like(their_result, one_country, options)
        found += [
            (str(table.country), difference) for difference in differences(our_result, their_result)
        ]

    # Bonferroni's correction shares the rate out over the checks, and then over each one's tests.
    random_check_count = sum(1 for _, difference in found if difference.tests)
    rate_of_a_check = FALSE_ALARM_RATE / max(random_check_count, 1)
    rows = []
    for country, difference in found:
        if difference.tests:
            kind, limit = "random", rate_of_a_check / difference.tests
            agrees = difference.value >= limit
        else:
            kind, limit = "exact", difference.tolerance
            agrees = difference.value <= limit
        rows.append(
            (country, difference.name, kind, difference.region, difference.value, limit, agrees)
        )
    columns = ["country", "check", "kind", "worst_region", "value", "limit", "agrees"]
    return CrossCheck(pd.DataFrame(rows, columns=columns), options.seed)


def _ours_like(theirs: ResultData, inputs: Inputs, options: ProjectOptions) -> ResultData:
    """Project with the steps, the years and the number of trajectories of their result."""
    like_theirs = replace(
        options,
        annual=theirs.step == 1,
        start_year=int(theirs.years[0]) + theirs.step,
        end_year=last_year_of(int(theirs.years[-1]), theirs.step),
        trajectories=theirs.trajectories.shape[2],
    )
    with collected() as notes:
        (ours,) = run_projection(inputs, like_theirs).loaded()
    announce(note for note in notes if note.warning)
    return ours


def _have_bayestfr_project(inputs: Inputs, folder: Path, options: ProjectOptions) -> None:
    prediction = inputs.national.prediction
    if prediction is None:
        raise InputError("bayesTFR needs a national simulation's folder to make the result.")
    given = {"mu": options.mu, "rho": options.phi, "sigma": options.sigma}
    parameters = {name: float(value) for name, value in given.items() if value is not None}
    for table in inputs.tables:
        path = folder / f"{table.country.code}.txt"
        _write_table_for_bayestfr(path, table)
        arguments = {
            "sim.dir": prediction.directory.parent,
            "subdir": prediction.directory.name,
            "output.dir": folder,
            "annual": table.step == 1,
            "min.tfr": float(options.min_tfr),
            "seed": options.seed % 2**31,
        }
        live.run_bayestfr(
            "predict_regions",
            country=table.country.code,
            table=path,
            arguments=arguments,
            **{"ar.pars": parameters},
        )


def _write_table_for_bayestfr(path: Path, table: CountryTable) -> None:
    periods = [period_name(year, table.step) for year in table.years]
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter="\t")
        writer.writerow(["country_code", "reg_code", "name", *periods])
        for region, values in zip(table.regions, table.observed.tolist(), strict=True):
            cells = ["NA" if np.isnan(value) else value for value in values]
            writer.writerow([table.country.code, region.code, f"r{region.code}", *cells])
