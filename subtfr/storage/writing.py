"""Writes one country: bayesTFR's folder, and our own files in it."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.frames import write_rds
from bayestfr_bridge.regional_result import (
    PROBABILITIES,
    RegionalResult,
    TrajectoryFiles,
    write_objects,
)
from bayestfr_bridge.rfiles import write_rda
from bayestfr_bridge.values import Floats, doubles, strings
from subtfr import storage
from subtfr.base.threads import in_parallel
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.summaries import (
    Description,
    Summary,
    describe,
    interval_probabilities,
)
from subtfr.storage import csv_files
from subtfr.storage.for_bayespop import with_gaps_filled
from subtfr.storage.job_file import write_job
from subtfr.storage.options import WriteOptions

if TYPE_CHECKING:
    from subtfr.ages.summaries import AgeSummaries


@dataclass(frozen=True)
class Summaries:
    """What one pass over a country's trajectories has found."""

    tfr: Description
    ages: "AgeSummaries | None" = None


def write_trajectory_files(
    data: ResultData, folder: Path, intervals: Sequence[float], threads: int | None
) -> Summaries:
    """Write each region's trajectories, and summarise them while they are at hand."""
    files = TrajectoryFiles(folder, data.years, data.trajectories.shape[2])
    ages = None
    if data.ages:
        from subtfr.ages.summaries import AgeSummaries

        ages = AgeSummaries(data, intervals)

    def write(region: int, paths: Floats) -> None:
        files.write(data.regions[region].code, paths)
        if ages:
            ages.add(region, paths)

    probabilities = [*PROBABILITIES, *interval_probabilities(intervals)]
    return Summaries(describe(data.trajectories, probabilities, threads, write), ages)


def write_other_files(
    data: ResultData, summaries: Summaries, folder: Path, options: WriteOptions
) -> None:
    """Write all but the trajectories."""
    intervals, description, ages = options.intervals, summaries.tfr, summaries.ages
    summary = Summary.of(data, description.summary_columns(intervals))
    slowest: list[Callable[[], None]] = [
        lambda: write_objects(for_bayestfr(data, description), folder),
        lambda: csv_files.write_summary(folder / storage.SUMMARY_FILE, summary),
    ]
    if ages:
        from subtfr.storage import age_files

        in_parallel(
            lambda write: write(),
            [*slowest, *age_files.writers(folder, ages, intervals)],
            options.threads,
            "",
        )
    else:  # These two are mostly plain Python, which threads would only slow down.
        for write in slowest:
            write()
    csv_files.write_regions(folder / storage.REGIONS_FILE, data)
    if data.national is not None:
        national = doubles(data.national, [strings(data.all_years), None])
        write_rda(folder / storage.NATIONAL_FILE, "national", national)
        nation = nation_alone(data)
        columns = describe(nation.trajectories, interval_probabilities(intervals)).summary_columns(
            intervals
        )
        csv_files.write_summary(folder / storage.NATION_FILE, Summary.of(nation, columns))
    if data.record.job:
        write_job(folder / storage.JOB_FILE, data.record.job, options)
    for name, table in data.tables.items():
        table.to_csv(folder / f"{name}.csv", lineterminator="\n")
    if options.trajectory_csv:
        csv_files.write_trajectories(folder / storage.TRAJECTORY_FILE, data)
    if options.rds:
        write_rds(summary.to_frame(), folder / storage.SUMMARY_RDS_FILE)
    files = sorted(path.name for path in folder.iterdir() if path.is_file())
    record = {
        "format_version": _format_version(data),
        **data.record.without_folders().as_json(),
        "tables": list(data.tables),
        "files": files,
    }
    text = json.dumps(record, indent=2, ensure_ascii=False) + "\n"
    (folder / storage.RECORD_FILE).write_text(text, encoding="utf-8", errors="replace")


def for_bayestfr(data: ResultData, description: Description) -> RegionalResult:
    parameters = data.record.parameters
    # In R's order, so that this largest array is not copied again.
    quantiles = np.empty((len(data.regions), len(PROBABILITIES), len(data.years)), order="F")
    for index, probability in enumerate(PROBABILITIES):
        quantiles[:, index] = description.quantiles[probability]
    return RegionalResult(
        codes=[region.code for region in data.regions],
        names=[region.name for region in data.regions],
        step=data.step,
        history_years=data.history_years,
        listed=data.listed,
        observed=data.observed,
        history=with_gaps_filled(data.history),
        years=data.years,
        quantiles=quantiles,
        mean_and_sd=np.stack([description.mean, description.sd], axis=1),
        trajectory_count=data.trajectories.shape[2],
        mu=parameters.get("mu", math.nan),
        rho=parameters.get("phi", math.nan),
        sigma=parameters.get("sigma_used", math.nan),
        min_tfr=parameters.get("min_tfr", math.nan),
        # bayesTFR needs one, and has the data of 2019 at hand.
        wpp_year=data.record.inputs.wpp_year or 2019,
    )


def _format_version(data: ResultData) -> int:
    if data.ages is None:
        return storage.FORMAT_VERSION_WITHOUT_AGES
    from subtfr.storage.age_files import needs_format_4

    return storage.FORMAT_VERSION if needs_format_4(data.ages) else storage.FORMAT_VERSION_WITH_AGES
