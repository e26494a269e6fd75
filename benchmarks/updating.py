"""An older fit, updated, against fitting again: the table of docs/official-figures.md."""

import warnings

import numpy as np
import pandas as pd

import subtfr
from benchmarks.common import REGIONAL, print_table
from subtfr.base.public_object import data_of

PANEL, AHEAD = REGIONAL / "panel-annual.csv", (1, 10, 25)


def figures(table, national, last, **options):
    """Medians and 80% widths, by years ahead: of the nations, and of their regions."""
    result = subtfr.project(table, national, seed=1, end_year=last + max(AHEAD), **options)
    data = [data_of(projection) for projection in result.values()]
    nations = np.array([own.national[-len(own.years) :] for own in data])
    for paths in (nations, np.vstack([own.trajectories for own in data])):
        low, median, high = np.quantile(paths[:, AHEAD], [0.1, 0.5, 0.9], axis=2)
        yield median, high - low


def cells(own, refit):
    gaps, widths = (
        np.abs(own[0] - refit[0]).mean(axis=0),
        own[1].mean(axis=0) / refit[1].mean(axis=0),
    )
    return [f"{gap:.3f}, {width:.2f}" for gap, width in zip(gaps, widths, strict=True)]


def main():
    panel, rows = pd.read_csv(PANEL), []
    for old, new in ((2015, 2017), (2010, 2015), (2000, 2010)):
        ends = panel[(panel["reg_code"] == 0) & panel["year"].isin([old - 5, new])]
        codes = ends.groupby("country_code").size().loc[lambda count: count == 2].index
        table = panel[panel["country_code"].isin(codes) & (panel["year"] <= new)]
        older, again = (subtfr.fit_national(table, through=year, seed=year) for year in (old, new))
        nations, regions = figures(table, again, new)
        stale, _ = figures(table, older, new, start_year=new + 1)
        own_nations, own_regions = figures(table, older, new, update_national=True)
        for label, pair in {
            "nations, not updated": (stale, nations),
            "nations, updated": (own_nations, nations),
            "regions, updated": (own_regions, regions),
        }.items():
            rows.append([f"{old} → {new}", len(codes), label, *cells(*pair)])
    header = ["Fit → data", "Countries", "", *(f"{years} ahead" for years in AHEAD)]
    print_table("Mean absolute difference of medians, and ratio of 80% widths", header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    main()
