"""A level that the named country has never been near, as when another measure is given."""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from subtfr.base.notes import flags
from subtfr.observed.country_table import CountryTable
from subtfr.screening.recent import last_seen, with_national_row

RANGES_FILE = Path(__file__).with_name("ranges.csv")
# Offices differ from the UN, and a table may hold only a part of its country.
_FAR = 1.6


def far_from_the_country(table: CountryTable) -> Iterator[str]:
    """Warn if the table ends far outside the UN's range of TFR for its country in that decade."""
    range_by_decade = _ranges().get(table.country.code or 0, {})
    for part, what in zip(with_national_row(table), ("table", "national row"), strict=False):
        last = last_seen(part.observed).max()
        if last < 0:
            continue
        decades_begun = [decade for decade in range_by_decade if decade <= part.years[last]]
        if not decades_begun:
            continue
        decade = decades_begun[-1]
        lowest, highest = range_by_decade[decade]
        typical = np.nanmedian(part.observed[:, last])
        if not lowest / _FAR <= typical <= highest * _FAR:
            yield (
                f"the {what} ends at about {typical:.1f}, but the UN puts this country's TFR at "
                f"{lowest:.1f} to {highest:.1f} in the {decade}s. Check {flags.country}, and "
                "that the values are TFR and not another measure, such as births per 1,000 people."
            )
            return


@cache
def _ranges() -> dict[int, dict[int, tuple[float, float]]]:
    """Return the lowest and the highest TFR, by country and by the first year of a decade."""
    lines = RANGES_FILE.read_text(encoding="utf-8").splitlines()
    ranges: dict[int, dict[int, tuple[float, float]]] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        code = int(row.pop("country_code"))
        pairs = {int(decade): cell.split("-") for decade, cell in row.items()}
        ranges[code] = {decade: (float(low), float(high)) for decade, (low, high) in pairs.items()}
    return ranges
