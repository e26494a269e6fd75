"""The files of a result with ages: its summaries, bayesPop's pasfr.txt, and the pattern itself."""

import zipfile
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from subtfr import storage
from subtfr.ages.rates import Rates
from subtfr.ages.summaries import AgeSummaries
from subtfr.base.errors import InputError
from subtfr.base.periods import period_name
from subtfr.base.threads import blocks
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import Coverage
from subtfr.results.age_pattern import AgePattern
from subtfr.results.nations import nation_alone
from subtfr.results.summaries import Summary
from subtfr.storage import csv_files
from subtfr.storage.digits import as_text, joined, numbers_as_text
from subtfr.tables.text.cleaning import quoted_cell

_DIGITS = 7  # as many as the summaries are computed with
_AGES_OF_BAYESPOP = {1: AgeGroups.regular(10, 55, 1), 5: AgeGroups.regular(15, 50, 5)}


def writers(
    folder: Path, ages: AgeSummaries, intervals: Sequence[float]
) -> list[Callable[[], None]]:
    """Return a job for each file, so that they can be written at the same time."""
    nation = AgeSummaries.of(nation_alone(ages.data), intervals)

    def write(name: str, summary: Callable[[], Summary]) -> Callable[[], None]:
        return lambda: csv_files.write_summary(folder / name, summary(), _DIGITS)

    return [
        lambda: _write_by_age(folder / storage.BY_AGE_FILE, ages.by_age()),
        lambda: _write_pasfr(folder / storage.PASFR_FILE, ages.rates),
        *[write(storage.WOMEN_FILE, ages.women)] * ages.has_women,
        *[write(storage.BIRTHS_FILE, ages.births)] * ages.has_births,
        write(storage.MEAN_AGE_FILE, ages.mean_age),
        lambda: _write_by_age(folder / storage.NATION_BY_AGE_FILE, nation.by_age()),
        write(storage.NATION_MEAN_AGE_FILE, nation.mean_age),
        lambda: _write_pattern(folder / storage.AGE_PATTERN_FILE, ages.rates.pattern),
    ]


def _write_by_age(path: Path, summary: Summary) -> None:
    assert summary.ages is not None
    ages = list(zip(summary.ages.first, summary.ages.width, strict=True))
    times = zip(summary.periods, summary.years, strict=True)
    rows = as_text([f",{p},{year},{age},{width}" for p, year in times for age, width in ages])
    end = as_text(["".join("," + quoted_cell(x) for x in summary.conditions.values()) + "\n"])
    *statistics, central = (x.reshape(len(x), -1) for x in summary.columns.values())
    with path.open("wb") as file:
        file.write((",".join(summary.header) + "\n").encode())
        for block in blocks(len(summary.regions), 40 * len(rows)):
            labels = as_text([csv_files.region_labels(summary, x) for x in summary.regions[block]])
            numbers = numbers_as_text(np.stack([x[block] for x in statistics], axis=2), 8, ",")
            exact = numbers_as_text(central[block, :, None], 12, ",")
            file.write(joined(labels[:, None], rows, numbers, exact, end))


def _write_pasfr(path: Path, rates: Rates) -> None:
    """Births outside bayesPop's ages go to its youngest and its oldest group."""
    data, wanted = rates.data, _AGES_OF_BAYESPOP[rates.data.step]
    regrouping = 100.0 * wanted.holding(rates.splitter.ages.first, open_ends=True)
    if rates.pattern.age_reached:
        # bayesPop wants the age at the birth. Half of the births come before the mother's birthday.
        before_birthday = 100.0 * wanted.holding(rates.splitter.ages.first - 1, open_ends=True)
        regrouping = (regrouping + before_birthday) / 2
    header = ["reg_code", "age", *(period_name(year, data.step) for year in data.all_years)]
    ages, end = as_text([f"\t{label}" for label in wanted.labels]), as_text(["\n"])
    with path.open("wb") as file:
        file.write(("\t".join(header) + "\n").encode())
        for block in blocks(len(data.regions), 20 * len(wanted) * len(data.all_years)):
            single = rates.splitter.split(rates.central_of_groups(block).swapaxes(1, 2))
            codes = as_text([str(region.code) for region in data.regions[block]])
            percentages = numbers_as_text(regrouping @ single, 4, "\t")
            file.write(joined(codes[:, None], ages, percentages, end))


def needs_format_4(pattern: AgePattern) -> bool:
    """Format 3 cannot say that the age is that reached, or that the regions are not the nation."""
    return pattern.age_reached or pattern.coverage != Coverage.WHOLE


def _write_pattern(path: Path, pattern: AgePattern) -> None:
    arrays = {field.name: getattr(pattern, field.name) for field in fields(pattern)}
    arrays |= {"groups": np.array([pattern.groups.first, pattern.groups.width])}
    if not needs_format_4(pattern):
        del arrays["age_reached"], arrays["coverage"]
    np.savez(path, **{name: value for name, value in arrays.items() if value is not None})


def read_pattern(folder: Path, shape: tuple[int, ...]) -> AgePattern:
    """`shape` is that of the trajectories of TFR, which the pattern must fit."""
    path = folder / storage.AGE_PATTERN_FILE
    try:
        with np.load(path, allow_pickle=False) as stored:
            arrays = {name: x.item() if x.ndim == 0 else x for name, x in stored.items()}
        arrays["groups"] = AgeGroups(*arrays["groups"])
        pattern = AgePattern(**arrays)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path} is missing or corrupt.") from None
    if (len(pattern.start), *pattern.national.shape[::2]) != shape:
        raise InputError(f"{path} is of another result than the trajectories beside it.")
    return pattern
