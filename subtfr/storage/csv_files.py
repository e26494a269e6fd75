"""The CSV files of a result. They are formatted a region at a time, which is many times faster
than cell by cell."""

import csv
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import numpy as np

from subtfr.base.periods import period_name
from subtfr.observed.country_table import TIDY_COLUMNS
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.summaries import AGE_COLUMNS, LABEL_COLUMNS, Summary
from subtfr.storage.for_bayespop import with_gaps_filled
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.text.cleaning import as_text_cell, quoted_cell

if TYPE_CHECKING:
    import pandas as pd


def frame_as_csv(frame: "pd.DataFrame") -> str:
    guarded = frame.map(lambda cell: as_text_cell(cell) if isinstance(cell, str) else cell)
    return guarded.to_csv(index=False, lineterminator="\n")


def _open(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")


def write_tidy(file: TextIO, regional: TableData) -> None:
    file.write(",".join(TIDY_COLUMNS) + "\n")
    for table in regional.countries:
        periods = [period_name(year, table.step) for year in table.years.tolist()]
        country = "" if table.country.code is None else table.country.code
        # Values repeat, and formatting one takes longer than looking it up.
        distinct, positions = np.unique(table.observed, return_inverse=True)
        texts = np.array([f"{x!r}\n" if x == x else "" for x in distinct.tolist()], object)
        rows = texts[positions.reshape(table.observed.shape)].tolist()
        for region, values in zip(table.regions, rows, strict=True):
            name = as_text_cell(region.name)
            name = quoted_cell(region.name) if "," in name or '"' in name else name
            start = f"{country},{region.code},{name},"
            file.write(
                "".join([f"{start}{p},{x}" for p, x in zip(periods, values, strict=True) if x])
            )


def write_summary(path: Path, summary: Summary, digits: int = 10) -> None:
    conditions = [quoted_cell(text).replace("%", "%%") for text in summary.conditions.values()]
    numbers = ",".join(["", *[f"%.{digits}g"] * len(summary.columns), *conditions])
    ages = summary.ages
    groups = [f",{a},{w}" for a, w in zip(ages.first, ages.width, strict=True)] if ages else [""]
    times = zip(summary.periods, summary.years, strict=True)
    lines = [f",{period},{year}{age}{numbers}\n" for period, year in times for age in groups]
    values = np.stack(list(summary.columns.values()), axis=-1)
    with _open(path) as file:
        file.write(",".join(summary.header) + "\n")
        for region, own in zip(summary.regions, values, strict=True):
            labels = region_labels(summary, region).replace("%", "%%")
            file.write((labels + labels.join(lines)) % tuple(own.ravel().tolist()))


def region_labels(summary: Summary, region: Region) -> str:
    country = f"{summary.country.code},{quoted_cell(summary.country.name)}"
    return f"{country},{region.code},{quoted_cell(region.name)}"


def is_summary(path: Path) -> bool:
    if not path.is_file():
        return False
    starts = [[*LABEL_COLUMNS, *ages, "median"] for ages in ((), AGE_COLUMNS)]
    with path.open("rb") as file:
        return file.readline(1000).startswith(tuple(",".join(own).encode() for own in starts))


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
    with _open(path) as joined:
        writer = csv.DictWriter(joined, columns, lineterminator="\n")
        writer.writeheader()
        for part, header in zip(parts, headers, strict=True):
            with part.open(encoding="utf-8", newline="") as file:
                file.readline()
                if header == columns:
                    shutil.copyfileobj(file, joined)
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
    count, past_years = data.trajectories.shape[2], data.history_years[:-1].tolist()
    histories = with_gaps_filled(data.history)
    future = "".join(f"<region>,{year},<number>,%.10g\n" for year in data.years.tolist())
    with _open(path) as file:
        file.write("LocID,Year,Trajectory,TF\n")
        for region, history, own in zip(data.regions, histories, data.trajectories, strict=True):
            paths = own.T.tolist()
            paths[0][0] = history[-1]
            past = "".join(
                f"<region>,{year},<number>,{tfr:.10g}\n".replace("nan", "NA")
                for year, tfr in zip(past_years, history, strict=False)
            )
            lines = (past + future).replace("<region>", str(region.code))
            for number in range(count):
                file.write(lines.replace("<number>", str(number + 1)) % tuple(paths[number]))
