"""Writes one country: bayesTFR's folder, and our own files in it."""

import json
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from bayestfr_bridge.frames import write_rds
from bayestfr_bridge.regional_result import (
    PROBABILITIES,
    RegionalResult,
    TrajectoryFiles,
    write_objects,
)
from bayestfr_bridge.rfiles import write_rda
from bayestfr_bridge.values import doubles, strings
from subtfr import storage
from subtfr.base.threads import in_parallel
from subtfr.measures.summaries import Summaries
from subtfr.measures.table import TFR, Measure, measures_in
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.summaries import Description
from subtfr.storage import csv_files
from subtfr.storage.ages_npz import needs_format_4, write_ages
from subtfr.storage.for_bayespop import with_gaps_filled
from subtfr.storage.job_file import write_job
from subtfr.storage.options import WriteOptions
from subtfr.storage.pasfr import write_pasfr


def write_trajectory_files(
    data: ResultData, folder: Path, intervals: Sequence[float], threads: int | None
) -> Summaries:
    """Write each region's trajectories, and summarise every measure while they are at hand."""
    files = TrajectoryFiles(folder, data.years, data.trajectories.shape[2])
    return Summaries(
        data,
        [measure for measure in measures_in(data) if measure.file],
        intervals,
        other_quantiles_of_tfr=PROBABILITIES,
        threads=threads,
        also=lambda region, tfr: files.write(data.regions[region].code, tfr),
    )


def write_other_files(
    data: ResultData, summaries: Summaries, folder: Path, options: WriteOptions
) -> None:
    """Write all but the trajectories. The record comes last, and lists the other files."""
    writers = _writers_of_large_files(data, summaries, folder)
    if data.ages:
        in_parallel(lambda write: write(), writers, options.threads, "")
    else:  # These are mostly plain Python, which threads would only slow down.
        for write in writers:
            write()
    csv_files.write_regions(folder / storage.REGIONS_FILE, data)
    if data.national is not None:
        _write_nation(data, folder, options.intervals)
    if data.record.job:
        write_job(folder / storage.JOB_FILE, data.record.job, options)
    for name, table in data.tables.items():
        table.to_csv(folder / f"{name}.csv", lineterminator="\n")
    if options.trajectory_csv:
        csv_files.write_trajectories(folder / storage.TRAJECTORY_FILE, data)
    if options.rds:
        write_rds(summaries.summary(TFR).to_frame(), folder / storage.SUMMARY_RDS_FILE)
    _write_record(data, folder)


def _writers_of_large_files(
    data: ResultData, summaries: Summaries, folder: Path
) -> list[Callable[[], None]]:
    """Return a function for each file, so that they can be written at the same time."""

    def write_summary(measure: Measure) -> None:
        csv_files.write_summary(folder / measure.file, summaries.summary(measure), measure)

    writers = [lambda: write_objects(for_bayestfr(data, summaries.tfr), folder)]
    writers += [partial(write_summary, measure) for measure in summaries.measures]
    if summaries.draws.rates:
        writers.append(partial(write_pasfr, folder / storage.PASFR_FILE, summaries.draws.rates))
        writers.append(partial(write_ages, folder / storage.AGE_PATTERN_FILE, data))
    return writers


def _write_nation(data: ResultData, folder: Path, intervals: Sequence[float]) -> None:
    assert data.national is not None
    trajectories = doubles(data.national, [strings(data.all_years), None])
    write_rda(folder / storage.NATIONAL_FILE, "national", trajectories)
    nation = nation_alone(data)
    measures = [measure for measure in measures_in(nation) if measure.nation_file]
    summaries = Summaries(nation, measures, intervals)
    for measure in measures:
        csv_files.write_summary(folder / measure.nation_file, summaries.summary(measure), measure)


def _write_record(data: ResultData, folder: Path) -> None:
    record = {
        "format_version": _format_version(data),
        **data.record.without_folders().as_json(),
        "tables": list(data.tables),
        "files": sorted(path.name for path in folder.iterdir() if path.is_file()),
    }
    text = json.dumps(record, indent=2, ensure_ascii=False) + "\n"
    (folder / storage.RECORD_FILE).write_text(text, encoding="utf-8", errors="replace")


def for_bayestfr(data: ResultData, description: Description) -> RegionalResult:
    """Return what bayesTFR's own objects hold."""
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
    return storage.FORMAT_VERSION if needs_format_4(data) else storage.FORMAT_VERSION_WITH_AGES
