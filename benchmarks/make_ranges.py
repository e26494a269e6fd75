"""Derives subtfr/screening/ranges.csv: each country's lowest and highest TFR in each decade."""

import numpy as np
import pandas as pd

from benchmarks.common import WORLD
from subtfr.screening.level import RANGES_FILE

CREDIT = (
    "# Lowest and highest TFR of each decade, rounded outwards. Derived from United Nations,\n"
    "# World Population Prospects 2024 (CC BY 3.0 IGO), by benchmarks/make_ranges.py.\n"
)


def ranges_as_csv():
    table = pd.read_csv(
        WORLD / "wpp2024-annual.tsv", sep="\t", comment="#", index_col="country_code"
    )
    tfr = table.filter(regex=r"^\d{4}$").rename(columns=int).sort_index().T
    decades = tfr.groupby(tfr.index // 10 * 10)
    lowest, highest = np.floor(10 * decades.min()) / 10, np.ceil(10 * decades.max()) / 10
    return CREDIT + (lowest.astype(str) + "-" + highest.astype(str)).T.to_csv(lineterminator="\n")


if __name__ == "__main__":
    RANGES_FILE.write_text(ranges_as_csv(), encoding="utf-8")
