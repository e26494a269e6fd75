"""The jobs that take a whole result: to read, group, report on or compare it."""

import inspect
from pathlib import Path
from typing import Any

import subtfr
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, announce, flags, quoted
from subtfr.base.paths import as_path
from subtfr.base.public_object import data_of
from subtfr.from_r.frames import columns_of
from subtfr.from_r.language import in_r
from subtfr.from_r.opening import Source, open_result, where_it_is
from subtfr.measures.summaries import Summaries
from subtfr.measures.table import RATES, TFR, measures_in
from subtfr.results.nations import nation_alone
from subtfr.results.options import INTERVALS
from subtfr.storage.variants import folders_by_variant, refuse_several_variants


def read(folder: str) -> dict[str, Any]:
    """Return the variant, the country's code and the folder of each prediction."""
    codes = list(subtfr.read_projection(folder))
    found: dict[str, list[Any]] = {"variant": [], "code": [], "folder": []}
    for variant, folders in folders_by_variant(as_path(folder)).items():
        found["variant"] += [variant] * len(folders)
        found["code"] += codes
        found["folder"] += map(str, folders)
    return found


def aggregate(folder: Source, groups: Any = None, weights: Any = None, **writing: Any) -> Any:
    result = open_result(folder).aggregate(groups, weights=weights)
    result.write(**writing)
    return where_it_is(result)


def report(folder: Source, national: Any = None, **arguments: Any) -> None:
    open_result(folder, national).report(**arguments)


def compare(old: Source = "", new: Source = "", **arguments: Any) -> dict[str, Any]:
    """Each argument goes to `subtfr.compare` if that takes it, and else to the report."""
    names = inspect.signature(subtfr.compare).parameters
    of_comparison = {name: value for name, value in arguments.items() if name in names}
    of_report = {name: value for name, value in arguments.items() if name not in names}
    needing_a_file = [name for name in of_report if name not in ("title", "source")]
    if needing_a_file and "path" not in of_report:
        raise InputError(f"`{in_r(needing_a_file[0])}` is for a report, so it needs {flags.out}.")

    comparison = subtfr.compare(open_result(old), open_result(new), **of_comparison)
    if "path" in of_report:
        comparison.report(**of_report)
    announce([Note(str(comparison))])
    return {"table": columns_of(comparison.to_frame()), "account": str(comparison)}


def nation(folder: Source, intervals: Any = (), country: Any = None, national: Any = None) -> Any:
    projection = _only_country(folder, country, national)
    nation = nation_alone(data_of(projection))
    return {
        "summary": columns_of(projection.nation_summary(intervals=intervals)),
        "trajectories": projection.nation_trajectories().to_numpy().ravel().tolist(),
        "history": {"year": nation.history_years.tolist(), "tfr": nation.history[0].tolist()},
    }


def ages(folder: Source, intervals: Any = (), country: Any = None) -> dict[str, Any]:
    """Return each table that a result with ages stores, under R's form of its file's name."""
    data = data_of(_only_country(folder, country, None))
    intervals = INTERVALS.checked(intervals)
    RATES.check_is_in(data)
    measures = [measure for measure in measures_in(data) if measure.file and measure is not TFR]
    national_measures = [measure for measure in measures if measure.nation_file]
    regions = Summaries(data, measures, intervals)
    nation = Summaries(nation_alone(data), national_measures, intervals)
    tables = {measure.file: regions.summary(measure) for measure in measures}
    tables |= {measure.nation_file: nation.summary(measure) for measure in national_measures}
    return {in_r(Path(file).stem): columns_of(table.to_frame()) for file, table in tables.items()}


def _only_country(folder: Source, country: Any, national: Any) -> subtfr.Projection:
    if isinstance(folder, str):
        refuse_several_variants(as_path(folder))
    result = open_result(folder, national)
    variants = list(result.variants)
    if variants:
        raise InputError(
            f"The result has several variants: {quoted(variants)}. Choose one, as in "
            f'`result[["{variants[0]}"]]`.'
        )
    if country is None and len(result) > 1:
        raise InputError("The result has several countries. Choose one with `country`.")
    return result[next(iter(result)) if country is None else country]
