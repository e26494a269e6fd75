"""The CSV files of a result. They are formatted a region at a time, which is many times faster
than cell by cell."""

import csv
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import numpy as np

from subtfr.base.threads import blocks
from subtfr.measures.table import RATES, Measure
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.summaries import AGE_COLUMNS, LABEL_COLUMNS, Summary
from subtfr.storage.digits import as_text, joined, numbers_as_text
from subtfr.storage.for_bayespop import with_gaps_filled
from subtfr.tables.text.cleaning import as_text_cell, quoted_cell

if TYPE_CHECKING:
    import pandas as pd

_DECIMALS_OF_RATES = 8
_DECIMALS_OF_CENTRAL = 12  # so that the central rates still sum to the median TFR


def frame_as_csv(frame: "pd.DataFrame") -> str:
    """Return the frame as text in which a spreadsheet takes no cell for a formula."""
    guarded = frame.map(lambda cell: as_text_cell(cell) if isinstance(cell, str) else cell)
    return guarded.to_csv(index=False, lineterminator="\n")


def _open(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")


def write_summary(path: Path, summary: Summary, measure: Measure) -> None:
    """Write a row for each region, time and any age."""
    if measure is RATES:
        _write_rates(path, summary)
        return
    # One region's rows are a template for the % operator, so a % in a name is doubled.
    numbers = f",%.{measure.csv_digits}g" * len(summary.columns)
    line_end = _condition_cells(summary).replace("%", "%%") + "\n"
    lines = [f"{cells}{numbers}{line_end}" for cells in _time_and_age_cells(summary)]
    values = np.stack(list(summary.columns.values()), axis=-1)
    with _open(path) as file:
        file.write(",".join(summary.header) + "\n")
        for region, region_values in zip(summary.regions, values, strict=True):
            labels = _region_cells(summary, region).replace("%", "%%")
            template = labels + labels.join(lines)
            file.write(template % tuple(region_values.ravel().tolist()))


def _write_rates(path: Path, summary: Summary) -> None:
    """The rates are millions of numbers below 1, so they get fixed decimals and a faster way."""
    times_and_ages = as_text(_time_and_age_cells(summary))
    line_end = as_text([_condition_cells(summary) + "\n"])
    by_row = [column.reshape(len(column), -1) for column in summary.columns.values()]
    *statistics, central = by_row  # each with the shape (region, row of that region)
    with path.open("wb") as file:
        file.write((",".join(summary.header) + "\n").encode())
        for block in blocks(len(summary.regions), 40 * len(times_and_ages)):
            labels = as_text([_region_cells(summary, region) for region in summary.regions[block]])
            of_block = np.stack([column[block] for column in statistics], axis=2)
            numbers = numbers_as_text(of_block, _DECIMALS_OF_RATES, ",")
            central_numbers = numbers_as_text(central[block, :, None], _DECIMALS_OF_CENTRAL, ",")
            file.write(joined(labels[:, None], times_and_ages, numbers, central_numbers, line_end))


def _region_cells(summary: Summary, region: Region) -> str:
    country = f"{summary.country.code},{quoted_cell(summary.country.name)}"
    return f"{country},{region.code},{quoted_cell(region.name)}"


def _time_and_age_cells(summary: Summary) -> list[str]:
    """Return, for each row of one region, the cells between its name and its numbers."""
    age_cells = [""]
    if summary.ages:
        ages = zip(summary.ages.first, summary.ages.width, strict=True)
        age_cells = [f",{age},{width}" for age, width in ages]
    times = zip(summary.periods, summary.years, strict=True)
    return [f",{period},{year}{age}" for period, year in times for age in age_cells]


def _condition_cells(summary: Summary) -> str:
    return "".join("," + quoted_cell(text) for text in summary.conditions.values())


def is_summary(path: Path) -> bool:
    """Whether the file starts with the header of one of our summaries."""
    if not path.is_file():
        return False
    starts = [[*LABEL_COLUMNS, "median"], [*LABEL_COLUMNS, *AGE_COLUMNS, "median"]]
    with path.open("rb") as file:
        header = file.readline(1000)
    return any(header.startswith(",".join(columns).encode()) for columns in starts)


def join_summaries(path: Path, parts: Sequence[Path]) -> None:
    """Countries of different runs may have different intervals; what one lacks stays empty."""
    if len(parts) == 1:
        shutil.copyfile(parts[0], path)
        return
    headers = []
    for part in parts:
        with part.open(encoding="utf-8") as file:
            headers.append(file.readline().strip().split(","))
    columns = list(dict.fromkeys(name for header in headers for name in header))
    with _open(path) as output:
        writer = csv.DictWriter(output, columns, lineterminator="\n")
        writer.writeheader()
        for part, header in zip(parts, headers, strict=True):
            with part.open(encoding="utf-8", newline="") as file:
                file.readline()
                if header == columns:
                    shutil.copyfileobj(file, output)
                else:
                    writer.writerows(csv.DictReader(file, header))


def write_regions(path: Path, data: ResultData) -> None:
    with _open(path) as file:
        file.write("reg_code,name,table_code\n")
        for region in data.regions:
            file.write(
                f"{region.code},{quoted_cell(region.name)},{quoted_cell(region.table_code)}\n"
            )


def write_trajectories(path: Path, data: ResultData) -> None:
    """bayesPop's `tfr.file`, ordered by region, trajectory and year, each with the history.

    bayesPop takes the history from the first trajectory, so an imputed present is the median there.
    """
    trajectory_count = data.trajectories.shape[2]
    years_before_present = data.history_years[:-1].tolist()
    histories = with_gaps_filled(data.history)
    future_lines = "".join(f"<region>,{year},<number>,%.10g\n" for year in data.years.tolist())
    with _open(path) as file:
        file.write("LocID,Year,Trajectory,TF\n")
        for region, history, draws in zip(data.regions, histories, data.trajectories, strict=True):
            paths = draws.T.tolist()  # (trajectory, time)
            paths[0][0] = history[-1]  # the present, in the first trajectory
            past_lines = "".join(
                f"<region>,{year},<number>,{tfr:.10g}\n".replace("nan", "NA")
                for year, tfr in zip(years_before_present, history, strict=False)
            )
            template = (past_lines + future_lines).replace("<region>", str(region.code))
            for index in range(trajectory_count):
                file.write(template.replace("<number>", str(index + 1)) % tuple(paths[index]))
