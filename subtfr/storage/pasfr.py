"""Writes pasfr.txt for bayesPop: each region's central shares of TFR by age, in per cent."""

from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.base.periods import period_name
from subtfr.base.threads import blocks
from subtfr.observed.age_groups import AgeGroups
from subtfr.storage.digits import as_text, joined, numbers_as_text

_AGES_OF_BAYESPOP = {1: AgeGroups.regular(10, 55, 1), 5: AgeGroups.regular(15, 50, 5)}  # by step
_DECIMALS = 4


def write_pasfr(path: Path, rates: Rates) -> None:
    """Write a row for each region and age, and a column for each year or period."""
    data = rates.data
    groups = _AGES_OF_BAYESPOP[data.step]
    to_percentages = _percentages_by_group(rates, groups)
    header = ["reg_code", "age", *(period_name(year, data.step) for year in data.all_years)]
    age_labels = as_text([f"\t{label}" for label in groups.labels])
    line_end = as_text(["\n"])
    with path.open("wb") as file:
        file.write(("\t".join(header) + "\n").encode())
        for block in blocks(len(data.regions), 20 * len(groups) * len(data.all_years)):
            shares = rates.central_shares_by_group(block).swapaxes(1, 2)  # (region, group, year)
            by_single_age = rates.splitter.split(shares)
            percentages = numbers_as_text(to_percentages @ by_single_age, _DECIMALS, "\t")
            codes = as_text([str(region.code) for region in data.regions[block]])
            file.write(joined(codes[:, None], age_labels, percentages, line_end))


def _percentages_by_group(rates: Rates, groups: AgeGroups) -> Floats:
    """Return how many per cent of a single age go to each group: (group, single age).

    Births outside bayesPop's ages go to its youngest and its oldest group.
    """
    single_ages = rates.splitter.ages.first
    percentages = np.where(groups.holding(single_ages, open_ends=True), 100.0, 0.0)
    if not rates.pattern.age_reached:
        return percentages
    # bayesPop wants the age at the birth. Half of the births come before the mother's birthday.
    before_birthday = np.where(groups.holding(single_ages - 1, open_ends=True), 100.0, 0.0)
    mean: Floats = (percentages + before_birthday) / 2
    return mean
