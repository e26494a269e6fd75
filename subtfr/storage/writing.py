"""Writes results: bayesTFR's folder, and our own files in it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.frames import write_rds
from bayestfr_bridge.regional_result import (
    PROBABILITIES,
    RESULT_FILES,
    RegionalResult,
    TrajectoryFiles,
    write_objects,
)
from bayestfr_bridge.rfiles import write_rda
from bayestfr_bridge.values import Floats, doubles, strings
from subtfr import storage
from subtfr.ages.summaries import AgeSummaries
from subtfr.base.atomic import recover, replacing
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, flags, listing
from subtfr.base.paths import as_path
from subtfr.base.threads import in_parallel
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.summaries import (
    Description,
    PendingResult,
    Summary,
    describe,
    interval_probabilities,
)
from subtfr.storage import age_files, csv_files
from subtfr.storage.for_bayespop import early_present, with_gaps_filled
from subtfr.storage.job_file import write_job
from subtfr.storage.options import WriteOptions

# These files of all countries are also joined, in the folder above theirs.
_JOINED_FILES = (
    storage.SUMMARY_FILE,
    storage.NATION_FILE,
    storage.BY_AGE_FILE,
    storage.MEAN_AGE_FILE,
    storage.BIRTHS_FILE,
)


def refuse_to_replace(codes: Sequence[int], out: Path, options: WriteOptions) -> None:
    subnat = as_path(out) / "subnat"
    for folder in (subnat.parent, subnat):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so the result cannot go there.")
    if not subnat.exists():
        recover(subnat)
    existing = [f"c{code}" for code in codes if any((subnat / f"c{code}").glob("*"))]
    if existing and not options.overwrite:
        raise InputError(
            f"{subnat} already has a result ({listing(existing)}). Give {flags.overwrite} to "
            "replace it, or choose another folder."
        )


@contextmanager
def staged_results(
    results: Iterable[PendingResult], codes: Sequence[int], out: Path, options: WriteOptions
) -> Iterator[list[Path]]:
    """Write the countries aside, and give their folders. They are swapped in on leaving.

    `results` may make each country only when it is asked for.
    """
    get_engine(options.engine)  # Writing needs none, but a wrong one is refused.
    refuse_to_replace(codes, out, options)
    subnat = (as_path(out) / "subnat").resolve()
    names = {f"c{code}" for code in codes}
    # Looked up only at the swap, since another process may write meanwhile.
    old_files = cache(lambda name: _listed_files(subnat / name))

    def is_replaced(path: str) -> bool:
        folder, _, rest = path.partition("/")
        if folder in names:
            return rest in old_files(folder) or bool(RESULT_FILES.fullmatch(rest))
        return path in _JOINED_FILES and csv_files.is_summary(subnat / path)

    def before_swap(new: Path) -> None:
        refuse_to_replace(codes, out, options)
        for name in _JOINED_FILES:
            _join_countries(new, name)

    notes = Notes()
    try:
        with replacing(subnat, is_replaced, before_swap) as new:
            for pending in results:
                name = f"c{pending.data.country.code}"
                _write_country(pending, new / name, subnat / name, options)
                notes += early_present(pending.data)
                del pending  # before the next country is made
            yield [subnat / f"c{code}" for code in codes]
    except OSError as error:
        raise InputError(
            f"The result could not be written to {out}: {error.strerror or error}. "
            "What was there is unchanged."
            + " Close any program that has a file of it open."
            * (subnat.exists() and isinstance(error, PermissionError))
        ) from error
    announce(dict.fromkeys(notes))


def _listed_files(folder: Path) -> set[str]:
    """The files that an earlier result of ours says are its own."""
    if listed := storage.stored_record(folder).get("files"):
        return {storage.RECORD_FILE, *listed}
    basic = (storage.SUMMARY_FILE, storage.REGIONS_FILE, storage.NATIONAL_FILE)
    return {storage.RECORD_FILE, *(basic if csv_files.is_summary(folder / basic[0]) else ())}


def _join_countries(subnat: Path, name: str) -> None:
    folders = [path for path in subnat.glob("c[0-9]*") if path.name[1:].isdigit()]
    parts = [folder / name for folder in sorted(folders, key=lambda own: int(own.name[1:]))]
    parts = list(filter(csv_files.is_summary, parts))
    if parts and not (subnat / name).exists():  # One that exists is the user's own.
        csv_files.join_summaries(subnat / name, parts)


def _write_country(pending: PendingResult, folder: Path, home: Path, options: WriteOptions) -> None:
    intervals = options.intervals
    ages = AgeSummaries(pending.data, intervals) if pending.data.ages else None
    description = write_trajectory_files(pending.data, folder, intervals, options.threads, ages)
    data = pending.finish(description)
    summary = Summary.of(data, description.summary_columns(intervals))
    slowest: list[Callable[[], None]] = [
        lambda: write_objects(for_bayestfr(data, description), folder, home),
        *(age_files.writers(folder, ages) if ages else ()),
        lambda: csv_files.write_summary(folder / storage.SUMMARY_FILE, summary),
    ]
    in_parallel(lambda write: write(), slowest, options.threads, "")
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
        "format_version": storage.FORMAT_VERSION
        if data.ages
        else storage.FORMAT_VERSION_WITHOUT_AGES,
        **data.record.as_json(),
        "tables": list(data.tables),
        "files": files,
    }
    text = json.dumps(record, indent=2, ensure_ascii=False) + "\n"
    (folder / storage.RECORD_FILE).write_text(text, encoding="utf-8", errors="replace")


def write_trajectory_files(
    data: ResultData,
    folder: Path,
    intervals: Sequence[float],
    threads: int | None,
    ages: AgeSummaries | None = None,
) -> Description:
    """Describes each region while it is at hand."""
    files = TrajectoryFiles(folder, data.years, data.trajectories.shape[2])

    def write(region: int, paths: Floats) -> None:
        files.write(data.regions[region].code, paths)
        if ages:
            ages.add(region, paths)

    probabilities = [*PROBABILITIES, *interval_probabilities(intervals)]
    return describe(data.trajectories, probabilities, threads, write)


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
